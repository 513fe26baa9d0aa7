#include "image/lazy_operation.h"

#include "base/memory.h"
#include "base/task.h"

#include <string.h>

typedef struct OperationSource {
  Source source;
  LazyOperation *operation;
  Image *input;
  Slices slices;
  size_t piece; // slices to compute at once
} OperationSource;

static size_t least(size_t a, size_t b) {
  return a < b ? a : b;
}

// Moves `*voxels` past the slices that it writes.
static bool compute(OperationSource *own, size_t first, size_t count, char **voxels) {
  const LazyOperation *operation = own->operation;
  const size_t start = operation->first + first;
  const size_t below = least(operation->halo, start);
  const size_t above = least(operation->halo, image_slice_count(own->input) - start - count);
  if (!slices_load(&own->slices, start - below, below + count + above)) return false;
  Image *result = operation->apply(operation, &own->slices.view);
  if (result == NULL) return false;
  const size_t bytes = image_slice_size(result) * pixel_type_size(result->type);
  memcpy(*voxels, (const char *)result->data + below * bytes, count * bytes);
  *voxels += count * bytes;
  image_free(result);
  return true;
}

static bool read_result(Source *source, size_t first, size_t count, void *voxels) {
  OperationSource *own = (OperationSource *)source;
  char *next = voxels;
  bool ok = true;
  task_begin_pass();
  for (size_t done = 0; ok && done < count; done += own->piece) {
    ok = task_pass_progress("reading", (double)done / (double)count) &&
         compute(own, first + done, least(own->piece, count - done), &next);
  }
  task_end_pass();
  // The next read will likely want the halo, and going back in a compressed file is slow.
  if (own->operation->halo == 0 || first + count == image_slice_count(own->input))
    slices_free(&own->slices);
  return ok;
}

static void release_result(Source *source) {
  OperationSource *own = (OperationSource *)source;
  slices_free(&own->slices);
  image_free(own->input);
  memory_free(own->operation);
}

Image *image_apply_lazily(const Image *input, const Image *layout, const LazyOperation *operation,
                          size_t size) {
  const Source kind = {.read = read_result,
                       .release = release_result,
                       .depth = input->source->depth,
                       .batch = input->source->batch,
                       .nesting = input->source->nesting + 1};
  Image *image = image_on_source(layout, &kind, sizeof(OperationSource));
  if (image == NULL) return NULL;
  OperationSource *own = (OperationSource *)image->source;
  own->operation = memory_copy(operation, 1, size);
  own->input = image_share(input);
  own->slices.image = own->input;
  own->piece = least(image_batch(input), image_batch(image));
  if (own->operation != NULL && own->input != NULL) return image;
  image_free(image);
  return NULL;
}

Image *image_apply_lazily_like(const Image *input, PixelType type, const LazyOperation *operation,
                               size_t size) {
  Image layout = *input;
  layout.type = type;
  return image_apply_lazily(input, &layout, operation, size);
}
