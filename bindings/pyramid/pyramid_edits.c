// The operations from which stdlib/pyramid/pyramid.lua builds the methods that change a Pyramid. A
// plan is a list of merges of regions, which is made first and then pushed as a new level.
#include "base/union_find.h"
#include "bindings/core/arguments.h"
#include "bindings/core/query.h"
#include "bindings/gmap/exports.h"
#include "bindings/gmap/kernel.h"
#include "bindings/image/image.h"
#include "bindings/pyramid/exports.h"
#include "bindings/pyramid/merging.h"
#include "bindings/pyramid/pyramid.h"
#include "bindings/regions/contact.h"
#include "bindings/regions/exports.h"
#include "bindings/regions/region_measures.h"
#include "pyramid/level_changes.h"
#include "pyramid/retrieve.h"

// family(map or pyramid) gives the table that the levels share (see gmap/map.h), or nil.
int native_family(lua_State *L) {
  const bool of_map = object_test(L, 1, &map_class) != NULL;
  if (!of_map) peek_pyramid(L, 1);
  lua_getiuservalue(L, 1, of_map ? MAP_FAMILY : 1);
  return 1;
}

// regions_key(map) gives a value that is equal for the levels that have the same regions.
int native_regions_key(lua_State *L) {
  lua_pushlightuserdata(L, peek_regions(L, 1)->segmentation);
  return 1;
}

// new_plan(pyramid) gives an empty plan for the top level.
int native_new_plan(lua_State *L) {
  push_plan(L, pyramid_top(check_pyramid(L, 1)));
  return 1;
}

static void release_sets(void *scratch) {
  memory_free(*(uint32_t **)scratch);
}

// plan_groups(pyramid, ids) gives the plan that unites regions ids[1] and ids[2], ids[3] and
// ids[4], and so on.
int native_plan_groups(lua_State *L) {
  const size_t count = check_list(L, 2, "the regions");
  Plan *plan = push_plan(L, pyramid_top(check_pyramid(L, 1)));
  Segmentation *segmentation = ((PlanObject *)plan)->segmentation;
  uint32_t **sets = scratch_new(L, sizeof *sets, release_sets);
  *sets = sets_new(segmentation->count + (size_t)1);
  engine_check(L, *sets != NULL);
  for (size_t k = 0; k + 1 < count; k += 2, lua_pop(L, 2)) {
    lua_rawgeti(L, 2, (lua_Integer)k + 1);
    lua_rawgeti(L, 2, (lua_Integer)k + 2);
    const RegionId a = (RegionId)check_integer(L, -2, "the id of a region", 1, segmentation->count);
    sets_unite(*sets, a,
               (RegionId)check_integer(L, -1, "the id of a region", 1, segmentation->count));
  }
  engine_check(L, plan_sets(segmentation, *sets, plan));
  lua_pop(L, 1);
  return 1;
}

// plan_kernel(pyramid, kernel) gives the plan that joins the regions between which a kernel removes
// an (n-1)-cell.
int native_plan_kernel(lua_State *L) {
  const Pyramid *pyramid = check_pyramid(L, 1);
  Plan *plan = push_plan(L, pyramid_top(pyramid));
  const Kernel *kernel = check_kernel(L, 2);
  luaL_argcheck(L, ((PlanObject *)plan)->segmentation == pyramid_top(pyramid)->segmentation, 1,
                "changed");
  engine_check(L, pyramid_plan_kernel(pyramid, kernel, plan));
  return 1;
}

// merge_at(plan, k) gives the two regions of merge k, its cost and the growth of the squared error;
// or nothing past the end.
int native_merge_at(lua_State *L) {
  const Plan *plan = object_check(L, 1, &plan_class);
  const size_t k = (size_t)check_integer(L, 2, "the number of a merge", 1, LUA_MAXINTEGER);
  if (k > plan->count) return 0;
  lua_pushinteger(L, plan->items[k - 1].a);
  lua_pushinteger(L, plan->items[k - 1].b);
  lua_pushnumber(L, plan->items[k - 1].cost);
  lua_pushnumber(L, plan->items[k - 1].growth);
  return 4;
}

