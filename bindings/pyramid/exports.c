// Lists what this folder gives to Lua: its classes, its functions of `brin` and the module
// `brin.native.pyramid`.
#include "bindings/pyramid/exports.h"

#include "bindings/core/module.h"

static const Class *const classes[] = {&pyramid_class,
                                       &plan_class,
                                       &change_class,
                                       &attached_image_class,
                                       &merging_region_class,
                                       &merging_contact_class,
                                       NULL};

static const luaL_Reg functions[] = {{"pyramid", brin_pyramid}, {NULL, NULL}};

static const luaL_Reg native[] = {{"family", native_family},
                                  {"regions_key", native_regions_key},
                                  {"new_plan", native_new_plan},
                                  {"plan_groups", native_plan_groups},
                                  {"plan_kernel", native_plan_kernel},
                                  {"merge_at", native_merge_at},
                                  {"push_plan", native_push_plan},
                                  {"push_kernel", native_push_kernel},
                                  {"complete", native_complete},
                                  {"push_simplified", native_push_simplified},
                                  {"simplify", native_simplify},
                                  {"has_one_level", native_has_one_level},
                                  {"stage", native_stage},
                                  {"step", native_step},
                                  {"dropped_cells", native_dropped_cells},
                                  {"follow_cells", native_follow_cells},
                                  {"grid_cells", native_grid_cells},
                                  {"pop", native_pop},
                                  {"start_on_map", native_start_on_map},

                                  {"transaction", native_transaction},
                                  {"attach_image", native_attach_image},
                                  {"attached_moments", native_attached_moments},
                                  {"attached_quantile", native_attached_quantile},
                                  {"split", native_split},
                                  {"join", native_join},
                                  {"assign", native_assign},
                                  {"region_box", native_region_box},
                                  {"deferred_copy", native_deferred_copy},
                                  {"kept_regions", native_kept_regions},
                                  {"attach_edited", native_attach_edited},
                                  {"plan_between", native_plan_between},
                                  {"held_bytes", native_held_bytes},
                                  {"grey_images", native_grey_images},
                                  {"set_grey_images", native_set_grey_images},
                                  {"attached_source", native_attached_source},
                                  {"set_attached_source", native_set_attached_source},
                                  {"plan_merges", native_plan_merges},
                                  {"builtin_criteria", native_builtin_criteria},
                                  {"most_terms", native_most_terms},
                                  {"why_interpreted", native_why_interpreted},
                                  {"merge_values", native_merge_values},
                                  {"channel_count", native_channel_count},
                                  {"pack_channel", native_pack_channel},
                                  {"unpack_channel", native_unpack_channel},
                                  {NULL, NULL}};

const Exports pyramid_exports = {
    .name = "pyramid", .classes = classes, .functions = functions, .native = native};
