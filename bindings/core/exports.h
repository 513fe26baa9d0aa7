// What this folder gives to Lua, by the file that defines it. See core/module.h for the names.
#pragma once

#include "bindings/core/class.h"

// arguments.c
LuaFunction native_fail, native_choice, native_options, native_integer;

// surplus.c
LuaFunction native_surplus;