// push_plan(pyramid, plan) adds the level in which the merges are made.
int native_push_plan(lua_State *L) {
  Pyramid *pyramid = check_pyramid(L, 1);
  const PlanObject *plan = object_check(L, 2, &plan_class);
  luaL_argcheck(L, plan->segmentation == pyramid_top(pyramid)->segmentation, 2,
                "not a plan for the top");
  engine_check(L, pyramid_push_plan(pyramid, &plan->plan));
  return 0;
}

// push_kernel(pyramid, kernel, plan) adds a level without the cells of a kernel. The plan is that
// of plan_kernel.
int native_push_kernel(lua_State *L) {
  Pyramid *pyramid = check_pyramid(L, 1);
  const Kernel *kernel = check_kernel(L, 2);
  const PlanObject *plan = object_check(L, 3, &plan_class);
  luaL_argcheck(L, plan->segmentation == pyramid_top(pyramid)->segmentation, 3,
                "not a plan for the top");
  engine_check(L, pyramid_push_kernel(pyramid, kernel, &plan->plan));
  return 0;
}

// push_simplified(pyramid, dimensions) adds a level without the needless i-cells, for each bit i.
int native_push_simplified(lua_State *L) {
  Pyramid *pyramid = check_pyramid(L, 1);
  const lua_Integer all = involutions_between(0, pyramid_top(pyramid)->map.dimension - 1);
  const lua_Integer dimensions = check_integer(L, 2, "the dimensions to simplify", 0, all);
  engine_check(L, pyramid_push_simplified(pyramid, (Involutions)dimensions));
  return 0;
}

// complete(pyramid) adds the levels that the top segmentation lacks.
int native_complete(lua_State *L) {
  engine_check(L, pyramid_complete(check_pyramid(L, 1)));
  return 0;
}

// simplify(pyramid) is as complete, but also simplifies a top that kernels left unsimplified.
int native_simplify(lua_State *L) {
  engine_check(L, pyramid_simplify(check_pyramid(L, 1)));
  return 0;
}

// has_one_level(pyramid) tells whether it was made with `levels = 1`.
int native_has_one_level(lua_State *L) {
  lua_pushboolean(L, peek_pyramid(L, 1)->one_level);
  return 1;
}

// stage(level) gives the number of the segmentation that a level of a pyramid belongs to.
int native_stage(lua_State *L) {
  lua_pushinteger(L, peek_regions(L, 1)->stage);
  return 1;
}

// step(level) tells what made a level of a pyramid: "first", "merge", "kernel" or "simplify". It
// also gives "removal" or "contraction", and the dimensions that the step simplified, as bits.
int native_step(lua_State *L) {
  static const char *const names[] = {[STEP_FIRST] = "first",
                                      [STEP_MERGE] = "merge",
                                      [STEP_KERNEL] = "kernel",
                                      [STEP_SIMPLIFY] = "simplify"};
  const ImageMap *level = peek_regions(L, 1);
  lua_pushstring(L, names[level->step]);
  lua_pushstring(L, level->how == REMOVAL ? "removal" : "contraction");
  lua_pushinteger(L, level->simplified);
  return 3;
}

static ImageMap *check_later_level(lua_State *L) {
  ImageMap *level = peek_region_map(L, 1);
  luaL_argcheck(L, level->step != STEP_FIRST, 1, "of the first segmentation");
  return level;
}

// dropped_cells(level, i) lists the ids of the i-cells of the level below that its step dropped.
int native_dropped_cells(lua_State *L) {
  const ImageMap *level = check_later_level(L);
  const int i = check_cell_dimension(L, 2, &level->map);
  IndexList *cells = push_index_list(L);
  engine_check(L, level_dropped_cells(level, i, cells));
  return push_integers(L, cells->items, cells->count);
}

