#include "image/segment/watershed.h"

#include "base/memory.h"
#include "base/warning.h"
#include "image/segment/flooding.h"
#include "image/segment/plateaus.h"
#include "image/segment/voxel_forest.h"
#include "image/whole_numbers.h"

static const char STAGE[] = "labelling basins";

typedef struct MaskBytes {
  const Image *mask;
  uint8_t *inside;
} MaskBytes;

static bool convert_mask(void *context, size_t job) {
  const MaskBytes *bytes = context;
  const VoxelLevel zero = level_of_zero(bytes->mask->type);
  const JobItems own = job_items(job, bytes->mask->size, SCAN_JOB);
  VoxelLevel levels[STRETCH_LENGTH];
  for (size_t first = own.first; first < own.end; first += STRETCH_LENGTH) {
    const size_t count = own.end - first < STRETCH_LENGTH ? own.end - first : STRETCH_LENGTH;
    uint8_t *inside = bytes->inside + first;
    levels_read(bytes->mask, first, count, levels);
    for (size_t k = 0; k < count; k++) inside[k] = levels[k] != zero;
  }
  return true;
}

// Gives the relief its mask. `bytes` receives what the caller must free.
static bool set_mask(Relief *relief, MaskBytes *bytes) {
  const Image *mask = bytes->mask;
  if (mask == NULL) return true;
  if (pixel_type_size(mask->type) == 1) {
    relief->inside = mask->data;
    return true;
  }
  relief->inside = bytes->inside = memory_new(mask->size, 1);
  return bytes->inside != NULL && levels_check(mask, NULL, "the mask", "threshold it first") &&
         parallel_for("reading the mask", job_count(mask->size, SCAN_JOB), convert_mask, bytes);
}

static uint32_t first_seed(const Relief *relief, const DescentStep *steps) {
  for (size_t voxel = 0; relief->seeds != NULL && voxel < relief->scan.size; voxel++) {
    if (steps[voxel] == STEP_SEED) return (uint32_t)voxel;
  }
  return NO_VOXEL;
}

// The first two steps. It leaves the basins in `basins`, and gives their flood levels. A plateau
// with an exit counts as a basin here; it has no depth, so it is no marker.
static VoxelLevel *fill_hollows(const Relief *relief, const WatershedOptions *options,
                                uint32_t *basins) {
  const Scan *scan = &relief->scan;
  DescentStep *steps = memory_new(scan->size, sizeof *steps);
  bool ok = steps != NULL && descent_find_steps(relief, steps);
  const uint32_t seed = ok ? first_seed(relief, steps) : NO_VOXEL;
  ok = ok && descent_link(scan, steps, seed, basins);
  memory_free(steps);
  Flooding flooding = {.relief = relief,
                       .basins = basins,
                       .depth = options->depth,
                       .joins_equal_minima = options->joins_equal_minima};
  uint32_t *bottoms = NULL;
  if (!ok || !voxel_forest_flatten(basins, scan->size, STAGE) ||
      !voxel_forest_number(basins, scan->size, STAGE, &flooding.count, &bottoms))
    return NULL;
  flooding.bottoms = bottoms;
  if (seed != NO_VOXEL) {
    flooding.seeded = basins[seed];
  } else if (relief->seeds != NULL) {
    warning_add("the watershed has no seed%s, so all its labels are 0",
                relief->inside != NULL ? " inside the mask" : "");
  }
  VoxelLevel *levels = flooding_find_levels(&flooding);
  memory_free(bottoms);
  return levels;
}

// Gives each voxel the seed that it drains to, or the first voxel of its minimum.
static bool find_roots(Relief relief, const WatershedOptions *options, uint32_t *roots) {
  const Scan *scan = &relief.scan;
  VoxelLevel *flood_levels = NULL;
  if (options->seeds != NULL || options->depth > 0) {
    flood_levels = fill_hollows(&relief, options, roots);
    if (flood_levels == NULL) return false;
    relief.basins = roots;
    relief.flood_levels = flood_levels;
  }
  DescentStep *steps = memory_new(scan->size, sizeof *steps);
  bool ok = steps != NULL && descent_find_steps(&relief, steps);
  memory_free(flood_levels);
  ok = ok && descent_link(scan, steps, NO_VOXEL, roots) && plateaus_share(scan, steps, roots);
  memory_free(steps);
  return ok && voxel_forest_flatten(roots, scan->size, STAGE);
}

Image *image_watershed(const Image *image, const WatershedOptions *options) {
  Relief relief = {.image = image, .scan = scan_of(image), .seeds = options->seeds};
  MaskBytes bytes = {.mask = options->mask};
  bool ok = voxel_forest_check_size(image, "the watershed") && set_mask(&relief, &bytes) &&
            levels_check(image, relief.inside, "the image", "leave it out with a mask") &&
            (options->seeds == NULL || image_check_labels(options->seeds));
  Image *labels = ok ? image_new_like(image, PIXEL_UINT32) : NULL;
  if (labels != NULL) memory_prefault(labels->data, image->size * sizeof(uint32_t));
  ok = labels != NULL && find_roots(relief, options, labels->data);
  memory_free(bytes.inside);
  size_t count = 0;
  if (ok && options->seeds == NULL &&
      voxel_forest_number(labels->data, image->size, STAGE, &count, NULL))
    return labels;
  Image *painted =
      ok && options->seeds != NULL ? voxel_forest_paint(labels->data, options->seeds, STAGE) : NULL;
  if (painted != NULL) painted->geometry = image->geometry;
  image_free(labels);
  return painted;
}
