#include "bindings/core/results.h"

#include "base/error.h"
#include "base/task.h"
#include "bindings/core/errors.h"

#include <limits.h>
#include <stdio.h>

void push_format(lua_State *L, const char *format, ...) {
  char text[ERROR_CAPACITY];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  lua_pushstring(L, text);
}

int push_verdict(lua_State *L, bool holds) {
  if (!holds && task_was_cut_short()) raise_engine_error(L);
  lua_pushboolean(L, holds);
  if (holds) return 1;
  lua_pushstring(L, error_message());
  return 2;
}

int push_numbers(lua_State *L, const double *numbers, int count) {
  lua_createtable(L, count, 0);
  for (int k = 0; k < count; k++) {
    lua_pushnumber(L, numbers[k] + 0.0); // without the sign of -0
    lua_rawseti(L, -2, k + 1);
  }
  return 1;
}

int push_integers(lua_State *L, const uint64_t *integers, size_t count) {
  lua_createtable(L, count <= INT_MAX ? (int)count : 0, 0);
  for (size_t k = 0; k < count; k++) {
    lua_pushinteger(L, (lua_Integer)integers[k]);
    lua_rawseti(L, -2, (lua_Integer)k + 1);
  }
  return 1;
}

int push_coordinates(lua_State *L, const double at[3]) {
  for (int axis = 0; axis < 3; axis++) lua_pushnumber(L, at[axis]);
  return 3;
}

int push_betti(lua_State *L, const int64_t betti[3]) {
  for (int i = 0; i < 3; i++) lua_pushinteger(L, betti[i]);
  return 3;
}

void set_integer(lua_State *L, const char *name, lua_Integer value) {
  lua_pushinteger(L, value);
  lua_setfield(L, -2, name);
}

void set_number(lua_State *L, const char *name, double value) {
  lua_pushnumber(L, value);
  lua_setfield(L, -2, name);
}

void set_flag(lua_State *L, const char *name, bool value) {
  lua_pushboolean(L, value);
  lua_setfield(L, -2, name);
}

void set_string(lua_State *L, const char *name, const char *value) {
  lua_pushstring(L, value);
  lua_setfield(L, -2, name);
}
