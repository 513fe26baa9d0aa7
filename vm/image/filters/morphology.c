#include "image/filters/morphology.h"

#include "base/memory.h"
#include "base/warning.h"
#include "image/filters/ball.h"
#include "image/lazy_operation.h"
#include "image/operations.h"
#include "image/segment/distance.h"
#include "image/segment/levels.h"
#include "image/segment/pieces.h"
#include "image/segment/scan.h"

#include <string.h>

typedef struct Reach {
  const float *squares;
  float within;
  bool dilates;
  Image *mask;
} Reach;

static bool mark_reached(void *context, size_t job) {
  const Reach reach = *(const Reach *)context;
  const JobItems own = job_items(job, reach.mask->size, SCAN_JOB);
  uint8_t *voxels = reach.mask->data;
  for (size_t k = own.first; k < own.end; k++)
    voxels[k] = (reach.squares[k] <= reach.within) == reach.dilates;
  return true;
}

// Dilation marks the voxels near the mask, and erosion those that are near no zero. `result` may be
// `image` itself.
static bool erode_or_dilate(const Image *image, bool dilates, double radius, float *squares,
                            Image *result) {
  Reach reach = {squares, distance_square_within(image, radius), dilates, result};
  return distance_to_sites(image, dilates ? SITES_NONZERO : SITES_ZERO, squares, NULL) &&
         parallel_for("marking voxels", job_count(image->size, SCAN_JOB), mark_reached, &reach);
}

typedef struct MorphologyOperation {
  LazyOperation operation;
  Morphology which;
  double radius;
} MorphologyOperation;

static Image *morphology_of_view(const LazyOperation *operation, const Image *image) {
  const MorphologyOperation *own = (const MorphologyOperation *)operation;
  const bool dilates = own->which == DILATE || own->which == CLOSE;
  Image *result = image_new_like(image, PIXEL_UINT8);
  float *squares = result != NULL ? memory_new(image->size, sizeof *squares) : NULL;
  const bool ok =
      squares != NULL && erode_or_dilate(image, dilates, own->radius, squares, result) &&
      (own->which < OPEN || erode_or_dilate(result, !dilates, own->radius, squares, result));
  memory_free(squares);
  if (ok) return result;
  image_free(result);
  return NULL;
}

Image *image_morphology(const Image *image, Morphology which, double radius) {
  MorphologyOperation own = {{.apply = morphology_of_view}, which, radius};
  if (!ball_check_radius(image, radius)) return NULL;
  if (image->source == NULL) return morphology_of_view(&own.operation, image);
  // One slice more, since the distances are rounded otherwise than the ball's reach is.
  const size_t reach =
      ball_reach(ball_square(radius), image->geometry.spacing[image->dimension - 1],
                 image_slice_count(image)) +
      1;
  own.operation.halo = which < OPEN ? reach : 2 * reach;
  return image_apply_lazily_like(image, PIXEL_UINT8, &own.operation, sizeof own);
}

typedef struct Holes {
  Scan scan;
  const uint32_t *pieces; // of the zeros, numbered from 1
  uint8_t *is_open;       // by piece: whether it reaches the border
  uint8_t *result;
} Holes;

static void mark_open(const Holes *holes, size_t voxel) {
  uint8_t *is_open = &holes->is_open[holes->pieces[voxel]];
  if (holes->pieces[voxel] != 0 && __atomic_load_n(is_open, __ATOMIC_RELAXED) == 0)
    __atomic_store_n(is_open, 1, __ATOMIC_RELAXED);
}

static bool find_open_pieces(void *context, size_t job) {
  const Holes *holes = context;
  const Scan *scan = &holes->scan;
  for (Stretch s = stretch_first(scan, scan_job(scan, job)); s.count > 0;
       stretch_advance(scan, &s)) {
    if (!stretch_has_neighbour(scan, &s, 0)) mark_open(holes, s.first);
    if (!stretch_has_neighbour(scan, &s, 1)) mark_open(holes, s.first + s.count - 1);
    for (int direction = 2; direction < 2 * scan->dimension; direction++) {
      if (stretch_has_neighbour(scan, &s, direction)) continue;
      for (size_t k = 0; k < s.count; k++) mark_open(holes, s.first + k);
    }
  }
  return true;
}

static bool mark_closed_voxels(void *context, size_t job) {
  const Holes holes = *(const Holes *)context;
  const JobItems own = scan_job(&holes.scan, job);
  for (size_t k = own.first; k < own.end; k++) holes.result[k] = !holes.is_open[holes.pieces[k]];
  return true;
}

Image *image_fill_holes(const Image *image) {
  static const char stage[] = "filling holes";
  if (!levels_check(image, NULL, "the image", "threshold it first")) return NULL;
  Image *result = image_threshold(image, 0, 0); // the zeros, at first
  Image *pieces = result != NULL ? image_label_pieces(result, 1) : NULL;
  PixelValue least = 0;
  PixelValue count = 0;
  bool ok = pieces != NULL && image_range(pieces, &least, &count);
  if (ok) {
    Holes holes = {scan_of(image), pieces->data, memory_zeroed((size_t)count + 1, 1), result->data};
    const size_t jobs = scan_job_count(&holes.scan);
    if (holes.is_open != NULL && holes.scan.dimension < image->dimension) {
      warning_add("the image is one voxel thick, so all its zeros lie on the border and none is a "
                  "hole: to fill the holes within the plane, take it with image:slice");
      memset(holes.is_open + 1, 1, (size_t)count);
    }
    ok = holes.is_open != NULL && parallel_for(stage, jobs, find_open_pieces, &holes) &&
         parallel_for(stage, jobs, mark_closed_voxels, &holes);
    memory_free(holes.is_open);
  }
  image_free(pieces);
  if (ok) return result;
  image_free(result);
  return NULL;
}