// follow_cells(level, i, ids) gives the two lists of level_follow_cells.
int native_follow_cells(lua_State *L) {
  ImageMap *level = check_later_level(L);
  const int i = check_cell_dimension(L, 2, &level->map);
  const size_t count = check_list(L, 3, "the cells");
  IndexList *cells = push_index_list(L);
  for (size_t k = 1; k <= count; k++, lua_pop(L, 1)) {
    lua_rawgeti(L, 3, (lua_Integer)k);
    const Dart cell = (Dart)check_integer(L, -1, "the id of a cell", 1, LUA_MAXINTEGER);
    luaL_argcheck(L, map_has(&level->below->map, cell), 3, "not of the level below");
    if (!VECTOR_PUSH(cells, cell)) raise_engine_error(L);
  }
  IndexList *before = push_index_list(L);
  IndexList *after = push_index_list(L);
  engine_check(L, level_follow_cells(level, i, cells, before, after));
  push_integers(L, before->items, before->count);
  push_integers(L, after->items, after->count);
  return 2;
}

// The stack of this listing holds the cell, and the lowest map.
static bool collect_grid_cells(lua_State *L, IndexList *cells) {
  const Handle *cell = check_proper_cell(L, 1, NULL);
  const ImageMap *upper = (const ImageMap *)*cell->map;
  const ImageMap *lowest = (const ImageMap *)check_map(L, 2);
  DescentStep *steps = memory_new(image_steps(upper, lowest, NULL), sizeof *steps);
  const bool ok =
      steps != NULL && retrieve_merged((Descent){steps, image_steps(upper, lowest, steps)},
                                       cell->tag, cell->dart, cells);
  memory_free(steps);
  return ok;
}

static int push_grid_cell(lua_State *L, uint64_t least) {
  push_cell(L, 2, check_proper_cell(L, 1, NULL)->tag, least);
  return 1;
}

// grid_cells(cell) is as Cell:merged, down to the lowest map. With `levels = 1`, that map lies
// beneath level 0.
int native_grid_cells(lua_State *L) {
  static const Listing listing = {collect_grid_cells, push_grid_cell};
  ImageMap *lowest = as_image_map(L, *check_proper_cell(L, 1, NULL)->map);
  while (lowest->below != NULL && (lowest->level > 0 || lowest->below->level < 0))
    lowest = lowest->below;
  lua_settop(L, 1);
  push_level(L, 1, lowest);
  return push_listing(L, "cells", &listing);
}

static void drop_levels(lua_State *L, int index, size_t count) {
  Pyramid *pyramid = peek_pyramid(L, index);
  lua_getiuservalue(L, index, 1);
  for (size_t level = count; level < pyramid->levels.count; level++) {
    lua_pushnil(L);
    lua_rawsetp(L, -2, family_key(pyramid->levels.items[level]));
  }
  lua_pop(L, 1);
  pyramid_truncate(pyramid, count);
}

// pop(pyramid) drops the levels of the top segmentation.
int native_pop(lua_State *L) {
  const ImageMap *level = pyramid_top(check_pyramid(L, 1));
  const int stage = level->stage;
  if (stage == 0)
    raise_error(L, "the pyramid has only its first segmentation, which cannot be popped");
  while (level->stage == stage) level = level->below;
  drop_levels(L, 1, (size_t)level->level + 1);
  return 0;
}

// Gives each of two pyramids the levels and the family of the other. It cannot fail.
static void exchange_pyramids(lua_State *L, int a, int b) {
  const Pyramid of_a = *peek_pyramid(L, a);
  *peek_pyramid(L, a) = *peek_pyramid(L, b);
  *peek_pyramid(L, b) = of_a;
  lua_getiuservalue(L, a, 1);
  lua_getiuservalue(L, b, 1);
  for (int k = 0; k < 2; k++) {
    lua_pushvalue(L, k == 0 ? a : b);
    lua_rawseti(L, -2, 1);
    lua_setiuservalue(L, k == 0 ? a : b, 1);
  }
}

