#include "pyramid/edit/new_moments.h"

#include "base/error.h"
#include "base/task.h"

// Adds the voxels of each span to the moments of its piece. Of the background it only counts them.
static bool sum_spans(const Image *image, const Partition *partition, const Spans *spans,
                      bool exact, Moments *moments) {
  const Lattice *lattice = &partition->lattice;
  const size_t slice_size = lattice_slice_size(lattice);
  Slices slices = {.image = image};
  size_t loaded = 0; // where the slices of the view end
  bool ok = true;
  for (size_t k = 0; ok && k < spans->count; k++) {
    const Span span = spans->items[k];
    Moments *sum = &moments[span.region];
    if (span.region > partition->object_count) {
      *sum = (Moments){.count = sum->count + (span.end - span.first), .rounded = !exact};
      continue;
    }
    const size_t index = lattice_voxel(lattice, span.first);
    if (index / slice_size >= loaded) {
      const size_t first = index / slice_size;
      const size_t rest = spans->items[spans->count - 1].first / lattice_layer(lattice) - first;
      loaded = first + (image_batch(image) < rest ? image_batch(image) : rest);
      ok = slices_load(&slices, first, loaded - first);
    }
    if (ok)
      moments_add(sum, &slices.view, index - image_first_voxel(&slices.view), span.end - span.first,
                  exact);
    ok = ok && task_continues();
  }
  slices_free(&slices);
  return ok;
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

static bool sum_pieces(const NewPieces *pieces, const Image *image, const char *name,
                       const Moments *before, Moments *moments) {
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

bool new_pieces_moments(const NewPieces *pieces, const Image *image, const char *name,
                        const Moments *before, Moments *moments) {
  if (image == NULL) {
    return FAIL("this edit needs the voxels of %s, which the saved pyramid did not hold: build the "
                "pyramid again from its images",
                name);
  }
  Image *held = NULL;
  Image recast;
  const bool ok =
      image_with_dimension(image, pieces->partition->lattice.dimension, &recast, &held) &&
      sum_pieces(pieces, &recast, name, before, moments);
  image_free(held);
  return ok;
}
