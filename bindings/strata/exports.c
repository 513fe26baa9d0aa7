// The classes of this folder, its functions of `brin`, and the module `brin.native.strata`.
#include "bindings/strata/exports.h"

#include "bindings/core/module.h"

static const Class *const classes[] = {&strata_class, &stratum_class, &local_cell_class,
                                       &global_cell_class, NULL};

static const luaL_Reg functions[] = {{"strata", brin_strata}, {NULL, NULL}};

const Exports strata_exports = {.name = "strata", .classes = classes, .functions = functions};