// transaction(method, pyramid, ...) locks the pyramid for the call, and drops the new levels if it
// fails. If the method's second result is a pyramid, the two trade contents. This is C, because
// Ctrl-C could cut a clean-up in Lua short.
int native_transaction(lua_State *L) {
  PyramidObject *self = (PyramidObject *)peek_pyramid(L, 2);
  if (self->busy) raise_error(L, "a criterion cannot change the pyramid that it is merging");
  const size_t levels = self->pyramid.levels.count;
  lua_pushvalue(L, 2);
  lua_insert(L, 1);
  self->busy = true;
  const int status = lua_pcall(L, lua_gettop(L) - 2, 2, 0);
  self->busy = false;
  if (status == LUA_OK) {
    if (object_test(L, 3, &pyramid_class) != NULL) exchange_pyramids(L, 1, 3);
    lua_settop(L, 2);
    return 1;
  }
  drop_levels(L, 1, levels);
  return lua_error(L);
}

// attach_image(pyramid, image) gives an AttachedImage.
int native_attach_image(lua_State *L) {
  const ImageMap *top = as_image_map(L, &pyramid_top(peek_pyramid(L, 1))->map);
  const Image layout = partition_layout(top->segmentation->partition);
  const Image *image = peek_aligned_image(L, 2, &layout, "the attached image and the pyramid");
  AttachedImage *attached = object_new(L, &attached_image_class, sizeof(AttachedObject));
  lua_pushvalue(L, 2);
  lua_setiuservalue(L, -2, 1);
  engine_check(L,
               attached_image_init(attached, pyramid_top(peek_pyramid(L, 1))->segmentation, image));
  return 1;
}

// attached_quantile(attached image, contact, q) gives nil for a contact with the outside or the
// background.
int native_attached_quantile(lua_State *L) {
  AttachedObject *self = object_check(L, 1, &attached_image_class);
  const Contact contact = *check_contact(L, 2);
  const double q = check_quantile(L, 3);
  Segmentation *segmentation = peek_regions(L, push_owner(L, 2))->segmentation;
  luaL_argcheck(L, self->attached.finest == segmentation_finest(segmentation), 2,
                "of another pyramid");
  if (self->valued != segmentation) {
    segmentation_release(self->valued);
    self->valued = NULL;
    contact_values_free(&self->values);
    if (!contact_values_find(&self->values, &self->attached, segmentation)) raise_engine_error(L);
    self->valued = segmentation_retain(segmentation);
  }
  const Contacts *contacts = &segmentation->contacts;
  ValueSet *set =
      &self->values.sets[contacts_between(contacts, contact.a, contact.b) - contacts->list.items];
  lua_pushnil(L);
  if (set->count > 0) lua_pushnumber(L, value_set_quantile(set, q));
  return 1;
}

// attached_moments(attached image, region) gives the count, the sum, the sum of squares and the
// mean; or, for the background, only the count.
int native_attached_moments(lua_State *L) {
  const AttachedImage *attached = object_check(L, 1, &attached_image_class);
  const Region region = peek_image_region(L, 2);
  Segmentation *segmentation = region.map->segmentation;
  luaL_argcheck(L, attached->finest == segmentation_finest(segmentation), 2, "of another pyramid");
  if (segmentation_is_background(segmentation, region.id)) {
    lua_pushinteger(L, (lua_Integer)segmentation_channels(segmentation, region.id).first->count);
    return 1;
  }
  Moments moments;
  engine_check(L, attached_image_moments(attached, segmentation, region.id, &moments));
  push_moments(L, &moments);
  if (moments.count > 0) lua_pushnumber(L, moments_mean(&moments));
  return 3 + (moments.count > 0);
}
