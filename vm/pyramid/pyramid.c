#include "pyramid/pyramid.h"

#include "base/error.h"
#include "base/task.h"
#include "base/union_find.h"
#include "gmap/count.h"
#include "maps/cell_counts.h"
#include "maps/extract_by_removal.h"
#include "maps/level.h"
#include "maps/removal_kernels.h"
#include "pyramid/cell_segmentation.h"
#include "pyramid/stored_level.h"

#include <inttypes.h>

#define USE_A_PYRAMID_OF_THE_LEVEL "brin.pyramid(level) starts a pyramid that takes any kernel"

enum { VERTICES = 1, EDGES = 2 };

static int dimension_of(const Pyramid *pyramid) {
  return pyramid_top(pyramid)->map.dimension;
}

// All the dimensions at which a map is simplified.
static Involutions below_highest(const Map *map) {
  return (1U << map->dimension) - 1;
}

// The dimension n-1 as a set, which is empty for a 0-G-map.
static Involutions walls_of(const Map *map) {
  return 1U << map->dimension >> 1;
}

static bool reserve_levels(Pyramid *pyramid, size_t count) {
  return (pyramid->levels.count + count <= PYRAMID_MAX_LEVELS ||
          FAIL("a pyramid holds at most %d levels", PYRAMID_MAX_LEVELS)) &&
         VECTOR_RESERVE(&pyramid->levels, count);
}

// Puts a level on top, and takes over its reference. Gives false for NULL, so that it can wrap the
// call that makes the level. Call reserve_levels first.
static bool add_level(Pyramid *pyramid, ImageMap *level, LevelStep step, Involutions simplified) {
  if (level == NULL) return false;
  const size_t number = pyramid->levels.count++;
  pyramid->levels.items[number] = level;
  if (level->below != NULL) level->below->above = level;
  level->level = (int)number;
  level->step = step;
  level->simplified = simplified;
  if (number > 0 && level->below != NULL)
    level->stage = level->below->stage + level->below->ends_stage;
  level->ends_stage =
      pyramid->one_level ||
      (pyramid_is_masked(pyramid) ? number % 3 == 2
                                  : (simplified & VERTICES) != 0 || level->map.dimension == 0);
  return true;
}

static bool start_masked(Pyramid *pyramid, Segmentation *finest) {
  ImageMap *top = extract_by_removal(finest, image_map_count);
  if (top == NULL) return false;
  ImageMap *linels = top->below;
  if (pyramid->one_level) {
    // Retrieval still finds the surfels and the linels in these two maps.
    linels->below->above = linels;
    linels->below->level = -2;
    linels->level = -1;
    return add_level(pyramid, top, STEP_FIRST, below_highest(&top->map));
  }
  add_level(pyramid, (ImageMap *)map_retain(&linels->below->map), STEP_FIRST, walls_of(&top->map));
  add_level(pyramid, (ImageMap *)map_retain(&linels->map), STEP_FIRST, EDGES);
  return add_level(pyramid, top, STEP_FIRST, VERTICES);
}

static bool start_stored(Pyramid *pyramid, Segmentation *finest) {
  ImageMap *surfels = (ImageMap *)surfel_map_new(finest, image_map_count);
  if (surfels == NULL) return false;
  const Involutions all = below_highest(&surfels->map);
  const Involutions walls = walls_of(&surfels->map);
  bool ok = image_map_load(surfels);
  if (ok && pyramid->one_level) {
    surfels->level = -1;
    ok =
        add_level(pyramid, stored_level_simplified(surfels, finest, all & ~walls), STEP_FIRST, all);
  } else if (ok) {
    ok = add_level(pyramid, (ImageMap *)map_retain(&surfels->map), STEP_FIRST, walls) &&
         pyramid_complete(pyramid);
    for (size_t k = 0; k < pyramid->levels.count; k++) pyramid->levels.items[k]->step = STEP_FIRST;
  }
  image_map_release(surfels);
  return ok;
}

