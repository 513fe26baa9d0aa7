#include "regions/segmentation.h"

#include "base/error.h"
#include "base/task.h"
#include "base/union_find.h"
#include "image/grids.h"
#include "partition/pass.h"
#include "regions/surfel_counts.h"

#include <math.h>
#include <string.h>

static bool check_shape(const Image *labels, const Image *grey, const char *subject) {
  return memcmp(labels->shape, grey->shape, sizeof grey->shape) == 0 ||
         FAIL("%s shape %s, but the image has shape %s", subject, image_shape_text(labels).text,
              image_shape_text(grey).text);
}

typedef struct Summing {
  Moments *moments;
  uint32_t object_count;
  bool exact;
} Summing;

static bool check_finite(const Image *grey) {
  return image_check_finite(grey) ||
         FAIL("%s, which only a background may be: `background =` or --background names its label",
              error_message());
}

static bool check_values(void *context, const Image *view) {
  Summing *summing = context;
  summing->exact = summing->exact && image_has_exact_moments(view);
  return check_finite(view);
}

// As check_values, for the voxels of objects only.
static bool check_objects(void *context, const Block *block, const Image *view) {
  Summing *summing = context;
  const size_t first = image_first_voxel(view);
  for (RunCursor runs = runs_start(block); runs_next(&runs);) {
    if (runs.run.region == OUTSIDE || runs.run.region > summing->object_count) continue;
    const size_t start = runs.run.index - first;
    for (size_t index = start; index < start + runs.run.length; index++) {
      const PixelValue value = image_get(view, index);
      if (!isfinite(value)) {
        return FAIL("voxel (%s) is %s, and belongs to an object",
                    image_position_text(view, index).text, isnan(value) ? "NaN" : "infinite");
      }
      summing->exact = summing->exact && fabsl(value) < 0x1p63L && rintl(value) == value;
    }
    if (!task_continues()) return false;
  }
  return true;
}

static bool check_grey(Partition *partition, const Image *grey, Summing *summing) {
  if (!pixel_type_is_float(grey->type)) return true;
  if (!partition->has_background && partition->sizes[OUTSIDE] == 0)
    return image_visit(grey, "checking values", check_values, summing);
  return partition_pass(partition, partition_all(partition),
                        (Pass){"checking values", check_objects, summing, grey});
}

static bool sum_block(void *context, const Block *block, const Image *view) {
  const Summing summing = *(const Summing *)context;
  const size_t first = image_first_voxel(view);
  for (RunCursor runs = runs_start(block); runs_next(&runs);) {
    Moments *moments = &summing.moments[runs.run.region];
    if (runs.run.region != OUTSIDE && runs.run.region <= summing.object_count) {
      moments_add(moments, view, runs.run.index - first, runs.run.length, summing.exact);
    } else {
      *moments = (Moments){.count = moments->count + runs.run.length, .rounded = !summing.exact};
    }
    if (!task_continues()) return false;
  }
  return true;
}

Moments *partition_moments(Partition *partition, const Image *grey) {
  const Image layout = partition_layout(partition);
  Summing summing = {.object_count = partition->object_count, .exact = true};
  if (!check_shape(&layout, grey, "the pyramid has") || !check_grey(partition, grey, &summing)) {
    return NULL;
  }
  summing.moments = memory_zeroed(partition->region_count + (size_t)1, sizeof(Moments));
  if (summing.moments != NULL &&
      partition_pass(partition, partition_all(partition),
                     (Pass){"summing values", sum_block, &summing, grey}))
    return summing.moments;
  memory_free(summing.moments);
  return NULL;
}

