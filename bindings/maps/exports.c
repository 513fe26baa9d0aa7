// Lists what this folder gives to Lua: its functions of `brin` and the module `brin.native.maps`.
#include "bindings/maps/exports.h"

#include "bindings/core/module.h"

static const luaL_Reg functions[] = {
    {"dart_number", brin_dart_number}, {"dart_description", brin_dart_description}, {NULL, NULL}};

static const luaL_Reg native[] = {{"encode_grid", native_encode_grid},
                                  {"encode_implicit", native_encode_implicit},
                                  {"encode_topological", native_encode_topological},
                                  {"encode_border", native_encode_border},
                                  {"reduce_labelled", native_reduce_labelled},
                                  {"decode", native_decode},
                                  {"reading_times", native_reading_times},
                                  {"precode", native_precode},
                                  {"is_image_map", native_is_image_map},
                                  {"background", native_background},
                                  {"has_grey", native_has_grey},
                                  {"image_frame", native_image_frame},
                                  {"level_below", native_level_below},
                                  {"dart_heading", native_dart_heading},
                                  {NULL, NULL}};

const Exports maps_exports = {.name = "maps", .functions = functions, .native = native};
