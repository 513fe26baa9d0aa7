#include "image/derived.h"

#include "base/memory.h"
#include "base/task.h"

#include <string.h>

typedef struct DerivedSource {
  Source source;
  Derivation *derivation;
  Image *input;
  Slices slices;
  size_t piece; // slices to compute at once
} DerivedSource;

static size_t least(size_t a, size_t b) {
  return a < b ? a : b;
}

// Moves `*voxels` past the slices that it writes.
static bool compute(DerivedSource *derived, size_t first, size_t count, char **voxels) {
  const Derivation *derivation = derived->derivation;
  const size_t start = derivation->first + first;
  const size_t below = least(derivation->halo, start);
  const size_t above = least(derivation->halo, image_slice_count(derived->input) - start - count);
  if (!slices_load(&derived->slices, start - below, below + count + above)) return false;
  Image *result = derivation->apply(derivation, &derived->slices.view);
  if (result == NULL) return false;
  const size_t bytes = image_slice_size(result) * pixel_type_size(result->type);
  memcpy(*voxels, (const char *)result->data + below * bytes, count * bytes);
  *voxels += count * bytes;
  image_free(result);
  return true;
}

static bool read_derived(Source *source, size_t first, size_t count, void *voxels) {
  DerivedSource *derived = (DerivedSource *)source;
  char *next = voxels;
  bool ok = true;
  task_begin_pass();
  for (size_t done = 0; ok && done < count; done += derived->piece) {
    ok = task_pass_progress("reading", (double)done / (double)count) &&
         compute(derived, first + done, least(derived->piece, count - done), &next);
  }
  task_end_pass();
  // The next read will likely want the halo, and going back in a compressed file is slow.
  if (derived->derivation->halo == 0 || first + count == image_slice_count(derived->input))
    slices_free(&derived->slices);
  return ok;
}

static void release_derived(Source *source) {
  DerivedSource *derived = (DerivedSource *)source;
  slices_free(&derived->slices);
  image_free(derived->input);
  memory_free(derived->derivation);
}

Image *image_derive(const Image *input, const Image *layout, const Derivation *derivation,
                    size_t size) {
  const Source kind = {.read = read_derived,
                       .release = release_derived,
                       .depth = input->source->depth,
                       .batch = input->source->batch,
                       .nesting = input->source->nesting + 1};
  Image *image = image_on_source(layout, &kind, sizeof(DerivedSource));
  if (image == NULL) return NULL;
  DerivedSource *derived = (DerivedSource *)image->source;
  derived->derivation = memory_copy(derivation, 1, size);
  derived->input = image_share(input);
  derived->slices.image = derived->input;
  derived->piece = least(image_batch(input), image_batch(image));
  if (derived->derivation != NULL && derived->input != NULL) return image;
  image_free(image);
  return NULL;
}

Image *image_derive_like(const Image *input, PixelType type, const Derivation *derivation,
                         size_t size) {
  Image layout = *input;
  layout.type = type;
  return image_derive(input, &layout, derivation, size);
}

bool image_visit_pair(const Image *a, const Image *b, const char *stage, PairVisit *visit,
                      void *context) {
  if (a->source == NULL && b->source == NULL) return visit(context, a, b);
  // Where the dimensions differ, one image is a single slice, which holds all of the other.
  const bool aligned = a->dimension == b->dimension;
  const size_t all = aligned ? image_slice_count(a) : 1;
  const size_t batch = least(image_batch(a), image_batch(b));
  Slices sides[2] = {{.image = a}, {.image = b}};
  bool ok = true;
  task_begin_pass();
  for (size_t first = 0; ok && first < all; first += batch) {
    ok = task_pass_progress(stage, (double)first / (double)all);
    for (Slices *side = sides; ok && side < sides + 2; side++) {
      ok = slices_load(side, first,
                       aligned ? least(batch, all - first) : image_slice_count(side->image));
    }
    ok = ok && visit(context, &sides[0].view, &sides[1].view);
  }
  task_end_pass();
  slices_free(&sides[0]);
  slices_free(&sides[1]);
  return ok;
}
