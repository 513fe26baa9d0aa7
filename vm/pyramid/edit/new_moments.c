#include "pyramid/edit/new_moments.h"

#include "base/error.h"

// The moments of one image over some pieces, which are listed in rising order.
typedef struct Sums {
  IndexList pieces;
  Moments *moments;
  uint32_t object_count;
  bool exact;
} Sums;

static void sums_free(Sums *sums) {
  VECTOR_FREE(&sums->pieces);
  memory_free(sums->moments);
}

static Moments *sum_of(const Sums *sums, RegionId piece) {
  size_t place = 0;
  for (size_t end = sums->pieces.count; end - place > 1;) {
    const size_t middle = place + (end - place) / 2;
    if (sums->pieces.items[middle] <= piece) {
      place = middle;
    } else {
      end = middle;
    }
  }
  return &sums->moments[place];
}

// Adds the voxels of a span to the moments of its piece. Of the background it only counts them.
static bool sum_span(void *context, Span span, const Image *view, size_t index) {
  const Sums *sums = context;
  Moments *sum = sum_of(sums, span.region);
  if (span.region <= sums->object_count) {
    moments_add(sum, view, index, span.end - span.first, sums->exact);
  } else {
    *sum = (Moments){.count = sum->count + (span.end - span.first), .rounded = !sums->exact};
  }
  return true;
}

// Lists the pieces of the spans, with empty moments that will have the form of `any`.
static bool start_sums(Sums *sums, const Partition *partition, const Spans *spans,
                       const Moments *any) {
  *sums = (Sums){.object_count = partition->object_count, .exact = !any->rounded};
  for (size_t k = 0; k < spans->count; k++) {
    if (!VECTOR_PUSH(&sums->pieces, spans->items[k].region)) return false;
  }
  index_list_sort_unique(&sums->pieces);
  sums->moments = memory_zeroed(sums->pieces.count + 1, sizeof(Moments));
  return sums->moments != NULL;
}

static bool sum_spans(Sums *sums, const Partition *partition, const Spans *spans,
                      const Image *image, const Moments *any) {
  return start_sums(sums, partition, spans, any) &&
         spans_visit(spans, &partition->lattice, image, sum_span, sums);
}

// An image, and where its moments before the edit are: in `list`, or else in a channel of the grey.
typedef struct Measured {
  const Image *image;
  const char *name;
  const Moments *list;
  size_t channel;
} Measured;

static const Moments *moments_before(const NewPieces *pieces, Measured measured, RegionId piece) {
  if (measured.list != NULL) return &measured.list[piece];
  const Channels channels = segmentation_channels(pieces->before, piece);
  return channel_moments(&channels, measured.channel);
}

static bool refuse_without_voxels(Measured measured) {
  return FAIL("this edit needs the voxels of %s, which the saved pyramid did not hold: build the "
              "pyramid again from its images%s",
              measured.name, measured.list != NULL ? ", or attach that image again" : "");
}

// An attached image needs its voxels for the new contacts. The grey image may do without.
static bool check_unchanged(const NewPieces *pieces, Measured measured) {
  if (measured.image == NULL) return measured.list == NULL || refuse_without_voxels(measured);
  Sums gone;
  bool ok = sum_spans(&gone, pieces->before->partition, &pieces->gone, measured.image,
                      moments_before(pieces, measured, 1));
  for (size_t k = 0; ok && k < gone.pieces.count && gone.pieces.items[k] <= gone.object_count;
       k++) {
    const Moments *before = moments_before(pieces, measured, (RegionId)gone.pieces.items[k]);
    ok = moments_equal(&gone.moments[k], before) ||
         FAIL("%s has been changed since the pyramid read it, and this edit needs its old voxels",
              measured.name);
  }
  sums_free(&gone);
  return ok;
}

// The moments of `count` voxels of a set. Returns whether the moments of the set tell them: it must
// have no more voxels than that, or only one value.
static bool moments_of_share(const Moments *whole, uint64_t count, Moments *share) {
  *share = *whole;
  if (count == whole->count) return true;
  share->count = count;
  if (!whole->rounded) {
    const Int128 value = whole->sum / whole->count;
    *share = moments_of_constant((PixelValue)value, count);
  }
  return moments_error(whole) == 0 && share->rounded == whole->rounded;
}

// Counts the voxels that each piece that is gone gives to each new piece. A key is the number of
// the old piece times 2^32, plus that of the new one.
static bool count_shares(const NewPieces *pieces, IndexMap *shares) {
  for (size_t g = 0, m = 0; g < pieces->gone.count && m < pieces->made.count;) {
    const Span gone = pieces->gone.items[g];
    const Span made = pieces->made.items[m];
    const Site first = gone.first > made.first ? gone.first : made.first;
    const Site end = gone.end < made.end ? gone.end : made.end;
    uint64_t *count = index_map_slot(shares, (uint64_t)gone.region << 32 | made.region);
    if (count == NULL) return false;
    *count += end - first;
    g += gone.end == end;
    m += made.end == end;
  }
  return true;
}

