// brin.compare: how well two segmentations agree.
#include "image/compare.h"

#include "bindings/core/arguments.h"
#include "bindings/gmap/exports.h"
#include "bindings/gmap/map.h"
#include "bindings/image/exports.h"
#include "bindings/image/image.h"
#include "regions/paint.h"

enum { MOST_IGNORED = 256 };

// A map stands for its region ids.
static const Image *check_labels(lua_State *L, int index) {
  if (object_test(L, index, &map_class) == NULL) return peek_image(L, index);
  const ImageMap *map = peek_image_map(L, index);
  Image **slot = push_image(L);
  return fill_image(L, slot, paint_ids(map->segmentation));
}

static size_t read_ignored(lua_State *L, PixelValue *ignored) {
  if (!push_option(L, 3, "ignore")) return 0;
  if (!lua_istable(L, -1)) {
    ignored[0] = check_number(L, -1, "the label to ignore");
    return 1;
  }
  const size_t count = check_list(L, -1, "ignore");
  if (count > MOST_IGNORED) raise_error(L, "at most %d labels can be ignored", MOST_IGNORED);
  for (size_t k = 0; k < count; k++, lua_pop(L, 1)) {
    lua_rawgeti(L, -1, (lua_Integer)k + 1);
    ignored[k] = check_number(L, -1, "a label to ignore");
  }
  return count;
}

int brin_compare(lua_State *L) {
  static const char *const names[] = {"ignore", NULL};
  check_options(L, 3, names);
  const Image *a = check_labels(L, 1);
  const Image *b = check_labels(L, 2);
  PixelValue ignored[MOST_IGNORED];
  const size_t count = read_ignored(L, ignored);
  Comparison result = {0};
  engine_check(L, image_compare(a, b, ignored, count, &result));
  lua_newtable(L);
  set_number(L, "variation_of_information", result.split + result.merge);
  set_number(L, "split", result.split);
  set_number(L, "merge", result.merge);
  set_number(L, "adapted_rand_error", result.rand_error);
  set_number(L, "precision", result.precision);
  set_number(L, "recall", result.recall);
  set_integer(L, "voxels", (lua_Integer)result.voxels);
  return 1;
}