Segmentation *segmentation_of_partition(Partition *partition) {
  Segmentation *segmentation = memory_new(1, sizeof *segmentation);
  if (segmentation == NULL) return NULL;
  const size_t places = partition->region_count + (size_t)1;
  *segmentation = (Segmentation){.references = 1,
                                 .partition = partition_retain(partition),
                                 .count = partition->region_count,
                                 .object_count = partition->object_count,
                                 .owners = sets_new(places),
                                 .channel_count = 1};
  // In the finest segmentation, both lists hold each number at its own place.
  segmentation->first_pieces = segmentation->owners;
  if (segmentation->owners != NULL) return segmentation;
  segmentation_release(segmentation);
  return NULL;
}

static Partition *read_partition(const Image *labels, const Image *grey,
                                 const PartitionOptions *options) {
  Image *held = NULL;
  Image placed;
  Partition *partition = NULL;
  if (image_with_dimension(labels, grey != NULL ? grey->dimension : labels->dimension, &placed,
                           &held)) {
    if (grey != NULL) placed.geometry = grids_shared_geometry(grey, labels);
    partition = partition_new(&placed, options);
  }
  image_free(held);
  return partition;
}

void segmentation_ask_measures(PartitionOptions *options) {
  collectors_add(&options->collectors, &extent_collector);
  collectors_add(&options->collectors, &surfel_count_collector);
}

Segmentation *segmentation_new(const Image *labels, const Image *grey,
                               const PartitionOptions *options) {
  const bool has_background = options != NULL && options->has_background;
  if (grey != NULL && (!check_shape(labels, grey, "the labels have") ||
                       (grey->source == NULL && !has_background && !check_finite(grey))))
    return NULL;
  Partition *partition = read_partition(labels, grey, options);
  Segmentation *segmentation = partition != NULL ? segmentation_of_partition(partition) : NULL;
  partition_release(partition);
  if (segmentation == NULL || grey == NULL) return segmentation;
  segmentation->moments = partition_moments(segmentation->partition, grey);
  if (segmentation->moments != NULL) return segmentation;
  segmentation_release(segmentation);
  return NULL;
}

bool segmentation_add_channels(Segmentation *finest, const Image *const *images, size_t count) {
  if (count == 0) return true;
  const size_t places = finest->count + (size_t)1;
  Moments *all = memory_resize(finest->moments, places, (count + 1) * sizeof *all);
  if (all == NULL) return false;
  finest->moments = all;
  for (size_t k = 0; k < count; k++) {
    Moments *moments = partition_moments(finest->partition, images[k]);
    if (moments == NULL) return FAIL("channel %zu: %s", k + 2, error_message());
    memcpy(all + finest->channel_count++ * places, moments, places * sizeof *all);
    memory_free(moments);
  }
  return true;
}

static bool gather_regions(Segmentation *coarse, const Segmentation *fine, const RegionId *ids) {
  const size_t pieces = coarse->partition->region_count + (size_t)1;
  coarse->owners = memory_new(pieces, sizeof(RegionId));
  coarse->first_pieces = memory_zeroed(coarse->count + (size_t)1, sizeof(RegionId));
  if (coarse->owners == NULL || coarse->first_pieces == NULL) return false;
  for (size_t piece = 0; piece < pieces; piece++) coarse->owners[piece] = ids[fine->owners[piece]];
  for (RegionId region = 1; region <= fine->count; region++) {
    const RegionId id = ids[region];
    if (coarse->first_pieces[id] == 0) coarse->first_pieces[id] = fine->first_pieces[region];
  }
  if (fine->moments == NULL) return true;
  coarse->moments =
      memory_zeroed(coarse->count + (size_t)1, coarse->channel_count * sizeof(Moments));
  if (coarse->moments == NULL) return false;
  for (size_t channel = 0; channel < coarse->channel_count; channel++) {
    Moments *unions = coarse->moments + channel * (coarse->count + (size_t)1);
    for (RegionId region = 1; region <= fine->count; region++) {
      const Channels parts = segmentation_channels(fine, region);
      moments_absorb(&unions[ids[region]], channel_moments(&parts, channel));
    }
  }
  return true;
}

