// What this folder gives to Lua, by the file that defines it. See core/module.h for the names.
#pragma once

#include "bindings/core/class.h"

// encoding.c
LuaFunction native_encode_grid, native_encode_implicit, native_encode_topological,
    native_encode_border, native_reduce_labelled, native_decode, native_reading_times,
    native_precode;

// image_map.c
LuaFunction map_field_whole_grid, map_field_level, map_field_outside, map_field_background,
    map_field_shape, map_method_regions, map_method_region, map_method_region_at,
    native_is_image_map, native_has_grey, native_background, native_image_frame, native_level_below;

// grid_dart.c
LuaFunction brin_dart_number, brin_dart_description, map_method_dart_at, dart_field_voxel,
    dart_field_number, dart_field_description, native_dart_heading;
