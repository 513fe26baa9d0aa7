// Lists what this folder gives to Lua: the module `brin.native.core`.
#include "bindings/core/exports.h"

#include "bindings/core/module.h"

static const luaL_Reg native[] = {{"fail", native_fail},       {"choice", native_choice},
                                  {"options", native_options}, {"integer", native_integer},
                                  {"surplus", native_surplus}, {NULL, NULL}};

const Exports core_exports = {.name = "core", .native = native};
