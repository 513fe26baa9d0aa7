// The areas and curvatures of the smooth surfaces of regions, contacts and segments.
#include "measures/surface_areas.h"

#include "bindings/core/arguments.h"
#include "bindings/gmap/map.h"
#include "bindings/image/image.h"
#include "bindings/regions/columns.h"
#include "bindings/regions/contact.h"
#include "bindings/regions/exports.h"
#include "regions/region.h"

static double check_surface_area(lua_State *L, Segmentation *segmentation, RegionId region) {
  double area = 0;
  engine_check(L, region_surface_area(segmentation, region, &area));
  partition_warn_of_unknown_steps(segmentation->partition);
  return area;
}

int region_field_surface_area(lua_State *L) {
  const Region self = peek_image_region(L, 1);
  lua_pushnumber(L, check_surface_area(L, self.map->segmentation, self.id));
  return 1;
}

int region_field_sphericity(lua_State *L) {
  const Region self = peek_image_region(L, 1);
  Segmentation *segmentation = self.map->segmentation;
  const Partition *partition = segmentation->partition;
  if (self.id == OUTSIDE) {
    lua_pushnil(L);
    return 1;
  }
  const double volume =
      (double)region_moments(segmentation, self.id).count * voxel_volume(partition);
  lua_pushnumber(L, sphericity(partition->lattice.dimension, volume,
                               check_surface_area(L, segmentation, self.id)));
  return 1;
}

static SurfaceMeasures check_contact_surface(lua_State *L) {
  const Contact *contact = check_contact(L, 1);
  const ImageMap *map = peek_regions(L, push_owner(L, 1));
  as_image_map(L, (Map *)&map->map);
  SurfaceMeasures measures = {0};
  engine_check(L, contact_surface(map->segmentation, contact->a, contact->b, &measures));
  partition_warn_of_unknown_steps(map->segmentation->partition);
  return measures;
}

int contact_field_surface_area(lua_State *L) {
  lua_pushnumber(L, check_contact_surface(L).area);
  return 1;
}

int contact_field_mean_curvature(lua_State *L) {
  lua_pushnumber(L, check_contact_surface(L).mean_curvature);
  return 1;
}

static void release_segmentation(void *scratch) {
  segmentation_release(*(Segmentation **)scratch);
}

// group_surfaces(map, firsts) measures unions of regions as if they were merged. `firsts` lists,
// for each object, the least id in its union. It gives two tables: the area of each union, by that
// id; and by the key a << 32 | b of two such ids a < b, the area and the mean curvature of their
// contact, as a list.
int native_group_surfaces(lua_State *L) {
  Segmentation *regions = peek_image_map(L, 1)->segmentation;
  luaL_checktype(L, 2, LUA_TTABLE);
  uint32_t *sets = push_column(L, regions->count + (size_t)1, PIXEL_UINT32)->data;
  uint32_t *firsts = push_column(L, regions->count + (size_t)1, PIXEL_UINT32)->data;
  for (size_t id = 0; id <= regions->count; id++) {
    sets[id] = (RegionId)id;
    if (id == OUTSIDE || id > regions->object_count) continue;
    lua_rawgeti(L, 2, (lua_Integer)id);
    sets[id] = (RegionId)check_integer(L, -1, "the first region", 1, (lua_Integer)id);
    lua_pop(L, 1);
  }
  Segmentation **slot = scratch_new(L, sizeof(Segmentation *), release_segmentation);
  Segmentation *unions = *slot = segmentation_merge(regions, sets);
  const SurfaceMeasures *measures = unions != NULL ? segmentation_surfaces(unions) : NULL;
  engine_check(L, measures != NULL);
  for (RegionId id = regions->count; id > OUTSIDE; id--) firsts[sets[id]] = id;
  lua_newtable(L);
  for (size_t id = 1; id <= unions->object_count; id++) {
    lua_pushnumber(L, check_surface_area(L, unions, (RegionId)id));
    lua_rawseti(L, -2, firsts[id]);
  }
  lua_newtable(L);
  for (size_t k = 0; k < unions->contacts.list.count; k++) {
    const Contact *contact = &unions->contacts.list.items[k];
    if (!segmentation_joins_objects(unions, contact)) continue;
    lua_createtable(L, 2, 0);
    lua_pushnumber(L, measures[k].area);
    lua_rawseti(L, -2, 1);
    lua_pushnumber(L, measures[k].mean_curvature);
    lua_rawseti(L, -2, 2);
    lua_rawseti(L, -2, (lua_Integer)pair_key(firsts[contact->a], firsts[contact->b]));
  }
  return 2;
}

// sphericity(dimension, volume, area)
int native_sphericity(lua_State *L) {
  const int dimension = (int)check_integer(L, 1, "the dimension", 2, 3);
  lua_pushnumber(L, sphericity(dimension, luaL_checknumber(L, 2), luaL_checknumber(L, 3)));
  return 1;
}
