// The classes of this folder, its functions of `brin`, and the module `brin.native.mesh`.
#include "bindings/mesh/exports.h"

#include "bindings/core/module.h"

static const Class *const classes[] = {&mesh_class, NULL};

static const luaL_Reg functions[] = {{"mesh", brin_mesh}, {NULL, NULL}};

const Exports mesh_exports = {.name = "mesh", .classes = classes, .functions = functions};
