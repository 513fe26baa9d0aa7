// Lazy results: an operation on an image that has a source is applied to each batch as it is read.
#pragma once

#include "image/source.h"

// The start of a struct that holds the operation's parameters, and no pointer to anything it owns.
typedef struct LazyOperation LazyOperation;

struct LazyOperation {
  // Gives an image in memory with as many slices as the view.
  Image *(*apply)(const LazyOperation *operation, const Image *view);
  size_t first; // the input's slice under the result's first
  size_t halo;  // the slices on each side that a slice of the result depends on
};

// An image like `layout`, which keeps `input` open. It copies the `size` bytes at `operation`.
Image *image_apply_lazily(const Image *input, const Image *layout, const LazyOperation *operation,
                          size_t size);

// The same, with the shape and geometry of the input.
Image *image_apply_lazily_like(const Image *input, PixelType type, const LazyOperation *operation,
                               size_t size);
