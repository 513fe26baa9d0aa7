// The intensity columns of the tables of stdlib/regions/.
#include "regions/intensities.h"

#include "bindings/core/arguments.h"
#include "bindings/gmap/map.h"
#include "bindings/image/image.h"
#include "bindings/regions/exports.h"

#include <string.h>

static void release_groups(void *scratch) {
  memory_free(*(uint32_t **)scratch);
}

// intensities(map, grey, groups) takes a list with a number from 1 for each object. It gives four
// 1D images, which have the mean, the squared error, the minimum and the maximum under each number.
int native_intensities(lua_State *L) {
  const Segmentation *segmentation = peek_image_map(L, 1)->segmentation;
  const uint32_t objects = segmentation->object_count;
  luaL_argcheck(L, check_list(L, 3, "the groups") == objects, 3, "not one for each object");
  uint32_t **groups = scratch_new(L, sizeof *groups, release_groups);
  *groups = memory_zeroed(objects + (size_t)1, sizeof **groups);
  engine_check(L, *groups != NULL);
  for (RegionId region = 1; region <= objects; region++, lua_pop(L, 1)) {
    lua_rawgeti(L, 3, region);
    (*groups)[region] = (uint32_t)check_integer(L, -1, "a group", 1, objects);
  }
  const Image layout = partition_layout(segmentation->partition);
  const Image *grey = peek_aligned_image(L, 2, &layout, "the grey image and the labels");
  if (memcmp(layout.shape, grey->shape, sizeof layout.shape) != 0) {
    raise_error(L, "the labels have shape %s, but the grey image has shape %s",
                image_shape_text(&layout).text, image_shape_text(grey).text);
  }
  Image **slots[4];
  for (size_t k = 0; k < 4; k++) slots[k] = push_image(L);
  Intensities found = {0};
  const bool ok = intensities_find(&found, segmentation, grey, *groups, objects + (size_t)1);
  *slots[0] = found.means;
  *slots[1] = found.errors;
  *slots[2] = found.minima;
  *slots[3] = found.maxima;
  engine_check(L, ok);
  return 4;
}
