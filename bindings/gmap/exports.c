// Lists what this folder gives to Lua: its classes, its functions of `brin` and the module
// `brin.native.gmap`.
#include "bindings/gmap/exports.h"

#include "bindings/core/module.h"

static const Class *const classes[] = {&map_class,
                                       &dart_class,
                                       &cell_class,
                                       &orbit_class,
                                       &involution_class,
                                       &kernel_class,
                                       &combinatorial_map_class,
                                       NULL};

static const luaL_Reg functions[] = {{"gmap", brin_gmap}, {NULL, NULL}};

static const luaL_Reg native[] = {
    {"homology", native_homology},           {"classify", native_classify},
    {"isomorphic", native_isomorphic},       {"attribute_table", native_attribute_table},
    {"attribute_key", native_attribute_key}, {"read_polygons", native_read_polygons},
    {"sew_polygons", native_sew_polygons},   {NULL, NULL}};

const Exports gmap_exports = {
    .name = "gmap", .classes = classes, .functions = functions, .native = native};
