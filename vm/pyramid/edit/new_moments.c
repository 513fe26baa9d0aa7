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

static bool check_unchanged(const NewPieces *pieces, const Image *image, const char *name,
                            const Moments *before) {
  const Partition *partition = pieces->before->partition;
  Moments *found = memory_zeroed(partition->region_count + (size_t)1, sizeof *found);
  bool ok = found != NULL && sum_spans(image, partition, &pieces->gone, !before[1].rounded, found);
  for (size_t k = 0; ok && k < pieces->gone.count; k++) {
    const RegionId piece = pieces->gone.items[k].region;
    ok = piece > partition->object_count || moments_equal(&found[piece], &before[piece]) ||
         FAIL("%s has been changed since the pyramid read it, and this edit needs its old voxels",
              name);
  }
  memory_free(found);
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
  for (size_t piece = 0; piece < places; piece++) moments[piece] = before[pieces->sources[piece]];
  return sum_spans(image, pieces->partition, &pieces->made, !before[1].rounded, moments);
}
