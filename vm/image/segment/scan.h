// Going over the voxels of an image of any dimension, together with their neighbours.
//
// A *direction* is a step to a neighbour across a face: 2 * axis backwards, and 2 * axis + 1
// forwards. A *stretch* is a short piece of a row, which a loop handles at once.
#pragma once

#include "base/parallel.h"
#include "image/image.h"

enum { SCAN_DIRECTIONS = 2 * IMAGE_MAX_DIMENSION, STRETCH_LENGTH = 512, SCAN_JOB = 1 << 16 };

// The axes of an image, without those of length 1. At least one axis is left.
typedef struct Scan {
  int dimension;
  size_t size;
  size_t shape[IMAGE_MAX_DIMENSION], strides[IMAGE_MAX_DIMENSION];
  size_t offsets[SCAN_DIRECTIONS];   // to add to a voxel's index; those that go back wrap round
  double least_spacing;              // in the image's unit
  double steps[IMAGE_MAX_DIMENSION]; // the spacings, divided by the least
} Scan;

Scan scan_of(const Image *image);

static inline size_t scan_job_count(const Scan *scan) {
  return job_count(scan->size, SCAN_JOB);
}

static inline JobItems scan_job(const Scan *scan, size_t job) {
  return job_items(job, scan->size, SCAN_JOB);
}

typedef struct Stretch {
  size_t first, count;                  // its voxels; none after the last stretch
  size_t position[IMAGE_MAX_DIMENSION]; // of the first voxel
  size_t end;                           // of all the voxels that are being gone over
} Stretch;

// for (Stretch s = stretch_first(scan, voxels); s.count > 0; stretch_advance(scan, &s))
Stretch stretch_first(const Scan *scan, JobItems voxels);
void stretch_advance(const Scan *scan, Stretch *stretch);

// Whether the image goes on beyond the stretch in a direction.
static inline bool stretch_has_neighbour(const Scan *scan, const Stretch *stretch, int direction) {
  const int axis = direction / 2;
  if (direction % 2 == 0) return stretch->position[axis] > 0;
  return stretch->position[axis] + (axis == 0 ? stretch->count : 1) < scan->shape[axis];
}
