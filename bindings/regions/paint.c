// Images in which each voxel has a value of its region.
#include "regions/paint.h"
#include "bindings/core/arguments.h"
#include "bindings/gmap/map.h"
#include "bindings/image/image.h"
#include "bindings/regions/exports.h"
#include "regions/region.h"

static int push_painting(lua_State *L, Image *(*paint)(const Segmentation *segmentation)) {
  const ImageMap *map = peek_image_map(L, 1);
  Image **slot = push_image(L);
  fill_image(L, slot, paint(map->segmentation));
  return 1;
}

int map_method_labels(lua_State *L) {
  refuse_options(L, 2, "labels");
  return push_painting(L, paint_ids);
}

int map_method_means(lua_State *L) {
  refuse_options(L, 2, "means");
  return push_painting(L, paint_means);
}

// paint_main_labels(map)
int native_paint_main_labels(lua_State *L) {
  Segmentation *segmentation = peek_image_map(L, 1)->segmentation;
  Image **slot = push_image(L);
  fill_image(L, slot, paint_main_labels(segmentation));
  return 1;
}

// painted_background(map) gives the number of regions of the background, and whether the outside
// has voxels of its label too.
int native_painted_background(lua_State *L) {
  const Segmentation *segmentation = peek_image_map(L, 1)->segmentation;
  lua_pushinteger(L, segmentation->count - segmentation->object_count);
  lua_pushboolean(L, segmentation->partition->sizes[OUTSIDE] > 0 &&
                         region_shows_background(segmentation, OUTSIDE));
  return 2;
}

// paint(map, values), with a value for each region id from 0, those of the background included.
int native_paint(lua_State *L) {
  const Segmentation *segmentation = peek_image_map(L, 1)->segmentation;
  const Image *values = check_image(L, 2);
  luaL_argcheck(L, values->size == segmentation->count + (size_t)1, 2,
                "not one value for each region");
  Image **slot = push_image(L);
  fill_image(L, slot, paint_values(segmentation, values));
  return 1;
}
