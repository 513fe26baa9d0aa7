#include "bindings/core/surplus.h"

#include "base/warning.h"
#include "bindings/core/arguments.h"
#include "bindings/core/callbacks.h"
#include "bindings/core/exports.h"

#include <string.h>

// Registry keys of two sets: the indices of the signatures whose functions are still missing, and
// the calls that were warned of.
static const char missing, warned;

static bool is_named(const lua_Debug *call, const char *name) {
  return call->name != NULL && strcmp(call->name, name) == 0;
}

static bool is_pcall(lua_State *L, lua_Debug *call) {
  const int top = lua_gettop(L);
  lua_getinfo(L, "f", call);
  lua_pushglobaltable(L);
  const bool found = (push_option(L, top + 2, "pcall") && lua_rawequal(L, -1, top + 1) != 0) ||
                     (push_option(L, top + 2, "xpcall") && lua_rawequal(L, -1, top + 1) != 0);
  lua_settop(L, top);
  return found;
}

// Whether the user's code chose the arguments of the call at `level`. It did not where the function
// serves as a callback, an iterator or a metamethod. A call through pcall counts as its caller's,
// and so does one that the stdlib passes on through a variable named `method`, as ImplicitMap does.
static bool is_call_by_user(lua_State *L, int level) {
  lua_Debug call;
  lua_Debug caller;
  if (lua_getstack(L, level, &call) == 0 || lua_getstack(L, level + 1, &caller) == 0) return true;
  lua_getinfo(L, "nt", &call);
  lua_getinfo(L, "S", &caller);
  // A tail call leaves no trace of its caller. Each entry at the prompt is one.
  if (call.istailcall != 0) return true;
  if (is_named(&call, "for iterator") || strcmp(call.namewhat, "metamethod") == 0) return false;
  if (strcmp(caller.what, "C") == 0) return is_pcall(L, &caller) && is_call_by_user(L, level + 1);
  return !is_in_stdlib(&caller) || (is_named(&call, "method") && is_call_by_user(L, level + 1));
}

// Pushes a sentence about the argument at `surplus`. `first` is the index of the first argument.
static const char *push_sentence(lua_State *L, const Signature *signature, int first, int surplus) {
  const int parameters = signature->most - (signature->separator == ':' ? 1 : 0);
  const bool like_gsub =
      surplus > first && lua_isinteger(L, surplus) && lua_type(L, surplus - 1) == LUA_TSTRING;
  char value[64];
  if (lua_type(L, surplus) == LUA_TSTRING) {
    (void)snprintf(value, sizeof value, "string \"%.40s\"", lua_tostring(L, surplus));
  } else {
    (void)snprintf(value, sizeof value, "%s", describe_value(L, surplus));
  }
  return lua_pushfstring(
      L, "%s%c%s %s an argument too many: %s (it takes %s%s)", signature->owner,
      signature->separator, signature->key, signature->released ? "ignores" : "got", value,
      parameters == 0 ? "none" : lua_pushfstring(L, "at most %d", parameters),
      like_gsub ? "; a call such as s:gsub(...) gives one result only in parentheses" : "");
}

// Checks the arguments from `first` to the top of the stack, of the call at `level`. Raises the
// error of a new function. For a released one, returns whether it has pushed a warning, which it
// does once for each function and line.
static bool push_warning(lua_State *L, const Signature *signature, int first, int level) {
  const int top = lua_gettop(L);
  int surplus = first + signature->most;
  while (surplus <= top && lua_isnil(L, surplus)) surplus++;
  if (surplus > top || !is_call_by_user(L, level)) return false;
  if (!signature->released) raise_error(L, "%s", push_sentence(L, signature, first, surplus));
  push_place(L);
  const char *place = lua_tostring(L, -1);
  lua_rawgetp(L, LUA_REGISTRYINDEX, &warned);
  const char *call = lua_pushfstring(L, "%s%p", place, (const void *)signature);
  if (lua_getfield(L, top + 2, call) != LUA_TNIL) return false;
  lua_pushboolean(L, true);
  lua_setfield(L, top + 2, call);
  lua_pushfstring(L, "%s%s", place, push_sentence(L, signature, first, surplus));
  return true;
}

