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

// Declares functions that Lua calls, several to a line.
typedef int LuaFunction(lua_State *L);

// In a list of methods, stands for one that the Lua part of the class gives.
#define IN_LUA NULL

// Call this before any other function of this file.
void classes_prepare(lua_State *L);

// Makes the metatable. Under the name of the class, its methods go to the module `brin.methods`,
// and the functions that read its fields to `brin.fields`.
void class_register(lua_State *L, const Class *class);

// Whether the value at the absolute index `key` names a field or a method of the class.
bool class_has_member(lua_State *L, const Class *class, int key);

// In a function that reads a field, the class whose field it is.
const Class *upvalue_class(lua_State *L);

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
