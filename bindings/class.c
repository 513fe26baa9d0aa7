#include "class.h"

#include "arguments.h"
#include "base/error.h"
#include "base/memory.h"
#include "base/task.h"

#include <limits.h>
#include <string.h>

// Types are told apart by this tag and not by metatables, which a script can swap.
typedef struct Header {
  const Class *class; // NULL once released
} Header;

static Header *header_at(lua_State *L, int index) {
  Header *header = lua_touserdata(L, index);
  return header != NULL && lua_rawlen(L, index) >= sizeof *header ? header : NULL;
}

void *object_test(lua_State *L, int index, const Class *class) {
  Header *header = header_at(L, index);
  return header != NULL && header->class == class ? header + 1 : NULL;
}

void *object_check(lua_State *L, int index, const Class *class) {
  void *object = object_test(L, index, class);
  if (object == NULL) raise_type_error(L, index, class->name);
  return object;
}

void *object_new(lua_State *L, const Class *class, size_t size) {
  Header *header = lua_newuserdatauv(L, sizeof *header + size, class->user_values);
  memset(header + 1, 0, size);
  header->class = class;
  lua_rawgetp(L, LUA_REGISTRYINDEX, class);
  lua_setmetatable(L, -2);
  return header + 1;
}

enum { CLASS = 1, METHODS, FIELDS };

static const Class *upvalue_class(lua_State *L) {
  return lua_touserdata(L, lua_upvalueindex(CLASS));
}

static int collect(lua_State *L) {
  const Class *class = upvalue_class(L);
  void *object = object_test(L, 1, class);
  if (object == NULL) return 0;
  header_at(L, 1)->class = NULL;
  class->release(object);
  return 0;
}

static int get_member(lua_State *L) {
  lua_pushvalue(L, 2);
  if (lua_rawget(L, lua_upvalueindex(METHODS)) != LUA_TNIL) return 1;
  lua_pushvalue(L, 2);
  if (lua_rawget(L, lua_upvalueindex(FIELDS)) != LUA_TNIL) {
    const lua_CFunction field = lua_tocfunction(L, -1);
    lua_settop(L, 1);
    return field(L);
  }
  lua_settop(L, 2);
  const lua_CFunction other_field = upvalue_class(L)->other_field;
  if (other_field != NULL && object_test(L, 1, upvalue_class(L)) != NULL && other_field(L) > 0)
    return 1;
  push_format(L, "%s field", upvalue_class(L)->name);
  const char *what = lua_tostring(L, -1);
  lua_pushvalue(L, lua_upvalueindex(METHODS));
  lua_pushvalue(L, lua_upvalueindex(FIELDS));
  raise_unknown_key(L, what, 2, 2);
}

static int refuse_assignment(lua_State *L) {
  raise_error(L, "cannot set '%s': the fields of %s objects are read-only",
              luaL_tolstring(L, 2, NULL), upvalue_class(L)->name);
}

static void push_functions(lua_State *L, const luaL_Reg *functions) {
  lua_newtable(L);
  if (functions != NULL) luaL_setfuncs(L, functions, 0);
}

static void set_class_closure(lua_State *L, const Class *class, const char *name,
                              lua_CFunction function) {
  lua_pushlightuserdata(L, (void *)class);
  lua_pushcclosure(L, function, 1);
  lua_setfield(L, -2, name);
}

// Puts the table on top of the stack into a module, under the name of the class.
static void publish(lua_State *L, const Class *class, const char *module) {
  luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
  luaL_getsubtable(L, -1, module);
  lua_pushvalue(L, -3);
  lua_setfield(L, -2, class->name);
  lua_pop(L, 2);
}

