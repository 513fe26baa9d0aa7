#include "image/histogram.h"

#include "base/memory.h"
#include "base/task.h"
#include "image/batches.h"
#include "image/voxel_bits.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

enum { SLOT_BITS = 18, SLOTS = 1 << SLOT_BITS, POLL_EVERY = 1 << 20, EXACT = -1 };

// A hash table from keys to bins.
typedef struct Tally {
  int precision; // the bits kept of a value's distance from `centre`, or EXACT
  PixelValue centre;
  size_t count;
  bool overflowed;
  VoxelCheck *check;
  size_t checked;        // slices
  uint32_t slots[SLOTS]; // a bin's number, from 1
  uint64_t keys[HISTOGRAM_MAX_BINS];
  Bin bins[HISTOGRAM_MAX_BINS]; // `mean` holds the sum of the distances while counting
} Tally;

// The sign, the exponent and the leading bits.
static uint64_t rounded_key(double distance, int precision) {
  uint64_t key = 0;
  memcpy(&key, &distance, sizeof key);
  return key >> (DBL_MANT_DIG - 1 - precision);
}

// NULL if a new bin is needed and there is no room for it.
static inline Bin *find_bin(Tally *tally, uint64_t key, const Image *image, size_t index) {
  size_t slot = (key * 0x9e3779b97f4a7c15U) >> (64 - SLOT_BITS);
  for (; tally->slots[slot] != 0; slot = (slot + 1) % SLOTS) {
    if (tally->keys[tally->slots[slot] - 1] == key) return &tally->bins[tally->slots[slot] - 1];
  }
  tally->overflowed = tally->count == HISTOGRAM_MAX_BINS;
  if (tally->overflowed) return NULL;
  tally->keys[tally->count] = key;
  tally->bins[tally->count] = (Bin){.least = image_get(image, index)};
  tally->slots[slot] = (uint32_t)++tally->count;
  return &tally->bins[tally->count - 1];
}

static void count_exactly(Tally *tally, const Image *image, size_t first, size_t end) {
  const size_t width = pixel_type_size(image->type);
  for (size_t index = first; index < end; index++) {
    Bin *bin = find_bin(tally, voxel_bits(image, width, index), image, index);
    if (bin == NULL) return;
    bin->count++;
  }
}

static void count_rounded(Tally *tally, const Image *image, size_t first, size_t end) {
  for (size_t index = first; index < end; index++) {
    const PixelValue value = image_get(image, index);
    const PixelValue distance = value - tally->centre;
    Bin *bin = find_bin(tally, rounded_key((double)distance + 0.0, tally->precision), image, index);
    if (bin == NULL) return;
    if (value < bin->least) bin->least = value;
    bin->mean += distance;
    bin->count++;
  }
}

static int compare_bins(const void *a, const void *b) {
  const PixelValue u = ((const Bin *)a)->least;
  const PixelValue v = ((const Bin *)b)->least;
  return (u > v) - (u < v);
}

static bool count_view(void *context, const Image *image) {
  Tally *tally = context;
  const size_t slices = image->first_slice + image_slice_count(image);
  if (slices > tally->checked) {
    if (!tally->check(image)) return false;
    tally->checked = slices;
  }
  for (size_t first = 0; first < image->size && !tally->overflowed; first += POLL_EVERY) {
    if (!task_progress("counting values", (double)first / (double)image->size)) return false;
    const size_t end = image->size - first < POLL_EVERY ? image->size : first + POLL_EVERY;
    (tally->precision == EXACT ? count_exactly : count_rounded)(tally, image, first, end);
  }
  return !tally->overflowed;
}

static bool count_voxels(Tally *tally, const Image *image) {
  if (!image_visit(image, "counting values", count_view, tally) && !tally->overflowed) return false;
  qsort(tally->bins, tally->count, sizeof *tally->bins, compare_bins);
  return true;
}

static void finish_bins(Tally *tally) {
  size_t kept = 0;
  for (size_t k = 0; k < tally->count; k++) {
    Bin bin = tally->bins[k];
    bin.mean =
        tally->precision == EXACT ? bin.least : tally->centre + bin.mean / (PixelValue)bin.count;
    // 0 and -0 have two keys.
    if (kept > 0 && tally->bins[kept - 1].least == bin.least)
      bin.count += tally->bins[--kept].count;
    tally->bins[kept++] = bin;
  }
  tally->count = kept;
}

bool histogram_of(const Image *image, VoxelCheck *check, Histogram *histogram) {
  *histogram = (Histogram){0};
  Tally *tally = memory_zeroed(1, sizeof *tally);
  if (tally == NULL) return false;
  tally->precision = EXACT;
  tally->check = check;
  bool ok = count_voxels(tally, image);
  tally->centre = tally->bins[tally->count / 2].least;
  // A key with 4 bits of precision has 16 in all, and cannot overflow the table.
  for (int precision = 10; ok && tally->overflowed; precision -= 3) {
    memset(tally->slots, 0, sizeof tally->slots);
    tally->count = 0;
    tally->overflowed = false;
    tally->precision = precision;
    ok = count_voxels(tally, image);
  }
  if (ok) {
    finish_bins(tally);
    *histogram = (Histogram){memory_copy(tally->bins, tally->count, sizeof(Bin)), tally->count};
  }
  memory_free(tally);
  return histogram->bins != NULL;
}

void histogram_free(Histogram *histogram) {
  memory_free(histogram->bins);
  *histogram = (Histogram){0};
}
