#include "io/arrays/voxel_stream.h"

#include "base/memory.h"
#include "image/source.h"
#include "io/files/file.h"

#include <string.h>

// Enough for several threads to compress, however small the batches are.
enum { BLOCK = 8 * GZIP_PIECE };

typedef struct Pourer {
  GzipSink *sink;
  void *context;
  uint8_t *block;
  size_t held;
} Pourer;

static bool pour_batch(void *context, const Image *view) {
  Pourer *pourer = context;
  const uint8_t *next = view->data;
  for (size_t left = view->size * pixel_type_size(view->type), part = 0; left > 0;
       left -= part, next += part) {
    if (pourer->held == 0 && left >= BLOCK) {
      part = left - left % GZIP_PIECE;
      if (!pourer->sink(pourer->context, next, part)) return false;
      continue;
    }
    part = at_most(left, BLOCK - pourer->held);
    memcpy(pourer->block + pourer->held, next, part);
    pourer->held = (pourer->held + part) % BLOCK;
    if (pourer->held == 0 && !pourer->sink(pourer->context, pourer->block, BLOCK)) return false;
  }
  return true;
}

bool voxels_pour(const Image *image, GzipSink *sink, void *context) {
  const size_t bytes = image->size * pixel_type_size(image->type);
  Pourer pourer = {.sink = sink, .context = context, .block = memory_new(at_most(bytes, BLOCK), 1)};
  const bool ok = pourer.block != NULL && image_visit(image, "writing", pour_batch, &pourer) &&
                  sink(context, pourer.block, pourer.held);
  memory_free(pourer.block);
  return ok;
}

bool write_to_output(void *output, const void *bytes, size_t count) {
  return output_write(output, bytes, count);
}

bool voxels_write(const Image *image, Output *output) {
  return voxels_pour(image, write_to_output, output);
}