void class_register(lua_State *L, const Class *class) {
  lua_newtable(L);
  lua_pushstring(L, class->name);
  lua_setfield(L, -2, "__name");
  if (class->release != NULL) set_class_closure(L, class, "__gc", collect);
  set_class_closure(L, class, "__newindex", refuse_assignment);

  lua_pushlightuserdata(L, (void *)class);
  push_functions(L, class->methods);
  publish(L, class, "brin.methods");
  push_functions(L, class->fields); // a copy, since get_member trusts its own to hold C functions
  publish(L, class, "brin.fields");
  lua_pop(L, 1);
  push_functions(L, class->fields);
  lua_pushcclosure(L, get_member, 3);
  lua_setfield(L, -2, "__index");

  if (class->metamethods != NULL) luaL_setfuncs(L, class->metamethods, 0);
  lua_rawsetp(L, LUA_REGISTRYINDEX, class);
}

typedef struct Scratch {
  void (*release)(void *scratch);
} Scratch;

static void release_scratch(void *object) {
  Scratch *scratch = object;
  if (scratch->release != NULL) scratch->release(scratch + 1);
  scratch->release = NULL;
}

static const Class scratch_class = {.name = "Scratch", .release = release_scratch};

void *scratch_at(lua_State *L, int index) {
  return (Scratch *)object_check(L, index, &scratch_class) + 1;
}

void *scratch_new(lua_State *L, size_t size, void (*release)(void *scratch)) {
  if (lua_rawgetp(L, LUA_REGISTRYINDEX, &scratch_class) == LUA_TNIL) {
    lua_newtable(L);
    set_class_closure(L, &scratch_class, "__gc", collect);
    lua_rawsetp(L, LUA_REGISTRYINDEX, &scratch_class);
  }
  lua_pop(L, 1);
  Scratch *scratch = object_new(L, &scratch_class, sizeof *scratch + size);
  scratch->release = release;
  return scratch + 1;
}

void report_allocations(lua_State *L) {
  enum { KIB = 1024, WORTH_REPORTING = 256 * KIB };
  static size_t reported;
  const size_t in_use = memory_in_use();
  if (in_use < reported) reported = in_use;
  if (in_use - reported < WORTH_REPORTING) return;
  const size_t growth = (in_use - reported) / KIB;
  reported = in_use;
  if (lua_gc(L, LUA_GCISRUNNING) == 1)
    lua_gc(L, LUA_GCSTEP, growth < INT_MAX ? (int)growth : INT_MAX);
}

void raise_engine_error(lua_State *L) {
  raise_error(L, "%s", error_message());
}

void push_stdlib_function(lua_State *L, const char *module, const char *name) {
  luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
  lua_getfield(L, -1, module);
  lua_getfield(L, -1, name);
  lua_replace(L, -3);
  lua_pop(L, 1);
}

int push_verdict(lua_State *L, bool holds) {
  if (!holds && task_was_cut_short()) raise_engine_error(L);
  lua_pushboolean(L, holds);
  if (holds) return 1;
  lua_pushstring(L, error_message());
  return 2;
}

#define FORMAT_INTO(text, format)                                                                  \
  do {                                                                                             \
    va_list arguments;                                                                             \
    va_start(arguments, format);                                                                   \
    (void)vsnprintf(text, sizeof(text), format, arguments);                                        \
    va_end(arguments);                                                                             \
  } while (false)

void push_format(lua_State *L, const char *format, ...) {
  char text[ERROR_CAPACITY];
  FORMAT_INTO(text, format);
  lua_pushstring(L, text);
}

// The place to blame is the user's line, not one inside the stdlib.
static void push_place(lua_State *L) {
  static const char stdlib[] = "=brin.";
  lua_Debug frame;
  for (int level = 1; lua_getstack(L, level, &frame) != 0; level++) {
    lua_getinfo(L, "Sl", &frame);
    if (frame.currentline > 0 && strncmp(frame.source, stdlib, sizeof stdlib - 1) != 0) {
      luaL_where(L, level);
      return;
    }
  }
  lua_pushliteral(L, "");
}

void raise_error(lua_State *L, const char *format, ...) {
  char text[ERROR_CAPACITY];
  FORMAT_INTO(text, format);
  luaL_checkstack(L, 2, NULL);
  push_place(L);
  lua_pushstring(L, text);
  lua_concat(L, 2);
  lua_error(L);
  __builtin_unreachable();
}
