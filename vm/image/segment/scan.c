#include "image/segment/scan.h"

#include <math.h>

Scan scan_of(const Image *image) {
  Scan scan = {.size = image->size, .least_spacing = INFINITY};
  size_t stride = 1;
  for (int axis = 0; axis < image->dimension; axis++) {
    if (image->shape[axis] == 1 && (image->size > 1 || axis > 0)) continue;
    const size_t kept = (size_t)scan.dimension++;
    scan.shape[kept] = image->shape[axis];
    scan.strides[kept] = stride;
    scan.offsets[2 * kept] = 0 - stride;
    scan.offsets[2 * kept + 1] = stride;
    scan.steps[kept] = image->geometry.spacing[axis];
    scan.least_spacing = fmin(scan.least_spacing, scan.steps[kept]);
    stride *= image->shape[axis];
  }
  for (int axis = 0; axis < scan.dimension; axis++) scan.steps[axis] /= scan.least_spacing;
  return scan;
}

static void set_count(const Scan *scan, Stretch *stretch) {
  const size_t in_row = scan->shape[0] - stretch->position[0];
  const size_t left = stretch->end - stretch->first;
  stretch->count = in_row < left ? in_row : left;
  if (stretch->count > STRETCH_LENGTH) stretch->count = STRETCH_LENGTH;
}

Stretch stretch_first(const Scan *scan, JobItems voxels) {
  Stretch stretch = {.first = voxels.first, .end = voxels.end};
  for (int axis = 0; axis < scan->dimension; axis++) {
    stretch.position[axis] = voxels.first / scan->strides[axis] % scan->shape[axis];
  }
  set_count(scan, &stretch);
  return stretch;
}

void stretch_advance(const Scan *scan, Stretch *stretch) {
  stretch->first += stretch->count;
  stretch->position[0] += stretch->count;
  for (int axis = 0; axis + 1 < scan->dimension; axis++) {
    if (stretch->position[axis] < scan->shape[axis]) break;
    stretch->position[axis] = 0;
    stretch->position[axis + 1]++;
  }
  set_count(scan, stretch);
}
