#include "bindings/formula/compile.h"

#include "base/error.h"
#include "bindings/core/class.h"
#include "formula/translate.h"

#include <lualib.h>
#include <stdio.h>

Tagged to_tagged(lua_State *L, int index) {
  switch (lua_type(L, index)) {
  case LUA_TNIL: return (Tagged){KIND_NIL, {0}};
  case LUA_TBOOLEAN: return (Tagged){lua_toboolean(L, index) ? KIND_TRUE : KIND_FALSE, {0}};
  case LUA_TNUMBER:
    return lua_isinteger(L, index) ? tagged_integer(lua_tointeger(L, index))
                                   : tagged_real(lua_tonumber(L, index));
  default: return (Tagged){KIND_OBJECT, {0}};
  }
}

void push_tagged(lua_State *L, Tagged value) {
  switch (value.kind) {
  case KIND_INTEGER: lua_pushinteger(L, value.value.integer); break;
  case KIND_REAL: lua_pushnumber(L, value.value.real); break;
  case KIND_FALSE:
  case KIND_TRUE: lua_pushboolean(L, value.kind == KIND_TRUE); break;
  default: lua_pushnil(L);
  }
}

// Lua's own functions are known by their addresses, since a script may have renamed or replaced
// them.
typedef struct LibraryFunction {
  lua_CFunction function;
  char name[24];
} LibraryFunction;

static LibraryFunction library[128];
static size_t library_size;

static int list_library(lua_State *fresh) {
  static const luaL_Reg modules[] = {
      {"", luaopen_base}, {"math.", luaopen_math}, {"string.", luaopen_string}};
  size_t count = 0;
  for (size_t k = 0; k < sizeof modules / sizeof *modules; k++) {
    lua_pushcfunction(fresh, modules[k].func);
    lua_call(fresh, 0, 1);
    for (lua_pushnil(fresh); lua_next(fresh, -2) != 0; lua_pop(fresh, 1)) {
      // math.atan2 is an old name of math.atan.
      if (!lua_iscfunction(fresh, -1) || strcmp(lua_tostring(fresh, -2), "atan2") == 0 ||
          count == sizeof library / sizeof *library)
        continue;
      library[count].function = lua_tocfunction(fresh, -1);
      (void)snprintf(library[count++].name, sizeof library->name, "%s%s", modules[k].name,
                     lua_tostring(fresh, -2));
    }
  }
  library_size = count;
  return 0;
}

// NULL for any other function.
static const char *library_name(lua_State *L, lua_CFunction function) {
  if (library_size == 0) {
    lua_State *fresh = luaL_newstate();
    if (fresh != NULL) {
      lua_pushcfunction(fresh, list_library);
      lua_pcall(fresh, 0, 0, 0);
      lua_close(fresh);
    }
    if (library_size == 0) raise_error(L, ERROR_OUT_OF_MEMORY);
  }
  for (size_t k = 0; k < library_size; k++) {
    if (library[k].function == function) return library[k].name;
  }
  return NULL;
}

// The objects that the translator has met. The table at `objects` has each under its handle, the
// handle under the object, and under the negated handle the dump of a function.
typedef struct LuaHost {
  lua_State *L;
  int objects;
  lua_Integer count;
} LuaHost;

typedef struct Dump {
  luaL_Buffer buffer;
  bool started;
} Dump;

// lua_dump wants the function on top of the stack when it starts, so the buffer starts later.
static int add_to_dump(lua_State *L, const void *bytes, size_t size, void *context) {
  Dump *dump = context;
  if (!dump->started) luaL_buffinit(L, &dump->buffer);
  dump->started = true;
  luaL_addlstring(&dump->buffer, bytes, size);
  return 0;
}

// Keeps the name of the file of the Lua function on top of the stack, a zero byte, and its dump.
static void keep_dump(const LuaHost *host, lua_Integer handle) {
  lua_State *L = host->L;
  lua_Debug info;
  lua_pushvalue(L, -1);
  lua_getinfo(L, ">S", &info);
  lua_pushlstring(L, info.short_src, strlen(info.short_src) + 1);
  lua_pushvalue(L, -2);
  Dump dump = {.started = false};
  lua_dump(L, add_to_dump, &dump, false);
  luaL_pushresult(&dump.buffer);
  lua_remove(L, -2);
  lua_concat(L, 2);
  lua_rawseti(L, host->objects, -handle);
}

static lua_Integer handle_of_top(LuaHost *host) {
  lua_State *L = host->L;
  lua_pushvalue(L, -1);
  lua_rawget(L, host->objects);
  const lua_Integer known = lua_tointeger(L, -1);
  lua_pop(L, 1);
  if (known != 0) return known;
  lua_pushvalue(L, -1);
  lua_rawseti(L, host->objects, ++host->count);
  lua_pushvalue(L, -1);
  lua_pushinteger(L, host->count);
  lua_rawset(L, host->objects);
  if (lua_isfunction(L, -1) && !lua_iscfunction(L, -1)) keep_dump(host, host->count);
  return host->count;
}

