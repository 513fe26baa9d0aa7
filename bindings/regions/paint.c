// Images in which each voxel has a value of its region.
#include "regions/paint.h"
#include "bindings/core/arguments.h"
#include "bindings/gmap/map.h"
#include "bindings/image/exports.h"
#include "bindings/image/image.h"
#include "bindings/regions/columns.h"
#include "bindings/regions/exports.h"
#include "image/grids.h"
#include "image/picture.h"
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

// picture_of_means(map, grey, labels) takes the result of map:labels(), for a map whose outside has
// no voxels but those of the background. It gives what brin.picture draws with those labels and
// with map:means() as the paint, but paints no second image for that.
int native_picture_of_means(lua_State *L) {
  const Segmentation *segmentation = peek_image_map(L, 1)->segmentation;
  Image grey = *peek_squeezed_image(L, 2);
  const Image *labels = peek_aligned_image(L, 3, &grey, "the labels and the grey image");
  grey.geometry = grids_shared_geometry(&grey, labels);
  Image *means = push_column(L, segmentation->object_count + (size_t)1, PIXEL_FLOAT64);
  if (segmentation->partition->has_background)
    image_set(means, 0, segmentation->partition->background);
  for (RegionId region = 1; region < means->size; region++) {
    const Moments moments = region_moments(segmentation, region);
    image_set(means, region, moments_mean(&moments));
  }
  const PictureOptions options = {.labels = labels,
                                  .paint_by_label = means,
                                  .at = {grey.shape[0] / 2, grey.shape[1] / 2, grey.shape[2] / 2}};
  Picture **slot = object_new(L, &picture_class, sizeof(Picture *));
  *slot = picture_of_slices(&grey, &options);
  engine_check(L, *slot != NULL);
  return 1;
}
