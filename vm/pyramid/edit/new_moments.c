#include "pyramid/edit/new_moments.h"

#include "base/error.h"

typedef struct Summing {
  Moments *moments;
  uint32_t object_count;
  bool exact;
} Summing;

// Adds the voxels of a span to the moments of its piece. Of the background it only counts them.
static bool sum_span(void *context, Span span, const Image *view, size_t index) {
  const Summing *summing = context;
  Moments *sum = &summing->moments[span.region];
  if (span.region <= summing->object_count) {
    moments_add(sum, view, index, span.end - span.first, summing->exact);
  } else {
    *sum = (Moments){.count = sum->count + (span.end - span.first), .rounded = !summing->exact};
  }
  return true;
}

static bool sum_spans(const Image *image, const Partition *partition, const Spans *spans,
                      bool exact, Moments *moments) {
  return spans_visit(spans, &partition->lattice, image, sum_span,
                     &(Summing){moments, partition->object_count, exact});
}

// Sums the image again over the objects that are gone.
static bool check_unchanged(const NewPieces *pieces, const Image *image, const char *name,
                            const Moments *before) {
  const Partition *partition = pieces->before->partition;
  Spans objects = {0}; // their `region` is a place in `gone`
  IndexList gone = {0};
  IndexMap places = {0};
  bool ok = true;
  for (size_t k = 0; ok && k < pieces->gone.count; k++) {
    const Span span = pieces->gone.items[k];
    if (span.region > partition->object_count) continue;
    uint64_t *place = index_map_slot(&places, span.region);
    ok = place != NULL && (*place != 0 || VECTOR_PUSH(&gone, span.region));
    if (ok && *place == 0) *place = gone.count;
    ok = ok && VECTOR_PUSH(&objects, (Span){span.first, span.end, (RegionId)(*place - 1)});
  }
  Moments *found = ok ? memory_zeroed(gone.count + 1, sizeof *found) : NULL;
  ok = found != NULL && sum_spans(image, partition, &objects, !before[1].rounded, found);
  for (size_t k = 0; ok && k < gone.count; k++) {
    ok = moments_equal(&found[k], &before[gone.items[k]]) ||
         FAIL("%s has been changed since the pyramid read it, and this edit needs its old voxels",
              name);
  }
  memory_free(found);
  VECTOR_FREE(&objects);
  VECTOR_FREE(&gone);
  index_map_free(&places);
  return ok;
}

bool new_pieces_moments(const NewPieces *pieces, const Image *image, const char *name,
                        const Moments *before, Moments *moments) {
  if (image == NULL) {
    return FAIL("this edit needs the voxels of %s, which the saved pyramid did not hold: build the "
                "pyramid again from its images",
                name);
  }
  const size_t places = pieces->partition->region_count + (size_t)1;
  if (!check_unchanged(pieces, image, name, before)) return false;
  // The voxels of the background were never checked, and may change the form of all moments.
  if (pieces->crosses_background && pixel_type_is_float(image->type)) {
    Moments *all = partition_moments(pieces->partition, image);
    if (all != NULL) memcpy(moments, all, places * sizeof *all);
    memory_free(all);
    return all != NULL;
  }
  new_pieces_copy(pieces, moments, before, sizeof *moments);
  return sum_spans(image, pieces->partition, &pieces->made, !before[1].rounded, moments);
}
