// Lazy results: an operation on an image that has a source is applied to each batch as it is read.
#pragma once

#include "image/source.h"

// The start of a struct that holds the operation's parameters, and no pointer to anything it owns.
typedef struct Derivation Derivation;

struct Derivation {
  // Gives an image in memory with as many slices as the view.
  Image *(*apply)(const Derivation *derivation, const Image *view);
  size_t first; // the input's slice under the result's first
  size_t halo;  // the slices on each side that a slice of the result depends on
};

// An image like `layout`, which keeps `input` open. It copies the `size` bytes at `derivation`.
Image *image_derive(const Image *input, const Image *layout, const Derivation *derivation,
                    size_t size);

// The same, with the shape and geometry of the input.
Image *image_derive_like(const Image *input, PixelType type, const Derivation *derivation,
                         size_t size);

// As `image_visit`, for the same voxels of two images of one size.
typedef bool PairVisit(void *context, const Image *a, const Image *b);
bool image_visit_pair(const Image *a, const Image *b, const char *stage, PairVisit *visit,
                      void *context);
