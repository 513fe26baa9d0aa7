// Data for embedding in a web page: bytes deflated and in base64, and a reduced copy of an image.
#pragma once

#include "image/image.h"

typedef struct WebBlock {
  const void *bytes;
  size_t size;
  char *text; // a zlib stream of the bytes in base64, without a final zero
  size_t length;
} WebBlock;

// Makes the `text` of each block, on all threads. The caller frees them, also after a failure.
bool deflate_base64(WebBlock *blocks, size_t count);

// How to reduce an image. It keeps every `step`th voxel along the first three axes, as the integer
// (value - low) * scale of `planes` bytes. The lowest bytes of all samples come first, then the
// next bytes of all, which deflates better.
typedef struct Sampling {
  size_t step, planes;
  double low, scale;
} Sampling;

size_t image_sample_count(const Image *image, size_t step);
bool image_samples(const Image *image, const Sampling *sampling, uint8_t *bytes);