bool pyramid_start(Pyramid *pyramid, Segmentation *finest) {
  const int n = finest->partition->lattice.dimension;
  return reserve_levels(pyramid, 3) &&
         (n == 2 || n == 3 ? start_masked(pyramid, finest) : start_stored(pyramid, finest));
}

bool pyramid_init(Pyramid *pyramid, const Image *grey, const Image *labels,
                  const PixelValue *background) {
  PartitionOptions options = {.background = background != NULL ? *background : 0,
                              .has_background = background != NULL};
  if (grey->dimension == 2 || grey->dimension == 3)
    extract_vertices_ask(&options, grey->dimension, false);
  if (labels->source != NULL) segmentation_ask_measures(&options);
  Segmentation *finest = segmentation_new(labels, grey, &options);
  const bool ok = finest != NULL && pyramid_start(pyramid, finest);
  segmentation_release(finest);
  return ok;
}

bool pyramid_start_on_map(Pyramid *pyramid, const Map *map, const Image *values) {
  if (!reserve_levels(pyramid, 1) ||
      !add_level(pyramid, stored_level_of_map(map, values), STEP_FIRST, 0))
    return false;
  pyramid_top(pyramid)->ends_stage = true;
  return true;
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

// A masked level that takes several steps is made one step at a time. `made` is the result of the
// steps so far, or the top before the first. Gives `next`, which is made from `made` and now stands
// for both, or NULL if `next` is NULL.
static ImageMap *take_step(const Pyramid *pyramid, ImageMap *made, ImageMap *next) {
  if (made == pyramid_top(pyramid)) return next;
  if (next != NULL) level_absorb_below(next);
  image_map_release(made);
  return next;
}

// Goes on from `made`, as take_step does, without the needless cells of the `dimensions`.
static ImageMap *simplify_masked(const Pyramid *pyramid, ImageMap *made, Involutions dimensions) {
  if (made != NULL && (dimensions & EDGES) != 0)
    made = take_step(pyramid, made, level_without_needless_edges(made));
  if (made != NULL && (dimensions & VERTICES) != 0)
    made = take_step(pyramid, made, level_without_needless_vertices(made));
  if (made == NULL || made != pyramid_top(pyramid)) return made;
  return level_new(made, made->segmentation, 0, bits_new(made->map.limit));
}

bool pyramid_push_segmentation(Pyramid *pyramid, Segmentation *coarser) {
  if (!reserve_levels(pyramid, 1)) return false;
  ImageMap *top = pyramid_top(pyramid);
  const Involutions walls = walls_of(&top->map);
  const Involutions dimensions = pyramid->one_level ? below_highest(&top->map) : walls;
  ImageMap *level =
      pyramid_is_masked(pyramid)
          ? simplify_masked(pyramid, level_without_inner_walls(top, coarser), dimensions & ~walls)
          : stored_level_simplified(top, coarser, dimensions);
  return add_level(pyramid, level, STEP_MERGE, dimensions);
}

// The regions of `fine` after the merges of the plan, still without their contacts.
static Segmentation *follow_plan(Segmentation *fine, const Plan *plan) {
  uint32_t *sets = sets_new(fine->count + (size_t)1);
  if (sets == NULL) return NULL;
  for (size_t k = 0; k < plan->count; k++) sets_unite(sets, plan->items[k].a, plan->items[k].b);
  Segmentation *coarse = segmentation_merge(fine, sets);
  memory_free(sets);
  return coarse;
}

// An image has its contacts from its voxels. Those of a map pass from level to level, since a
// contraction can change them.
static bool pass_contacts(const ImageMap *top, Segmentation *coarse) {
  return top->map.ops->of_image || segmentation_inherit_contacts(coarse, top->segmentation);
}

bool pyramid_push_plan(Pyramid *pyramid, const Plan *plan) {
  const ImageMap *top = pyramid_top(pyramid);
  Segmentation *coarse = follow_plan(top->segmentation, plan);
  const bool ok =
      coarse != NULL && pass_contacts(top, coarse) && pyramid_push_segmentation(pyramid, coarse);
  segmentation_release(coarse);
  return ok;
}

bool pyramid_push_simplified(Pyramid *pyramid, Involutions dimensions) {
  if (!reserve_levels(pyramid, 1)) return false;
  ImageMap *top = pyramid_top(pyramid);
  return add_level(pyramid,
                   pyramid_is_masked(pyramid)
                       ? simplify_masked(pyramid, top, dimensions)
                       : stored_level_simplified(top, top->segmentation, dimensions),
                   STEP_SIMPLIFY, dimensions);
}

// The dimensions at which the top may have needless cells. An image has no inner walls.
static Involutions unsimplified(const Pyramid *pyramid) {
  const ImageMap *level = pyramid_top(pyramid);
  Involutions left = below_highest(&level->map);
  if (level->map.ops->of_image) left &= ~walls_of(&level->map);
  for (;; level = level->below) {
    left &= ~level->simplified;
    if (level->level == 0 || level->step == STEP_MERGE || level->step == STEP_KERNEL) return left;
  }
}

// The dimensions that the next level simplifies. The last level of a segmentation takes all that
// are left, and a masked segmentation has three levels, however many of them were pushed by hand.
static Involutions next_dimensions(const Pyramid *pyramid) {
  const Involutions left = unsimplified(pyramid);
  if (pyramid->one_level) return left;
  if (!pyramid_is_masked(pyramid)) return left != 0 ? 1U << word_highest(left) : VERTICES;
  const size_t place = pyramid->levels.count % 3;
  return place == 0 ? 0 : place == 1 ? EDGES : left | VERTICES;
}

bool pyramid_complete(Pyramid *pyramid) {
  const size_t before = pyramid->levels.count;
  bool ok = true;
  while (ok && !pyramid_top(pyramid)->ends_stage) {
    ok = task_progress("simplifying", pyramid->levels.count == before ? 0 : 0.5) &&
         pyramid_push_simplified(pyramid, next_dimensions(pyramid));
  }
  if (!ok) pyramid_truncate(pyramid, before);
  return ok;
}

// Tells whether simplifying has changed a level. Joining the halves of a sphere drops no dart.
static bool differs(Map *level, Map *simplified, bool *different) {
  uint64_t faces[2] = {0};
  *different = level->size != simplified->size;
  if (*different || level->dimension < 2) return true;
  if (!map_count(level, 2, &faces[0]) || !map_count(simplified, 2, &faces[1])) return false;
  *different = faces[0] != faces[1];
  return true;
}

bool pyramid_simplify(Pyramid *pyramid) {
  ImageMap *top = pyramid_top(pyramid);
  if (!top->ends_stage || unsimplified(pyramid) == 0) return pyramid_complete(pyramid);
  const size_t before = pyramid->levels.count;
  bool different = false;
  const bool ok = pyramid_push_simplified(pyramid, next_dimensions(pyramid)) &&
                  pyramid_complete(pyramid) &&
                  differs(&top->map, &pyramid_top(pyramid)->map, &different);
  if (!ok || !different) pyramid_truncate(pyramid, before);
  return ok;
}

static bool check_kernel(const Pyramid *pyramid, const Kernel *kernel) {
  if (kernel->map != &pyramid_top(pyramid)->map)
    return FAIL("the kernel must be one of the pyramid's top level");
  if (kernel->how != REMOVAL && pyramid_is_masked(pyramid)) {
    return FAIL("a pyramid takes removal kernels only, if it is that of a 2D or 3D image: %s",
                USE_A_PYRAMID_OF_THE_LEVEL);
  }
  return kernel_validate(kernel);
}

// The darts of the (n-1)-cells that a kernel removes, or NULL.
static const uint64_t *removed_walls(const Kernel *kernel) {
  const int n = kernel->map->dimension;
  return kernel->how == REMOVAL && n > 0 ? kernel_darts(kernel, n - 1) : NULL;
}

bool pyramid_plan_kernel(const Pyramid *pyramid, const Kernel *kernel, Plan *plan) {
  if (!check_kernel(pyramid, kernel)) return false;
  const uint64_t *walls = removed_walls(kernel);
  if (walls == NULL) return true;
  const ImageMap *top = pyramid_top(pyramid);
  const int n = top->map.dimension;
  uint32_t *sets = sets_new(top->segmentation->count + (size_t)1);
  const Dart limit = kernel->map->limit;
  bool ok = sets != NULL;
  for (Dart cell = bits_next(kernel->leasts, 0, limit); ok && cell < limit;
       cell = bits_next(kernel->leasts, cell + 1, limit)) {
    if (!bits_get(walls, cell)) continue;
    const RegionId a = image_map_region(top, cell);
    const RegionId b = image_map_region(top, map_alpha(&top->map, n, cell));
    sets_unite(sets, a, b);
    const bool outside = a == OUTSIDE || b == OUTSIDE;
    ok = (!outside && !segmentation_is_background(top->segmentation, a > b ? a : b)) ||
         FAIL("%s %" PRIu64 " bounds the %s, which never merges", cell_name(n - 1), cell,
              outside ? "outside" : "background");
  }
  ok = ok && plan_sets(top->segmentation, sets, plan);
  memory_free(sets);
  return ok;
}

// Fails at the first i-cell of the kernel that simplifying `level` would keep, or that has lost
// darts with a wall that the kernel does not hold.
static bool check_needless(const Kernel *kernel, int i, const ImageMap *level,
                           const uint64_t *needless) {
  const uint64_t *darts = kernel_darts(kernel, i);
  const Dart limit = kernel->map->limit;
  for (Dart dart = bits_next(darts, 0, limit); dart < limit;
       dart = bits_next(darts, dart + 1, limit)) {
    if (!map_has(&level->map, dart)) {
      return FAIL("the %s of dart %" PRIu64 " lies on another %s between the regions that merge: "
                  "push the %s first",
                  cell_name(i), dart, cell_name(level->map.dimension - 1),
                  cell_name_plural(level->map.dimension - 1));
    }
    if (bits_get(needless, dart)) continue;
    return FAIL("%s %" PRIu64 " must stay, or %s; %s", cell_name(i), dart,
                i == 0 ? "a closed edge would vanish" : "a face would be disconnected or vanish",
                USE_A_PYRAMID_OF_THE_LEVEL);
  }
  return true;
}

// The darts of those of the chosen edges or vertices of a masked level that are needless.
static uint64_t *needless_among(const ImageMap *level, int i, const uint64_t *chosen) {
  uint64_t *turned = NULL;
  uint64_t *needless =
      i == 0 ? needless_vertices(level, chosen) : needless_edges(level, chosen, &turned, NULL);
  memory_free(turned);
  return needless;
}

// A masked level without the kernel's i-cells, which are edges or vertices and must be needless.
static ImageMap *without_needless(ImageMap *level, const Kernel *kernel, int i) {
  uint64_t *needless = needless_among(level, i, kernel_darts(kernel, i));
  if (needless != NULL && check_needless(kernel, i, level, needless))
    return level_new(level, level->segmentation, i, needless);
  memory_free(needless);
  return NULL;
}

static ImageMap *masked_without_kernel(const Pyramid *pyramid, const Kernel *kernel,
                                       Segmentation *segmentation) {
  ImageMap *made = pyramid_top(pyramid);
  if (removed_walls(kernel) != NULL) made = level_without_inner_walls(made, segmentation);
  for (int i = dimension_of(pyramid) - 2; made != NULL && i >= 0; i--) {
    if (kernel_darts(kernel, i) != NULL)
      made = take_step(pyramid, made, without_needless(made, kernel, i));
  }
  return simplify_masked(pyramid, made, 0);
}

// Fails unless a stored level of an image has the surfaces that its regions have in the image. They
// are its n-cells, and its components tell which region encloses which.
static bool check_surfaces(ImageMap *level) {
  ImageMap *model =
      stored_level_simplified(level->below, level->segmentation, walls_of(&level->map));
  bool ok = model != NULL;
  for (int i = level->map.dimension; ok && i <= level->map.dimension + 1; i++) {
    uint64_t counts[2] = {0};
    ok = map_count(&level->map, i, &counts[0]) && map_count(&model->map, i, &counts[1]) &&
         (counts[0] == counts[1] || FAIL("this kernel would change the surfaces of a region: %s",
                                         USE_A_PYRAMID_OF_THE_LEVEL));
  }
  const int n = level->map.dimension;
  for (Dart dart = map_next(&level->map, NO_DART); ok && dart != NO_DART;
       dart = map_next(&level->map, dart)) {
    ok =
        image_map_region(level, dart) != image_map_region(level, map_alpha(&level->map, n, dart)) ||
        FAIL("this kernel would leave a %s inside a region: push the %s by themselves",
             cell_name(n - 1), cell_name_plural(n - 1));
  }
  image_map_release(model);
  return ok;
}

static ImageMap *stored_without_kernel(ImageMap *top, const Kernel *kernel,
                                       Segmentation *segmentation) {
  ImageMap *level = stored_level_without_kernel(top, segmentation, kernel);
  bool ok = level != NULL;
  if (ok && top->map.ops->of_image) {
    ok = check_surfaces(level);
  } else if (ok && segmentation != top->segmentation) {
    ok = kernel->how == REMOVAL ? pass_contacts(top, segmentation) : level_find_contacts(level);
  }
  if (ok) return level;
  image_map_release(level);
  return NULL;
}

bool pyramid_push_kernel(Pyramid *pyramid, const Kernel *kernel, const Plan *plan) {
  if (!check_kernel(pyramid, kernel) || !reserve_levels(pyramid, 1)) return false;
  ImageMap *top = pyramid_top(pyramid);
  const bool of_image = top->map.ops->of_image;
  const bool has_walls = removed_walls(kernel) != NULL;
  if (of_image && has_walls && kernel->dimension != SEVERAL_DIMENSIONS)
    return pyramid_push_plan(pyramid, plan);
  // A contraction keeps the regions of a map, but not their contacts.
  Segmentation *segmentation = has_walls || (!of_image && kernel->how == CONTRACTION)
                                   ? follow_plan(top->segmentation, plan)
                                   : segmentation_retain(top->segmentation);
  if (segmentation == NULL) return false;
  ImageMap *level = pyramid_is_masked(pyramid)
                        ? masked_without_kernel(pyramid, kernel, segmentation)
                        : stored_without_kernel(top, kernel, segmentation);
  segmentation_release(segmentation);
  return add_level(pyramid, level, STEP_KERNEL, 0);
}

// A masked level without those of the i-cells at the origins that are needless.
static ImageMap *without_cells_at(ImageMap *level, int i, const IndexList *origins) {
  uint64_t *chosen = bits_new(level->map.limit);
  IndexList cell = {0};
  bool ok = chosen != NULL;
  for (size_t k = 0; ok && k < origins->count; k++) {
    Dart dart = NO_DART;
    ok = image_map_fate(level, origins->items[k], &dart) != SURVIVES || bits_get(chosen, dart) ||
         orbit_mark(&level->map, cell_involutions(&level->map, i), dart, chosen, &cell);
  }
  uint64_t *needless = ok ? needless_among(level, i, chosen) : NULL;
  memory_free(chosen);
  VECTOR_FREE(&cell);
  return level_new(level, level->segmentation, i, needless);
}

bool pyramid_push_needless(Pyramid *pyramid, Segmentation *segmentation,
                           const IndexList origins[2]) {
  if (!reserve_levels(pyramid, 1)) return false;
  ImageMap *made = pyramid_top(pyramid);
  if (segmentation != made->segmentation) made = level_without_inner_walls(made, segmentation);
  for (int i = 1; made != NULL && i >= 0; i--) {
    if (origins[i].count > 0)
      made = take_step(pyramid, made, without_cells_at(made, i, &origins[i]));
  }
  return add_level(pyramid, simplify_masked(pyramid, made, 0), STEP_KERNEL, 0);
}
