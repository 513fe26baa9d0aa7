// An image that a user attaches to a pyramid, such as a boundary probability. Only its sums are
// kept: over each piece, and along each contact between pieces. Those of any coarser region or
// contact follow from them. The values along the contacts, which quantiles need, are read from the
// image when they are first asked for.
#pragma once

#include "regions/segmentation.h"
#include "regions/value_set.h"

typedef struct AttachedImage {
  Segmentation *finest;
  Moments *of_pieces;
  double *of_contacts; // each surfel adds the mean of its two voxels; zero but between objects
  const Image *image;  // its owner must keep it alive; NULL if a saved pyramid lacked it

  // NULL until needed. The surfels of contact c have the values from starts[c] to starts[c + 1].
  double *values;
  size_t *starts;
} AttachedImage;

// `attached` must be zeroed. On failure, attached_image_free still applies.
bool attached_image_init(AttachedImage *attached, Segmentation *segmentation, const Image *image);
void attached_image_free(AttachedImage *attached);

// After an edit, `of_contacts` is NULL until this finds it. Fails if the image has changed.
bool attached_image_sum_contacts(AttachedImage *attached);

// The moments over one region. This and the next two take any segmentation of the same pieces.
bool attached_image_moments(const AttachedImage *attached, Segmentation *segmentation,
                            RegionId region, Moments *moments);

// Adds the moments of region r to moments[r * stride].
void attached_image_add_moments(const AttachedImage *attached, const Segmentation *segmentation,
                                Moments *moments, size_t stride);

// Adds the sum along contact c to sums[c * stride].
bool attached_image_add_sums(AttachedImage *attached, Segmentation *segmentation, double *sums,
                             size_t stride);

// The values of an attached image along each contact of a segmentation. A contact with the outside
// or the background has none.
typedef struct ContactValues {
  ValueSet *sets; // by contact
  size_t count;
  double *block; // holds the values of the sets that have not grown
} ContactValues;

// Fails if the image has changed since it was attached. `values` must be zeroed, and then be freed.
bool contact_values_find(ContactValues *values, AttachedImage *attached,
                         Segmentation *segmentation);
void contact_values_free(ContactValues *values);
