// An image that a user attaches to a pyramid, such as a boundary probability. Only its sums are
// kept: over each piece, and along each contact between pieces. Those of any coarser region or
// contact follow from them.
#pragma once

#include "regions/segmentation.h"

typedef struct AttachedImage {
  Segmentation *finest;
  Moments *of_pieces;
  double *of_contacts; // each surfel adds the mean of its two voxels; zero but between objects
} AttachedImage;

// `attached` must be zeroed. On failure, attached_image_free still applies.
bool attached_image_init(AttachedImage *attached, Segmentation *segmentation, const Image *image);
void attached_image_free(AttachedImage *attached);

// The moments over one region. This and the next two take any segmentation of the same pieces.
bool attached_image_moments(const AttachedImage *attached, Segmentation *segmentation,
                            RegionId region, Moments *moments);

// Adds the moments of region r to moments[r * stride].
void attached_image_add_moments(const AttachedImage *attached, const Segmentation *segmentation,
                                Moments *moments, size_t stride);

// Adds the sum along contact c to sums[c * stride].
bool attached_image_add_sums(const AttachedImage *attached, Segmentation *segmentation,
                             double *sums, size_t stride);
