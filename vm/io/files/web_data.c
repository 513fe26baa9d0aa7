#include "io/files/web_data.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "base/task.h"
#include "image/batches.h"
#include "io/files/compressor.h"

#include <math.h>

static void base64(const uint8_t *bytes, size_t size, char *text) {
  static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/=";
  for (size_t first = 0; first < size; first += 3) {
    uint32_t bits = 0;
    for (size_t k = 0; k < 3; k++) bits = bits << 8 | (first + k < size ? bytes[first + k] : 0U);
    for (size_t k = 0; k < 4; k++)
      *text++ = digits[first + k <= size ? bits >> (18 - 6 * k) & 63 : 64];
  }
}

static bool encode_block(void *blocks, size_t index) {
  WebBlock *block = (WebBlock *)blocks + index;
  Buffer packed = {0};
  if (compressor_compress(COMPRESSOR_ZLIB, block->bytes, block->size, &packed)) {
    block->length = (packed.size + 2) / 3 * 4;
    block->text = memory_new(block->length, 1);
  }
  if (block->text != NULL) base64(packed.bytes, packed.size, block->text);
  memory_free(packed.bytes);
  return block->text != NULL && task_continues();
}

bool deflate_base64(WebBlock *blocks, size_t count) {
  return parallel_for("compressing", count, encode_block, blocks);
}

size_t image_sample_count(const Image *image, size_t step) {
  size_t count = 1;
  for (int axis = 0; axis < 3; axis++) count *= (image->shape[axis] + step - 1) / step;
  return count;
}

typedef struct Sampler {
  const Image *image;
  const Sampling *sampling;
  size_t x, y, z; // of the next sample
  uint8_t *bytes; // its place in the first plane
  double *row;
} Sampler;

// Samples the first `length` values of the row, and moves on.
static void sample_row(Sampler *sampler, size_t length) {
  const Sampling *sampling = sampler->sampling;
  const size_t *shape = sampler->image->shape;
  const size_t step = sampling->step;
  const size_t count = image_sample_count(sampler->image, step);
  const double most = ldexp(1, 8 * (int)sampling->planes) - 1;
  const double *row = sampler->row;
  const double low = sampling->low;
  const double scale = sampling->scale;
  const size_t planes = sampling->planes;
  uint8_t *bytes = sampler->bytes;
  size_t x = 0;
  for (; x < length; x += step, bytes++) {
    const double scaled = (row[x] - low) * scale + 0.5;
    const uint32_t value = scaled > 0 ? (uint32_t)(scaled < most ? scaled : most) : 0;
    for (size_t k = 0; k < planes; k++) bytes[k * count] = (uint8_t)(value >> 8 * k);
  }
  sampler->bytes = bytes;
  sampler->x = sampler->x + x < shape[0] ? sampler->x + x : 0;
  if (sampler->x == 0) sampler->y = sampler->y + step < shape[1] ? sampler->y + step : 0;
  if (sampler->x == 0 && sampler->y == 0) sampler->z += step;
}

static bool sample_view(void *context, const Image *view) {
  Sampler *sampler = context;
  const size_t *shape = sampler->image->shape;
  const size_t start = image_first_voxel(view);
  while (sampler->z < shape[2] && task_continues()) {
    const size_t index = (sampler->z * shape[1] + sampler->y) * shape[0] + sampler->x - start;
    if (index >= view->size) break;
    const size_t length = view->shape[0] - index % view->shape[0];
    image_get_run(view, index, length, sampler->row);
    sample_row(sampler, length);
  }
  return task_continues();
}

bool image_samples(const Image *image, const Sampling *sampling, uint8_t *bytes) {
  Sampler sampler = {.image = image, .sampling = sampling};
  sampler.bytes = bytes;
  sampler.row = memory_new(image->shape[0], sizeof *sampler.row);
  const bool ok = sampler.row != NULL && image_visit(image, "sampling", sample_view, &sampler);
  memory_free(sampler.row);
  return ok;
}
