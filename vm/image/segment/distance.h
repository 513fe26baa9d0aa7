// The exact Euclidean distance transform, between the centres of voxels, of images in memory.
//
// A squared distance is a sum over the axes, so the transform is done one axis at a time. Along a
// line, each voxel stands for a parabola, whose height is the squared distance found so far; the
// new squared distances are the lower envelope of those parabolas (Felzenszwalb and Huttenlocher,
// "Distance transforms of sampled functions", 2012).
//
// The axes are taken to be at right angles. These functions warn if they are not, or if a step of
// the grid is unknown.
#pragma once

#include "image/image.h"

// A float32 image with the distance from each voxel to the nearest voxel of another value, in the
// image's unit. It is 0 where the image is 0, and infinite if the image has no other value.
Image *image_distance(const Image *image);

typedef enum DistanceSites { SITES_NONZERO, SITES_ZERO } DistanceSites;

// The squared distance from each voxel to the nearest *site*: a voxel that is not 0, or one that
// is. Its unit is the least spacing; compare it with `distance_square_within`. It is infinite if
// there is no site. `squares` has an entry for each voxel. So has `nearest`, unless it is NULL: it
// receives the index of the nearest site, or UINT32_MAX. Of equally near sites, it is the one of
// least x, then of least y, and so on.
bool distance_to_sites(const Image *image, DistanceSites sites, float *squares, uint32_t *nearest);

// The greatest entry of `squares` that is within `radius`, in the image's unit. It allows for
// rounding, so that three steps of 0.1 are within 0.3. It is finite, even if the radius is not.
float distance_square_within(const Image *image, double radius);

// A copy in which each 0 takes the value of the nearest other voxel, if that is within `radius`.
Image *image_expand(const Image *labels, double radius);
