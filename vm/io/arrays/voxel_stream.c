#include "io/arrays/voxel_stream.h"

#include "base/memory.h"
#include "image/batches.h"
#include "io/files/file.h"

#include <string.h>

// Enough for several threads to compress, however small the batches are.
enum { BLOCK = 8 * GZIP_PIECE };

typedef struct BlockWriter {
  WriteBytes *write_bytes;
  void *context;
  uint8_t *block;
  size_t held;
} BlockWriter;

static bool write_batch(void *context, const Image *view) {
  BlockWriter *writer = context;
  const uint8_t *next = view->data;
  for (size_t left = view->size * pixel_type_size(view->type), part = 0; left > 0;
       left -= part, next += part) {
    if (writer->held == 0 && left >= BLOCK) {
      part = left - left % GZIP_PIECE;
      if (!writer->write_bytes(writer->context, next, part)) return false;
      continue;
    }
    part = at_most(left, BLOCK - writer->held);
    memcpy(writer->block + writer->held, next, part);
    writer->held = (writer->held + part) % BLOCK;
    if (writer->held == 0 && !writer->write_bytes(writer->context, writer->block, BLOCK))
      return false;
  }
  return true;
}

bool voxels_stream(const Image *image, WriteBytes *write_bytes, void *context) {
  const size_t bytes = image->size * pixel_type_size(image->type);
  BlockWriter writer = {.write_bytes = write_bytes,
                        .context = context,
                        .block = memory_new(at_most(bytes, BLOCK), 1)};
  const bool ok = writer.block != NULL && image_visit(image, "writing", write_batch, &writer) &&
                  write_bytes(context, writer.block, writer.held);
  memory_free(writer.block);
  return ok;
}

bool write_to_output(void *output, const void *bytes, size_t count) {
  return output_write(output, bytes, count);
}

bool voxels_write(const Image *image, Output *output) {
  return voxels_stream(image, write_to_output, output);
}
