#include "image/batches.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "base/task.h"
#include "base/vector.h"

#include <string.h>

bool image_with_dimension(const Image *image, int dimension, Image *result, Image **held) {
  if (image->source != NULL && (dimension != image->dimension || dimension == 1)) {
    image = *held = image_copy(image);
    if (image == NULL) return false;
  }
  *result = *image;
  result->dimension = dimension;
  return true;
}

static size_t slice_bytes(const Image *image) {
  return image_slice_size(image) * pixel_type_size(image->type);
}

size_t image_batch(const Image *image) {
  enum { SLICES_A_THREAD = 16, LEAST_BYTES = 1 << 24, MOST_BYTES = 1 << 29 };
  const Source *source = image->source;
  const size_t all = image_slice_count(image);
  if (source == NULL) return all;
  size_t batch = source->batch;
  if (batch == 0) {
    const size_t share = memory_available() / 8;
    const size_t most = (share < MOST_BYTES ? share : MOST_BYTES) / slice_bytes(image);
    const size_t depth = source->depth > 0 ? source->depth : 1;
    batch = SLICES_A_THREAD * (size_t)parallel_threads();
    if (batch < LEAST_BYTES / slice_bytes(image)) batch = LEAST_BYTES / slice_bytes(image);
    if (batch > most) batch = most > 0 ? most : 1;
    // A chunk that two batches share is unpacked twice, so it is worth more memory.
    if (depth <= share / slice_bytes(image)) batch = batch < depth ? depth : batch - batch % depth;
  }
  return batch < all ? batch : all;
}

// Moves the slices from `first` on that the buffer holds already to its start, and counts them.
static size_t keep_overlap(Slices *slices, size_t first, size_t count) {
  const Image *view = &slices->view;
  const size_t end = view->data != NULL ? view->first_slice + image_slice_count(view) : 0;
  if (first < view->first_slice || first >= end) return 0;
  const size_t kept = end - first < count ? end - first : count;
  const size_t bytes = slice_bytes(slices->image);
  memmove(slices->buffer, (char *)slices->buffer + (first - view->first_slice) * bytes,
          kept * bytes);
  return kept;
}

static bool fill_buffer(Slices *slices, size_t first, size_t count) {
  const size_t bytes = slice_bytes(slices->image);
  const size_t kept = keep_overlap(slices, first, count);
  slices->view.data = NULL;
  if (count > slices->capacity) {
    void *larger = memory_resize(slices->buffer, count, bytes);
    if (larger == NULL) return false;
    slices->buffer = larger;
    slices->capacity = count;
  }
  return image_read_slices(slices->image, first + kept, count - kept,
                           (char *)slices->buffer + kept * bytes);
}

bool slices_load(Slices *slices, size_t first, size_t count) {
  const Image *image = slices->image;
  if (image->source != NULL && !fill_buffer(slices, first, count)) return false;
  Image *view = &slices->view;
  *view = *image;
  view->source = NULL;
  view->data =
      image->source != NULL ? slices->buffer : (char *)image->data + first * slice_bytes(image);
  view->shape[image->dimension - 1] = count;
  view->size = count * image_slice_size(image);
  view->first_slice = first;
  return true;
}

void slices_shrink(Slices *slices) {
  if (slices->view.data == NULL || slices->capacity <= 1) return;
  const size_t last = slices->view.first_slice + image_slice_count(&slices->view) - 1;
  slices_load(slices, last, 1); // it is held already
  slices->view.data = slices->buffer =
      vector_trim(slices->buffer, &slices->capacity, 1, slice_bytes(slices->image));
}

void slices_free(Slices *slices) {
  memory_free(slices->buffer);
  *slices = (Slices){.image = slices->image};
}

bool image_visit(const Image *image, const char *stage, BatchVisit *visit, void *context) {
  if (image->source == NULL) return visit(context, image);
  const size_t all = image_slice_count(image);
  const size_t batch = image_batch(image);
  Slices slices = {.image = image};
  bool ok = true;
  task_begin_pass();
  for (size_t first = 0; ok && first < all; first += batch) {
    ok = task_pass_progress(stage, (double)first / (double)all) &&
         slices_load(&slices, first, all - first < batch ? all - first : batch) &&
         visit(context, &slices.view);
  }
  task_end_pass();
  slices_free(&slices);
  return ok;
}

bool image_visit_pair(const Image *a, const Image *b, const char *stage, PairVisit *visit,
                      void *context) {
  if (a->source == NULL && b->source == NULL) return visit(context, a, b);
  // Where the dimensions differ, one image is a single slice, which holds all of the other.
  const bool aligned = a->dimension == b->dimension;
  const size_t all = aligned ? image_slice_count(a) : 1;
  const size_t batches[2] = {image_batch(a), image_batch(b)};
  const size_t batch = batches[0] < batches[1] ? batches[0] : batches[1];
  Slices sides[2] = {{.image = a}, {.image = b}};
  bool ok = true;
  task_begin_pass();
  for (size_t first = 0; ok && first < all; first += batch) {
    ok = task_pass_progress(stage, (double)first / (double)all);
    const size_t count = all - first < batch ? all - first : batch;
    for (Slices *side = sides; ok && side < sides + 2; side++) {
      ok = slices_load(side, first, aligned ? count : image_slice_count(side->image));
    }
    ok = ok && visit(context, &sides[0].view, &sides[1].view);
  }
  task_end_pass();
  slices_free(&sides[0]);
  slices_free(&sides[1]);
  return ok;
}