Segmentation *segmentation_merge(Segmentation *fine, uint32_t *sets) {
  Segmentation *coarse = memory_zeroed(1, sizeof *coarse);
  if (coarse == NULL) return NULL;
  coarse->references = 1;
  coarse->channel_count = fine->channel_count;
  coarse->partition = partition_retain(fine->partition);
  coarse->finest = segmentation_retain(segmentation_finest(fine));
  coarse->count = sets_number(sets, fine->count + (size_t)1) - 1;
  coarse->object_count = coarse->count - (fine->count - fine->object_count);
  if (gather_regions(coarse, fine, sets)) return coarse;
  segmentation_release(coarse);
  return NULL;
}

bool segmentation_own_moments(Segmentation *segmentation) {
  if (segmentation->borrowed.lender == NULL) return true;
  const size_t places = segmentation->count + (size_t)1;
  Moments *all = memory_new(places, segmentation->channel_count * sizeof *all);
  if (all == NULL) return false;
  for (RegionId piece = 0; piece < places; piece++) {
    const Channels channels = segmentation_channels(segmentation, piece);
    for (size_t k = 0; k < channels.count; k++)
      all[k * places + piece] = *channel_moments(&channels, k);
  }
  memory_free(segmentation->moments);
  memory_free(segmentation->borrowed.places);
  segmentation_release(segmentation->borrowed.lender);
  segmentation->moments = all;
  segmentation->borrowed = (BorrowedMoments){0};
  return true;
}

Segmentation *segmentation_retain(Segmentation *segmentation) {
  segmentation->references++;
  return segmentation;
}

void segmentation_release(Segmentation *segmentation) {
  while (segmentation != NULL && --segmentation->references == 0) {
    // It has at most one of the two.
    Segmentation *finest =
        segmentation->finest != NULL ? segmentation->finest : segmentation->borrowed.lender;
    partition_release(segmentation->partition);
    if (segmentation->first_pieces != segmentation->owners) memory_free(segmentation->first_pieces);
    memory_free(segmentation->owners);
    memory_free(segmentation->moments);
    memory_free(segmentation->borrowed.places);
    memory_free(segmentation->next_pieces);
    memory_free(segmentation->main_pieces);
    memory_free(segmentation->extents);
    memory_free(segmentation->surfaces);
    memory_free(segmentation->euler);
    contacts_free(&segmentation->contacts);
    for (size_t k = 0; k < segmentation->local.count; k++) {
      contacts_free(&segmentation->local.items[k]->contacts);
      memory_free(segmentation->local.items[k]);
    }
    VECTOR_FREE(&segmentation->local);
    index_map_free(&segmentation->local_places);
    memory_free(segmentation);
    segmentation = finest;
  }
}

const Contacts *segmentation_contacts(Segmentation *segmentation) {
  Segmentation *finest = segmentation_finest(segmentation);
  if (finest->contacts.starts == NULL && !contacts_find(&finest->contacts, finest->partition)) {
    contacts_free(&finest->contacts);
    return NULL;
  }
  Contacts *contacts = &segmentation->contacts;
  if (contacts->starts != NULL ||
      contacts_coarsen(contacts, &finest->contacts, segmentation->owners, segmentation->count)) {
    return contacts;
  }
  contacts_free(contacts);
  return NULL;
}

bool segmentation_chain_pieces(Segmentation *segmentation) {
  if (segmentation->next_pieces != NULL) return true;
  const RegionId pieces = segmentation->partition->region_count;
  RegionId *later = memory_zeroed(segmentation->count + (size_t)1, sizeof *later);
  RegionId *next = later != NULL ? memory_zeroed(pieces + (size_t)1, sizeof *next) : NULL;
  for (RegionId piece = pieces; next != NULL && piece > 0; piece--) {
    next[piece] = later[segmentation->owners[piece]];
    later[segmentation->owners[piece]] = piece;
  }
  memory_free(later);
  segmentation->next_pieces = next;
  return next != NULL;
}
