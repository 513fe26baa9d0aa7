#include "pyramid/pyramid.h"

#include "base/error.h"
#include "base/task.h"
#include "base/union_find.h"
#include "image/axes.h"
#include "maps/cell_counts.h"
#include "maps/extract_by_removal.h"
#include "maps/level.h"
#include "maps/removal_kernels.h"

#include <inttypes.h>

static bool reserve_levels(Pyramid *pyramid, size_t count) {
  return (pyramid->levels.count + count <= PYRAMID_MAX_LEVELS ||
          FAIL("a pyramid holds at most %d levels", PYRAMID_MAX_LEVELS)) &&
         VECTOR_RESERVE(&pyramid->levels, count);
}

// Puts a level on top, and takes over its reference. Gives false for NULL, so that it can wrap the
// call that makes the level. Call reserve_levels first.
static bool add_level(Pyramid *pyramid, ImageMap *level) {
  if (level == NULL) return false;
  if (pyramid->levels.count > 0) pyramid_top(pyramid)->above = level;
  pyramid->levels.items[pyramid->levels.count++] = level;
  return true;
}

bool pyramid_init(Pyramid *pyramid, const Image *grey, const Image *labels,
                  const PixelValue *background) {
  if (grey->dimension != 2 && grey->dimension != 3) {
    return FAIL("a pyramid needs a 2D or 3D image, but this one has shape %s%s",
                image_shape_text(grey).text, grey->dimension > 3 ? MORE_AXES_ADVICE : "");
  }
  PartitionOptions options = {.background = background != NULL ? *background : 0,
                              .has_background = background != NULL};
  extract_vertices_ask(&options, grey->dimension, false);
  if (labels->source != NULL) segmentation_ask_measures(&options);
  Segmentation *segmentation = segmentation_new(labels, grey, &options);
  ImageMap *top = segmentation != NULL && reserve_levels(pyramid, 3)
                      ? extract_by_removal(segmentation, image_map_count)
                      : NULL;
  segmentation_release(segmentation);
  if (top == NULL) return false;
  add_level(pyramid, (ImageMap *)map_retain(&top->below->below->map));
  add_level(pyramid, (ImageMap *)map_retain(&top->below->map));
  return add_level(pyramid, top);
}

void pyramid_truncate(Pyramid *pyramid, size_t count) {
  while (pyramid->levels.count > count) {
    ImageMap *top = pyramid->levels.items[--pyramid->levels.count];
    if (top->below != NULL) top->below->above = NULL;
    image_map_release(top);
  }
}

void pyramid_free(Pyramid *pyramid) {
  pyramid_truncate(pyramid, 0);
  VECTOR_FREE(&pyramid->levels);
}

static Segmentation *follow_plan(Segmentation *fine, const Plan *plan) {
  uint32_t *sets = sets_new(fine->count + (size_t)1);
  if (sets == NULL) return NULL;
  for (size_t k = 0; k < plan->count; k++) sets_unite(sets, plan->items[k].a, plan->items[k].b);
  Segmentation *coarse = segmentation_merge(fine, sets);
  memory_free(sets);
  return coarse;
}

bool pyramid_push_plan(Pyramid *pyramid, const Plan *plan) {
  ImageMap *top = pyramid_top(pyramid);
  Segmentation *coarse = reserve_levels(pyramid, 1) ? follow_plan(top->segmentation, plan) : NULL;
  const bool ok = coarse != NULL && add_level(pyramid, level_without_inner_walls(top, coarse));
  segmentation_release(coarse);
  return ok;
}

bool pyramid_complete(Pyramid *pyramid) {
  const size_t before = pyramid->levels.count;
  bool ok = true;
  while (ok && pyramid->levels.count % 3 != 0) {
    const bool edges = pyramid->levels.count % 3 == 1;
    ImageMap *top = pyramid_top(pyramid);
    ok = task_progress("simplifying", edges ? 0 : 0.5) && reserve_levels(pyramid, 1) &&
         add_level(pyramid, edges ? level_without_needless_edges(top)
                                  : level_without_needless_vertices(top));
  }
  if (!ok) pyramid_truncate(pyramid, before);
  return ok;
}

static bool check_kernel(const Pyramid *pyramid, const Kernel *kernel) {
  if (kernel->map != &pyramid_top(pyramid)->map)
    return FAIL("the kernel must be one of the pyramid's top level");
  return (kernel->how == REMOVAL || FAIL("a pyramid takes removal kernels only")) &&
         kernel_validate(kernel);
}

// Fails at the first cell of the kernel that simplifying would keep.
static bool check_needless(const Kernel *kernel, const uint64_t *needless) {
  const Dart limit = kernel->map->limit;
  for (Dart cell = bits_next(kernel->leasts, 0, limit); cell < limit;
       cell = bits_next(kernel->leasts, cell + 1, limit)) {
    if (bits_get(needless, cell)) continue;
    return FAIL("%s %" PRIu64 " must stay, or %s", cell_name(kernel->dimension), cell,
                kernel->dimension == 0 ? "a closed edge would vanish"
                                       : "a face would be disconnected or vanish");
  }
  return true;
}

bool pyramid_push_kernel(Pyramid *pyramid, const Kernel *kernel) {
  if (!check_kernel(pyramid, kernel) || !reserve_levels(pyramid, 1)) return false;
  ImageMap *top = pyramid_top(pyramid);
  uint64_t *turned = NULL;
  uint64_t *needless = kernel->dimension == 0 ? needless_vertices(top, kernel->darts)
                                              : needless_edges(top, kernel->darts, &turned, NULL);
  memory_free(turned);
  if (needless != NULL && check_needless(kernel, needless)) {
    return add_level(pyramid, level_new(top, top->segmentation, kernel->dimension, needless));
  }
  memory_free(needless);
  return false;
}

bool pyramid_plan_kernel(const Pyramid *pyramid, const Kernel *kernel, Plan *plan) {
  const ImageMap *top = pyramid_top(pyramid);
  uint32_t *sets =
      check_kernel(pyramid, kernel) ? sets_new(top->segmentation->count + (size_t)1) : NULL;
  const Dart limit = kernel->map->limit;
  bool ok = sets != NULL;
  for (Dart cell = bits_next(kernel->leasts, 0, limit); ok && cell < limit;
       cell = bits_next(kernel->leasts, cell + 1, limit)) {
    const RegionId a = image_map_region(top, cell);
    const RegionId b = image_map_region(top, map_alpha(&top->map, top->map.dimension, cell));
    sets_unite(sets, a, b);
    const bool outside = a == OUTSIDE || b == OUTSIDE;
    ok = (!outside && !segmentation_is_background(top->segmentation, a > b ? a : b)) ||
         FAIL("%s %" PRIu64 " bounds the %s, which never merges", cell_name(kernel->dimension),
              cell, outside ? "outside" : "background");
  }
  ok = ok && plan_sets(top->segmentation, sets, plan);
  memory_free(sets);
  return ok;
}