// Finds the moments of the new pieces from those of the old ones, for a pyramid that was loaded
// without its grey image.
static bool sum_shares(Sums *made, const NewPieces *pieces, Measured measured) {
  IndexMap shares = {0};
  bool ok =
      start_sums(made, pieces->partition, &pieces->made, moments_before(pieces, measured, 1)) &&
      count_shares(pieces, &shares);
  for (size_t k = 0; ok && k < shares.capacity; k++) {
    const IndexPair pair = shares.slots[k];
    if (pair.value == 0) continue;
    const RegionId old = (RegionId)(pair.key >> 32);
    const RegionId piece = (RegionId)pair.key;
    Moments share = {.count = pair.value, .rounded = !made->exact};
    ok = piece > made->object_count ||
         (!segmentation_is_background(pieces->before, old) &&
          moments_of_share(moments_before(pieces, measured, old), pair.value, &share)) ||
         refuse_without_voxels(measured);
    if (ok) moments_absorb(sum_of(made, piece), &share);
  }
  index_map_free(&shares);
  return ok;
}

static bool sum_new(Sums *made, const NewPieces *pieces, Measured measured) {
  if (measured.image == NULL) return sum_shares(made, pieces, measured);
  return sum_spans(made, pieces->partition, &pieces->made, measured.image,
                   moments_before(pieces, measured, 1));
}

// The floats of the background were never checked, and may change the form of all moments.
static bool needs_whole_image(const NewPieces *pieces, const Image *image) {
  return image != NULL && pieces->crosses_background && pixel_type_is_float(image->type);
}

Moments *new_image_moments(const NewPieces *pieces, const Image *image, const char *name,
                           const Moments *before) {
  const Measured measured = {image, name, before, 0};
  if (!check_unchanged(pieces, measured)) return NULL;
  if (needs_whole_image(pieces, image)) return partition_moments(pieces->partition, image);
  Sums made;
  Moments *moments = sum_new(&made, pieces, measured)
                         ? memory_new(pieces->partition->region_count + (size_t)1, sizeof *moments)
                         : NULL;
  if (moments != NULL) new_pieces_copy(pieces, moments, before, sizeof *moments);
  for (size_t k = 0; moments != NULL && k < made.pieces.count; k++)
    moments[made.pieces.items[k]] = made.moments[k];
  sums_free(&made);
  return moments;
}

// Starts the borrowed moments of `finest`: those that `before` had, and room for `added` pieces.
static bool borrow_moments(const NewPieces *pieces, Segmentation *finest, size_t added) {
  Segmentation *before = pieces->before;
  const BorrowedMoments had = before->borrowed;
  const size_t count = had.own_count + added;
  finest->borrowed =
      (BorrowedMoments){segmentation_retain(had.lender != NULL ? had.lender : before),
                        memory_new(finest->count + (size_t)1, sizeof(RegionId)), count};
  finest->moments = memory_new(count, finest->channel_count * sizeof(Moments));
  if (finest->borrowed.places == NULL || finest->moments == NULL) return false;
  if (finest->borrowed.lender->count + count >= UINT32_MAX)
    return FAIL("the edits have made 2^32 or more regions");
  new_pieces_copy(pieces, finest->borrowed.places, had.lender != NULL ? had.places : before->owners,
                  sizeof(RegionId));
  for (size_t k = 0; k < finest->channel_count; k++) {
    memcpy(finest->moments + k * count, before->moments + k * had.own_count,
           had.own_count * sizeof(Moments));
  }
  return true;
}

bool new_grey_moments(const NewPieces *pieces, const Image *const *channels, Segmentation *finest) {
  const size_t count = pieces->before->channel_count;
  Measured measured = {.name = "the grey image"};
  bool whole = false;
  for (measured.channel = 0; measured.channel < count; measured.channel++) {
    measured.image = channels[measured.channel];
    if (!check_unchanged(pieces, measured)) return false;
    whole = whole || needs_whole_image(pieces, measured.image);
  }
  if (whole) {
    finest->moments = partition_moments(finest->partition, channels[0]);
    return finest->moments != NULL && segmentation_add_channels(finest, channels + 1, count - 1);
  }
  finest->channel_count = count;
  const BorrowedMoments *borrowed = &finest->borrowed;
  bool ok = true;
  for (measured.channel = 0; ok && measured.channel < count; measured.channel++) {
    measured.image = channels[measured.channel];
    Sums made;
    ok = sum_new(&made, pieces, measured) &&
         (measured.channel > 0 || borrow_moments(pieces, finest, made.pieces.count));
    for (size_t k = 0; ok && k < made.pieces.count; k++) {
      const size_t place = borrowed->own_count - made.pieces.count + k;
      finest->moments[measured.channel * borrowed->own_count + place] = made.moments[k];
      borrowed->places[made.pieces.items[k]] = (RegionId)(borrowed->lender->count + 1 + place);
    }
    sums_free(&made);
  }
  return ok;
}
