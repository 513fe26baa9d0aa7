// The fields of Region that tell where the region lies.
#include "bindings/gmap/map.h"
#include "bindings/regions/exports.h"
#include "regions/region.h"

typedef struct Place {
  const Partition *partition;
  const Extent *extents;
  double size;
} Place;

// Pushes nil and returns false for a region without voxels.
static bool check_place(lua_State *L, Place *place) {
  const Region self = peek_image_region(L, 1);
  Segmentation *segmentation = self.map->segmentation;
  *place = (Place){segmentation->partition, region_extents(segmentation, self.id),
                   (double)region_moments(segmentation, self.id).count};
  if (place->extents == NULL) raise_engine_error(L);
  if (place->size == 0) lua_pushnil(L);
  return place->size > 0;
}

int region_field_box(lua_State *L) {
  static const char *const names[] = {"from", "to", "shape"};
  Place place;
  if (!check_place(L, &place)) return 1;
  lua_newtable(L);
  for (size_t k = 0; k < 3; k++) {
    lua_newtable(L);
    for (int axis = 0; axis < place.partition->lattice.dimension; axis++) {
      const Extent *extent = &place.extents[axis];
      const int64_t values[] = {extent->low, extent->high, extent->high - extent->low + 1};
      lua_pushinteger(L, values[k]);
      lua_rawseti(L, -2, axis + 1);
    }
    lua_setfield(L, -2, names[k]);
  }
  return 1;
}

int region_field_centroid(lua_State *L) {
  Place place;
  if (!check_place(L, &place)) return 1;
  lua_newtable(L);
  for (int axis = 0; axis < place.partition->lattice.dimension; axis++) {
    lua_pushnumber(L, (double)place.extents[axis].sum / place.size);
    lua_rawseti(L, -2, axis + 1);
  }
  return 1;
}

int region_field_position(lua_State *L) {
  Place place;
  if (!check_place(L, &place)) return 1;
  partition_warn_of_unknown_steps(place.partition);
  const Geometry *geometry = &place.partition->geometry;
  lua_newtable(L);
  for (int k = 0; k < 3; k++) {
    double coordinate = geometry->origin[k];
    for (int axis = 0; axis < 3 && axis < place.partition->lattice.dimension; axis++) {
      coordinate += geometry->direction[axis][k] * geometry->spacing[axis] *
                    (double)place.extents[axis].sum / place.size;
    }
    lua_pushnumber(L, coordinate);
    lua_rawseti(L, -2, k + 1);
  }
  return 1;
}
