// What this folder gives to Lua, by the file that defines it. See core/module.h for the names.
#pragma once

#include "bindings/core/class.h"

extern const Class pyramid_class, plan_class, change_class, attached_image_class,
    merging_region_class, merging_contact_class;

// pyramid.c
LuaFunction brin_pyramid, native_start_on_map;

// pyramid_edits.c
LuaFunction native_family, native_regions_key, native_new_plan, native_plan_groups,
    native_plan_kernel, native_merge_at, native_push_plan, native_push_kernel, native_complete,
    native_push_simplified, native_simplify, native_has_one_level, native_stage, native_step,
    native_dropped_cells, native_follow_cells, native_grid_cells, native_pop, native_transaction,
    native_attach_image, native_attached_moments, native_attached_quantile;

// region_edits.c
LuaFunction native_split, native_join, native_assign, native_region_box, native_deferred_copy,
    native_kept_regions, native_attach_edited, native_plan_between, native_held_bytes,
    native_grey_images, native_set_grey_images, native_attached_source, native_set_attached_source;

// saved_channels.c
LuaFunction native_channel_count, native_pack_channel, native_unpack_channel;

// merging.c
LuaFunction native_plan_merges, native_builtin_criteria, native_most_terms;

// cell_retrieval.c
LuaFunction cell_method_generalized, cell_method_merged, cell_method_became, cell_method_surfels,
    cell_method_linels, cell_method_pointels, cell_method_pointel, cell_field_area,
    cell_field_length, cell_field_surface_area, cell_field_mean_curvature, dart_method_linels,
    dart_method_pointels;

// criterion_formulas.c
LuaFunction native_why_interpreted, native_merge_values;
