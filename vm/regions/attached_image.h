// A further image, summed over the pieces of a segmentation and along their contacts.
#pragma once

#include "regions/segmentation.h"

typedef struct AttachedImage {
  Segmentation *finest;
  Moments *of_pieces;
  double *of_contacts; // over the surfels, the mean of the two voxels; zero with the outside
} AttachedImage;

// The channel must be zeroed. On failure, channel_free still applies.
bool attached_image_init(AttachedImage *channel, Segmentation *segmentation, const Image *image);
void attached_image_free(AttachedImage *channel);

// These take any segmentation of the same pieces.
bool attached_image_moments(const AttachedImage *channel, Segmentation *segmentation,
                            RegionId region, Moments *moments);

// Adds to every `stride`-th entry, by region and by contact.
void attached_image_add_moments(const AttachedImage *channel, const Segmentation *segmentation,
                                Moments *moments, size_t stride);
bool attached_image_add_sums(const AttachedImage *channel, Segmentation *segmentation, double *sums,
                             size_t stride);
