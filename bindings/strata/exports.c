// Lists what this folder gives to Lua: its classes and its functions of `brin`.
#include "bindings/strata/exports.h"

#include "bindings/core/module.h"

static const Class *const classes[] = {&strata_class, &stratum_class, &local_cell_class,
                                       &global_cell_class, NULL};

static const luaL_Reg functions[] = {{"strata", brin_strata}, {NULL, NULL}};

const Exports strata_exports = {.name = "strata", .classes = classes, .functions = functions};
