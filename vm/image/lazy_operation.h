// The result of an operation on a lazy image, as another lazy image. Nothing is computed until
// slices of the result are read. The operation is then applied to a view of the input slices that
// they depend on.
#pragma once

#include "image/batches.h"

// The start of a struct that holds an operation's parameters. The struct is copied and freed as
// plain bytes, so it must own no memory.
typedef struct LazyOperation LazyOperation;

struct LazyOperation {
  // Gives an image in memory with as many slices as the view.
  Image *(*apply)(const LazyOperation *operation, const Image *view);
  size_t first; // the slice of the input that gives slice 0 of the result
  size_t halo;  // the slices on each side that a slice of the result depends on
};

// The lazy result, with the shape, type and geometry of `layout`. It shares the lazy `input`, and
// copies the `size` bytes at `operation`.
Image *image_apply_lazily(const Image *input, const Image *layout, const LazyOperation *operation,
                          size_t size);

// The same, with the shape and geometry of the input.
Image *image_apply_lazily_like(const Image *input, PixelType type, const LazyOperation *operation,
                               size_t size);
