// Lists what this folder gives to Lua: its classes and its functions of `brin`.
#include "bindings/mesh/exports.h"

#include "bindings/core/module.h"

static const Class *const classes[] = {&mesh_class, &solid_class, NULL};

static const luaL_Reg functions[] = {{"mesh", brin_mesh}, {NULL, NULL}};

const Exports mesh_exports = {.name = "mesh", .classes = classes, .functions = functions};
