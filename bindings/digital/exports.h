// What this folder gives to Lua, by the file that defines it. See core/module.h for the names.
#pragma once

#include "bindings/core/class.h"

extern const Class complex_class, complex_cell_class;

// complex.c
LuaFunction brin_complex, native_encode_complex, native_decode_complex;
