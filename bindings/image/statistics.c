// The module `brin.survey`: what `brin info` tells of a file, beyond the fields of an Image.
#include "image/statistics.h"

#include "bindings/core/arguments.h"
#include "bindings/core/module.h"
#include "bindings/image/image.h"
#include "io/contours/contour_files.h"
#include "io/image_files.h"
#include "io/meshes/polygon_files.h"
#include "regions/segmentation.h"

// is_mesh(path), by its name
static int survey_is_mesh(lua_State *L) {
  lua_pushboolean(L, polygons_named(check_string(L, 1, "the path")));
  return 1;
}

// is_contours(path)
static int survey_is_contours(lua_State *L) {
  lua_pushboolean(L, structures_recognized(check_string(L, 1, "the path")));
  return 1;
}

// open(path, options) gives the image, its format's name, and whether the file states an
// orientation
static int survey_open(lua_State *L) {
  const char *path = check_string(L, 1, "the path");
  const ReadOptions options = check_open_options(L, 2);
  const char *format = NULL;
  Image **slot = push_image(L);
  const NiftiForms *forms =
      &fill_image(L, slot, image_open(path, &options, &format))->geometry.nifti;
  lua_pushstring(L, format);
  lua_pushboolean(L, !forms->present || forms->sform_code > 0 || forms->qform_code > 0);
  return 3;
}

// voxels(image) gives the fields of a Statistics, in their order
static int survey_voxels(lua_State *L) {
  const Image *image = peek_image(L, 1);
  Statistics survey;
  engine_check(L, image_statistics(image, &survey));
  push_pixel(L, image->type, survey.low);
  push_pixel(L, image->type, survey.high);
  const size_t counts[] = {survey.nans, survey.infinities, survey.fractions, survey.labels};
  for (size_t k = 0; k < 4; k++) lua_pushinteger(L, (lua_Integer)counts[k]);
  return 6;
}

// count_values(image, most)
static int survey_count_values(lua_State *L) {
  const size_t most = (size_t)check_integer(L, 2, "the most values", 1, LUA_MAXINTEGER);
  size_t count = 0;
  engine_check(L, image_count_values(peek_image(L, 1), most, &count));
  lua_pushinteger(L, (lua_Integer)count);
  return 1;
}

// count_regions(labels), without the cost of a map
static int survey_count_regions(lua_State *L) {
  Segmentation *segmentation = segmentation_new(peek_image(L, 1), NULL, &(PartitionOptions){0});
  if (segmentation == NULL) raise_engine_error(L);
  lua_pushinteger(L, segmentation->count);
  segmentation_release(segmentation);
  return 1;
}

int open_statistics(lua_State *L) {
  static const luaL_Reg functions[] = {{"is_mesh", survey_is_mesh},
                                       {"is_contours", survey_is_contours},
                                       {"open", survey_open},
                                       {"voxels", survey_voxels},
                                       {"count_values", survey_count_values},
                                       {"count_regions", survey_count_regions},
                                       {NULL, NULL}};
  luaL_newlib(L, functions);
  return 1;
}