int surplus_call(lua_State *L, int index) {
  const Signature *signature = &signatures[index];
  const int top = lua_gettop(L);
  char sentence[WARNING_CAPACITY] = "";
  if (push_warning(L, signature, 1, 0))
    (void)snprintf(sentence, sizeof sentence, "%s", lua_tostring(L, -1));
  // A released function sees all its arguments, and may raise its own error instead of the warning.
  lua_settop(L, signature->released ? top : signature->most);
  const int results = unchecked_functions[index](L);
  if (sentence[0] != '\0') warning_add("%s", sentence);
  return results;
}

// surplus(index of the signature, ...) checks the arguments of its caller, and may give a warning
int native_surplus(lua_State *L) {
  const lua_Integer index = check_integer(L, 1, "the signature", 0, signature_count - 1);
  return push_warning(L, &signatures[index], 2, 1) ? 1 : 0;
}

// Pushes the table that holds the function, or else some other value. It may push more below.
static void push_owner_table(lua_State *L, const Signature *signature) {
  luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
  const char *path = signature->owner;
  if (strncmp(path, "brin", strlen("brin")) != 0) lua_getfield(L, -1, "brin.methods");
  while (lua_istable(L, -1) && *path != '\0') {
    const size_t length = strcspn(path, ".");
    lua_pushlstring(L, path, length);
    lua_rawget(L, -2);
    path += path[length] == '.' ? length + 1 : length;
  }
}

static bool is_variadic(lua_State *L, int index) {
  if (!lua_isfunction(L, index)) return false;
  lua_Debug function;
  lua_pushvalue(L, index);
  lua_getinfo(L, ">u", &function);
  return function.isvararg != 0;
}

// Replaces the function in the table on top of the stack. Returns false if it is missing.
static bool install(lua_State *L, int index) {
  const Signature *signature = &signatures[index];
  const int owner = lua_gettop(L);
  if (!push_option(L, owner, signature->key) || lua_isboolean(L, -1)) return false;
  const lua_CFunction function = lua_tocfunction(L, -1);
  const lua_CFunction known = unchecked_functions[index];
  if (function == signature->checked) return true;
  if (function != NULL && (known == NULL || known == function) && !lua_getupvalue(L, -1, 1)) {
    unchecked_functions[index] = function;
    lua_pushcfunction(L, signature->checked);
  } else {
    push_callback(L, CALLBACK_CHECKED);
    lua_pushvalue(L, owner + 1);
    lua_pushinteger(L, index);
    lua_pushinteger(L, signature->most);
    lua_pushboolean(L, is_variadic(L, owner + 1));
    lua_call(L, 4, 1);
  }
  lua_setfield(L, owner, signature->key);
  return true;
}

void surplus_install(lua_State *L) {
  lua_newtable(L);
  lua_rawsetp(L, LUA_REGISTRYINDEX, &warned);
  lua_newtable(L);
  const int set = lua_gettop(L);
  for (int index = 0; index < signature_count; index++) {
    if (index == 0 || strcmp(signatures[index].owner, signatures[index - 1].owner) != 0) {
      lua_settop(L, set);
      push_owner_table(L, &signatures[index]);
    }
    const int owner = lua_gettop(L);
    if (!install(L, index)) {
      lua_pushboolean(L, true);
      lua_rawseti(L, set, index);
    }
    lua_settop(L, owner);
  }
  lua_settop(L, set);
  lua_rawsetp(L, LUA_REGISTRYINDEX, &missing);
}

void surplus_install_missing(lua_State *L) {
  const int set = lua_gettop(L) + 1;
  if (lua_rawgetp(L, LUA_REGISTRYINDEX, &missing) == LUA_TTABLE) {
    for (lua_pushnil(L); lua_next(L, set) != 0; lua_settop(L, set + 1)) {
      const int index = (int)lua_tointeger(L, set + 1);
      push_owner_table(L, &signatures[index]);
      if (!install(L, index)) continue;
      lua_pushnil(L);
      lua_rawseti(L, set, index);
    }
  }
  lua_settop(L, set - 1);
}
