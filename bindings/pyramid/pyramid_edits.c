// The operations from which stdlib/pyramid/pyramid.lua builds the methods that change a Pyramid. A
// plan is a list of merges of regions, which is made first and then pushed as a new level.
#include "base/union_find.h"
#include "bindings/core/arguments.h"
#include "bindings/gmap/exports.h"
#include "bindings/gmap/kernel.h"
#include "bindings/image/image.h"
#include "bindings/pyramid/exports.h"
#include "bindings/pyramid/merging.h"
#include "bindings/pyramid/pyramid.h"
#include "bindings/regions/exports.h"
#include "bindings/regions/region_measures.h"

// family(map or pyramid) gives the table that the levels share (see gmap/map.h), or nil.
int native_family(lua_State *L) {
  const bool of_map = object_test(L, 1, &map_class) != NULL;
  if (!of_map) check_pyramid(L, 1);
  lua_getiuservalue(L, 1, of_map ? MAP_FAMILY : 1);
  return 1;
}

// regions_key(map) gives a value that is equal for the levels that have the same regions.
int native_regions_key(lua_State *L) {
  lua_pushlightuserdata(L, peek_image_map(L, 1)->segmentation);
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

// plan_kernel(pyramid, kernel) gives the plan for a kernel of the (n-1)-cells between regions.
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

// push_kernel(pyramid, kernel) adds a level without the cells of a kernel of dimension below n-1.
int native_push_kernel(lua_State *L) {
  Pyramid *pyramid = check_pyramid(L, 1);
  const Kernel *kernel = check_kernel(L, 2);
  const int walls = pyramid_top(pyramid)->map.dimension - 1;
  luaL_argcheck(L, kernel->dimension != walls, 2, "a kernel of walls");
  engine_check(L, pyramid_push_kernel(pyramid, kernel));
  return 0;
}

// complete(pyramid) adds the levels that simplify the top.
int native_complete(lua_State *L) {
  engine_check(L, pyramid_complete(check_pyramid(L, 1)));
  return 0;
}

static void drop_levels(lua_State *L, int index, size_t count) {
  Pyramid *pyramid = check_pyramid(L, index);
  lua_getiuservalue(L, index, 1);
  for (size_t level = count; level < pyramid->levels.count; level++) {
    lua_pushnil(L);
    lua_rawsetp(L, -2, pyramid->levels.items[level]);
  }
  lua_pop(L, 1);
  pyramid_truncate(pyramid, count);
}

// truncate(pyramid, height) drops the levels above that height.
int native_truncate(lua_State *L) {
  drop_levels(L, 1, (size_t)check_integer(L, 2, "the height", 2, LUA_MAXINTEGER) + 1);
  return 0;
}

// transaction(method, pyramid, ...) locks the pyramid for the call, and drops the new levels if it
// fails. This is C, because Ctrl-C could cut a clean-up in Lua short.
int native_transaction(lua_State *L) {
  PyramidObject *self = (PyramidObject *)check_pyramid(L, 2);
  if (self->busy) raise_error(L, "a criterion cannot change the pyramid that it is merging");
  const size_t levels = self->pyramid.levels.count;
  lua_pushvalue(L, 2);
  lua_insert(L, 1);
  self->busy = true;
  const int status = lua_pcall(L, lua_gettop(L) - 2, 1, 0);
  self->busy = false;
  if (status == LUA_OK) return 1;
  drop_levels(L, 1, levels);
  return lua_error(L);
}

// attach_image(pyramid, image) gives an AttachedImage.
int native_attach_image(lua_State *L) {
  const Image layout = partition_layout(pyramid_top(check_pyramid(L, 1))->segmentation->partition);
  const Image *image = peek_aligned_image(L, 2, &layout, "the attached image and the pyramid");
  AttachedImage *attached = object_new(L, &attached_image_class, sizeof(AttachedObject));
  lua_pushvalue(L, 2);
  lua_setiuservalue(L, -2, 1);
  engine_check(
      L, attached_image_init(attached, pyramid_top(check_pyramid(L, 1))->segmentation, image));
  return 1;
}

// attached_quantile(attached image, contact, q) gives nil for a contact with the outside or the
// background.
int native_attached_quantile(lua_State *L) {
  AttachedObject *self = object_check(L, 1, &attached_image_class);
  const Handle *contact = check_handle(L, 2, &contact_class);
  const double q = check_quantile(L, 3);
  Segmentation *segmentation = ((ImageMap *)*contact->map)->segmentation;
  luaL_argcheck(L, self->attached.finest == segmentation_finest(segmentation), 2,
                "of another pyramid");
  if (self->valued != segmentation) {
    segmentation_release(self->valued);
    self->valued = NULL;
    contact_values_free(&self->values);
    if (!contact_values_find(&self->values, &self->attached, segmentation)) raise_engine_error(L);
    self->valued = segmentation_retain(segmentation);
  }
  ValueSet *set = &self->values.sets[(uint32_t)contact->tag];
  lua_pushnil(L);
  if (set->count > 0) lua_pushnumber(L, value_set_quantile(set, q));
  return 1;
}

// attached_moments(attached image, region) gives the count, the sum, the sum of squares and the
// mean; or, for the background, only the count.
int native_attached_moments(lua_State *L) {
  const AttachedImage *attached = object_check(L, 1, &attached_image_class);
  const Region region = check_region(L, 2);
  Segmentation *segmentation = region.map->segmentation;
  luaL_argcheck(L, attached->finest == segmentation_finest(segmentation), 2, "of another pyramid");
  if (segmentation_is_background(segmentation, region.id)) {
    lua_pushinteger(L, (lua_Integer)segmentation->moments[region.id].count);
    return 1;
  }
  Moments moments;
  engine_check(L, attached_image_moments(attached, segmentation, region.id, &moments));
  push_moments(L, &moments);
  if (moments.count > 0) lua_pushnumber(L, moments_mean(&moments));
  return 3 + (moments.count > 0);
}