// Describes the value on top of the stack, and drops all above the table of objects.
static Constant pop_constant(LuaHost *host) {
  lua_State *L = host->L;
  Constant constant = {.value = to_tagged(L, -1), .type = OBJECT_OTHER};
  if (constant.value.kind == KIND_OBJECT) constant.value.value.integer = handle_of_top(host);
  const char *name = lua_iscfunction(L, -1) ? library_name(L, lua_tocfunction(L, -1)) : NULL;
  if (lua_type(L, -1) == LUA_TSTRING) {
    constant.type = OBJECT_STRING;
    lua_rawgeti(L, host->objects, constant.value.value.integer); // an equal string, which stays
    constant.bytes.start = lua_tolstring(L, -1, &constant.bytes.length);
  } else if (lua_istable(L, -1)) {
    constant.type = OBJECT_TABLE;
  } else if (name != NULL) {
    constant.type = OBJECT_LIBRARY_FUNCTION;
    constant.bytes = (Bytes){name, strlen(name)};
  } else if (lua_isfunction(L, -1) && !lua_iscfunction(L, -1)) {
    size_t length = 0;
    lua_rawgeti(L, host->objects, -constant.value.value.integer);
    constant.type = OBJECT_LUA_FUNCTION;
    constant.source = lua_tolstring(L, -1, &length);
    const size_t skipped = strlen(constant.source) + 1;
    constant.bytes = (Bytes){constant.source + skipped, length - skipped};
  }
  lua_settop(L, host->objects);
  return constant;
}

static void push_constant(const LuaHost *host, Constant constant) {
  if (constant.value.kind == KIND_OBJECT) {
    lua_rawgeti(host->L, host->objects, constant.value.value.integer);
  } else {
    push_tagged(host->L, constant.value);
  }
}

static Constant make_string(void *context, Bytes text) {
  LuaHost *host = context;
  lua_pushlstring(host->L, text.start, text.length);
  return pop_constant(host);
}

static Constant read_upvalue(void *context, Constant function, int index) {
  LuaHost *host = context;
  push_constant(host, function);
  if (lua_getupvalue(host->L, -1, index + 1) == NULL) lua_pushnil(host->L);
  return pop_constant(host);
}

// It follows each __index that is a table, as an environment or an object often has.
static bool read_index(void *context, Constant table, Constant key, Constant *value) {
  LuaHost *host = context;
  lua_State *L = host->L;
  push_constant(host, table);
  for (int depth = 0; depth < 8 && (depth == 0 || lua_istable(L, -1)); depth++) {
    const bool is_table = lua_istable(L, -1);
    push_constant(host, key);
    const bool found = is_table && lua_rawget(L, -2) != LUA_TNIL;
    if (found || (luaL_getmetafield(L, -2, "__index") == LUA_TNIL && is_table)) {
      *value = pop_constant(host);
      return true;
    }
  }
  lua_settop(L, host->objects);
  return false;
}

static bool read_length(void *context, Constant table, int64_t *length) {
  const LuaHost *host = context;
  push_constant(host, table);
  *length = (int64_t)lua_rawlen(host->L, -1);
  const bool plain = luaL_getmetafield(host->L, -1, "__len") == LUA_TNIL;
  lua_settop(host->L, host->objects);
  return plain;
}

typedef struct Compilation {
  Compiled compiled;
  Translation translation;
} Compilation;

static void release(void *scratch) {
  Compilation *compilation = scratch;
  translation_free(&compilation->translation);
  formula_run_free(&compilation->compiled.run);
  formula_free(&compilation->compiled.formula);
}

Compiled *push_compiled(lua_State *L, int function, const Signature *signature) {
  function = lua_absindex(L, function);
  luaL_checkstack(L, 2 * LUA_MINSTACK, NULL);
  Compilation *compilation = scratch_new(L, sizeof *compilation, release);
  Compiled *compiled = &compilation->compiled;
  Translation *translation = &compilation->translation;
  lua_newtable(L);
  LuaHost lua = {L, lua_gettop(L), 0};
  translation->host = &(Host){&lua, make_string, read_upvalue, read_index, read_length};
  translation->signature = signature;
  lua_pushvalue(L, function);
  const bool ok = translate(translation, pop_constant(&lua), &compiled->formula) &&
                  formula_run_init(&compiled->run, &compiled->formula);
  translation_free(translation);
  lua_pop(L, 1);
  memcpy(compiled->reason, translation->reason, sizeof compiled->reason);
  if (!ok && is_compiled(compiled)) raise_engine_error(L);
  return compiled;
}
