// Lists what this folder gives to Lua: its classes and the module `brin.native.regions`.
#include "bindings/regions/exports.h"

#include "bindings/core/module.h"

static const Class *const classes[] = {&region_class, &contact_class, NULL};

static const luaL_Reg native[] = {{"contact_values", native_contact_values},
                                  {"count_neighbors", native_count_neighbors},
                                  {"paint", native_paint},
                                  {"paint_main_labels", native_paint_main_labels},
                                  {"exact_main_label", native_exact_main_label},
                                  {"painted_background", native_painted_background},
                                  {"check_label", native_check_label},
                                  {"intensities", native_intensities},
                                  {"exact_label", native_exact_label},
                                  {NULL, NULL}};

const Exports regions_exports = {.name = "regions", .classes = classes, .native = native};
