// Lua types backed by C structs: their fields, methods and lifetime.
#pragma once

#include "bindings/core/errors.h"
#include "bindings/core/results.h"

#include <lauxlib.h>

typedef struct Class {
  const char *name;
  const luaL_Reg *fields; // each is called with the object, and pushes the value
  const luaL_Reg *methods;
  const luaL_Reg *metamethods;
  lua_CFunction other_field; // optional: gets the object and an unknown key; pushes a value or none
  void (*release)(void *object); // frees what the object holds; must accept a zeroed one
  int user_values;
} Class;

// Comes before all else here.
void classes_prepare(lua_State *L);

// Makes the metatable. Its method table goes to `brin.methods`, for the stdlib to extend, and
// the functions that read its fields to `brin.fields`.
void class_register(lua_State *L, const Class *class);

// Pushes the table of the methods of a registered class.
void push_methods(lua_State *L, const Class *class);

// Adds methods from a file other than that of the class.
void class_extend(lua_State *L, const Class *class, const luaL_Reg *methods);

// Pushes a zeroed object. Make it before the resource that it will hold, so errors leak nothing.
void *object_new(lua_State *L, const Class *class, size_t size);

// NULL if the value is of another type, or was collected.
void *object_test(lua_State *L, int index, const Class *class);
void *object_check(lua_State *L, int index, const Class *class);

// For an object that starts with a pointer to the engine's own: gives that pointer, never NULL.
void *object_held(lua_State *L, int index, const Class *class);

// A finalizer can save an object that is due for release, which could then come in the middle of a
// call that uses it. This releases such an object now. object_test does so by itself.
void object_release_if_due(lua_State *L, const void *object);

bool object_was_collected(lua_State *L, int index);

// Pushes zeroed memory on which the collector calls `release`: for what must survive an error.
void *scratch_new(lua_State *L, size_t size, void (*release)(void *scratch));

// Raises if the collector has released it, which a finalizer can get to see.
void *scratch_at(lua_State *L, int index);

// Pushes a function of a module of the stdlib.
void push_stdlib_function(lua_State *L, const char *module, const char *name);
