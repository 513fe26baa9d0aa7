// Pushing results. Those that return an int give how many values they pushed.
#pragma once

#include <lua.h>
#include <stdbool.h>
#include <stdint.h>

// As lua_pushfstring, with the whole of printf's formats.
void push_format(lua_State *L, const char *format, ...) __attribute__((format(printf, 2, 3)));

static inline const char *plural(uint64_t count) {
  return count == 1 ? "" : "s";
}

// Pushes the answer of a test: true, or false and the engine's last error as the reason.
int push_verdict(lua_State *L, bool holds);

// These push one list.
int push_numbers(lua_State *L, const double *numbers, int count);
int push_integers(lua_State *L, const uint64_t *integers, size_t count);

// These push three values.
int push_coordinates(lua_State *L, const double at[3]);
int push_betti(lua_State *L, const int64_t betti[3]);

// These set a field of the table on top of the stack.
void set_integer(lua_State *L, const char *name, lua_Integer value);
void set_number(lua_State *L, const char *name, double value);
void set_flag(lua_State *L, const char *name, bool value);
void set_string(lua_State *L, const char *name, const char *value);
