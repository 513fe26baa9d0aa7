// Counts over the voxels of an image, by which the commands describe it and choose their defaults.
#include "image/statistics.h"

#include "bindings/core/arguments.h"
#include "bindings/image/exports.h"
#include "bindings/image/image.h"
#include "regions/segmentation.h"

// statistics(image) gives the fields of a Statistics, in their order
int native_statistics(lua_State *L) {
  const Image *image = peek_image(L, 1);
  Statistics statistics;
  engine_check(L, image_statistics(image, &statistics));
  push_pixel(L, image->type, statistics.low);
  push_pixel(L, image->type, statistics.high);
  const size_t counts[] = {statistics.nans, statistics.infinities, statistics.fractions,
                           statistics.labels};
  for (size_t k = 0; k < 4; k++) lua_pushinteger(L, (lua_Integer)counts[k]);
  return 6;
}

// count_values(image, most)
int native_count_values(lua_State *L) {
  const size_t most = (size_t)check_integer(L, 2, "the most values", 1, LUA_MAXINTEGER);
  size_t count = 0;
  engine_check(L, image_count_values(peek_image(L, 1), most, &count));
  lua_pushinteger(L, (lua_Integer)count);
  return 1;
}

// count_regions(labels), without the cost of a map
int native_count_regions(lua_State *L) {
  Segmentation *segmentation = segmentation_new(peek_image(L, 1), NULL, &(PartitionOptions){0});
  if (segmentation == NULL) raise_engine_error(L);
  lua_pushinteger(L, segmentation->count);
  segmentation_release(segmentation);
  return 1;
}
