#include "io/files/web_data.h"

#include "base/memory.h"
#include "base/task.h"
#include "image/batches.h"
#include "io/files/compressor.h"

#include <libdeflate.h>
#include <math.h>

size_t deflate_base64_bound(size_t size) {
  return (libdeflate_zlib_compress_bound(NULL, size) + 2) / 3 * 4;
}

static size_t base64(const uint8_t *bytes, size_t size, char *text) {
  static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/=";
  size_t length = 0;
  for (size_t first = 0; first < size; first += 3) {
    uint32_t bits = 0;
    for (size_t k = first; k < first + 3; k++) bits = bits << 8 | (k < size ? bytes[k] : 0U);
    for (size_t k = 0; k < 4; k++)
      text[length++] = digits[first + k <= size ? bits >> (18 - 6 * k) & 63 : 64];
  }
  return length;
}

bool deflate_base64(const void *data, size_t size, char *text, size_t *length) {
  Buffer packed = {0};
  const bool ok = compressor_compress(COMPRESSOR_ZLIB, data, size, &packed);
  if (ok) *length = base64(packed.bytes, packed.size, text);
  memory_free(packed.bytes);
  return ok && task_continues();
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
  size_t x = 0;
  for (; x < length; x += step) {
    const double scaled = (sampler->row[x] - sampling->low) * sampling->scale + 0.5;
    const uint32_t value = scaled > 0 ? (uint32_t)(scaled < most ? scaled : most) : 0;
    uint8_t *bytes = sampler->bytes++;
    for (size_t k = 0; k < sampling->planes; k++) bytes[k * count] = (uint8_t)(value >> 8 * k);
  }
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
