#include "image/compare.h"

#include "base/error.h"
#include "base/index_map.h"
#include "base/task.h"
#include "base/vector.h"
#include "image/batches.h"
#include "image/voxel_bits.h"
#include "image/whole_numbers.h"

#include <math.h>
#include <string.h>

// The labels of one image, numbered from 1 as they are met, and their sizes.
typedef struct Labels {
  IndexMap numbers; // by the bytes of a label, but for zero
  uint64_t zero_number;
  IndexList sizes;
  IndexList non_objects; // the numbers of the few labels that are no object
} Labels;

// Where the run of one label that starts at `first` ends.
static size_t run_end(const Image *image, size_t first) {
  const size_t width = pixel_type_size(image->type);
  const uint64_t label = voxel_bits(image, width, first);
  size_t end = first + 1;
  while (end < image->size && voxel_bits(image, width, end) == label) end++;
  return end;
}

static bool is_listed(LabelList list, PixelValue label) {
  for (size_t k = 0; k < list.count; k++) {
    if (label == list.labels[k]) return true;
  }
  return false;
}

// Adds voxels to the label of one of them. Returns its number, or zero on failure.
static uint32_t count_label(Labels *labels, const Image *image, size_t index, uint64_t voxels,
                            LabelList unlabelled, LabelList background) {
  const uint64_t bits = voxel_bits(image, pixel_type_size(image->type), index);
  uint64_t *number =
      image_get(image, index) == 0 ? &labels->zero_number : index_map_slot(&labels->numbers, bits);
  if (number == NULL) return 0;
  if (*number == 0) {
    if (labels->sizes.count == UINT32_MAX) return FAIL("an image has 2^32 or more labels");
    if (!VECTOR_PUSH(&labels->sizes, 0)) return 0;
    *number = labels->sizes.count;
    const PixelValue label = image_get(image, index);
    if ((is_listed(unlabelled, label) || is_listed(background, label)) &&
        !VECTOR_PUSH(&labels->non_objects, *number))
      return 0;
  }
  labels->sizes.items[*number - 1] += voxels;
  return (uint32_t)*number;
}

typedef struct Overlaps {
  const CompareOptions *options;
  Labels sides[2];
  IndexMap sizes; // by the numbers of two labels
} Overlaps;

static bool count_overlaps(void *context, const Image *a, const Image *b) {
  Overlaps *overlaps = context;
  const CompareOptions *options = overlaps->options;
  if (!image_check_labels(a) || !image_check_labels(b)) return false;
  size_t in_a = 0;
  size_t in_b = 0;
  for (size_t first = 0, end = 0; first < a->size; first = end) {
    if (in_a == first) in_a = run_end(a, first);
    if (in_b == first) in_b = run_end(b, first);
    end = in_a < in_b ? in_a : in_b;
    if (is_listed(options->ignored, image_get(a, first)) ||
        is_listed(options->ignored, image_get(b, first)) ||
        is_listed(options->unlabelled, image_get(b, first)))
      continue;
    const uint64_t row = count_label(&overlaps->sides[0], a, first, end - first,
                                     options->unlabelled, options->background[0]);
    const uint64_t column = count_label(&overlaps->sides[1], b, first, end - first,
                                        options->unlabelled, options->background[1]);
    if (row == 0 || column == 0) return false;
    // Only a new pair may grow the table, or batches would change the order of the score's sums.
    uint64_t *overlap = index_map_find(&overlaps->sizes, row << 32 | column);
    if (overlap == NULL) overlap = index_map_slot(&overlaps->sizes, row << 32 | column);
    if (overlap == NULL || !task_continues()) return false;
    *overlap += end - first;
  }
  return true;
}

static long double pairs_within(const IndexList *sizes) {
  long double pairs = 0;
  for (size_t k = 0; k < sizes->count; k++)
    pairs += (long double)sizes->items[k] * (long double)(sizes->items[k] - 1);
  return pairs;
}

static bool is_object(const Labels *labels, uint64_t number) {
  for (size_t k = 0; k < labels->non_objects.count; k++) {
    if (labels->non_objects.items[k] == number) return false;
  }
  return true;
}

// An object can share more than half of a union with one other only, so no assignment is needed.
static bool is_match(const Labels sides[2], IndexPair overlap) {
  const uint64_t a = overlap.key >> 32;
  const uint64_t b = (uint32_t)overlap.key;
  const uint64_t in_union =
      sides[0].sizes.items[a - 1] + sides[1].sizes.items[b - 1] - overlap.value;
  return 2 * overlap.value > in_union && is_object(&sides[0], a) && is_object(&sides[1], b);
}

static void score(const Labels sides[2], const IndexMap *overlaps, Comparison *result) {
  long double entropies[2] = {0, 0};
  long double shared = 0;
  *result = (Comparison){0};
  for (size_t slot = 0; slot < overlaps->capacity; slot++) {
    const IndexPair overlap = overlaps->slots[slot];
    if (overlap.key == 0) continue;
    const long double size = (long double)overlap.value;
    result->voxels += overlap.value;
    result->matches += is_match(sides, overlap);
    shared += size * (size - 1);
    entropies[0] +=
        size * log2l((long double)sides[1].sizes.items[(uint32_t)overlap.key - 1] / size);
    entropies[1] += size * log2l((long double)sides[0].sizes.items[(overlap.key >> 32) - 1] / size);
  }
  for (size_t k = 0; k < 2; k++)
    result->objects[k] = sides[k].sizes.count - sides[k].non_objects.count;
  const long double in_a = pairs_within(&sides[0].sizes);
  const long double in_b = pairs_within(&sides[1].sizes);
  result->split = (double)(entropies[0] / (long double)result->voxels);
  result->merge = (double)(entropies[1] / (long double)result->voxels);
  result->precision = in_a > 0 ? (double)(shared / in_a) : 1;
  result->recall = in_b > 0 ? (double)(shared / in_b) : 1;
  result->rand_error = in_a + in_b > 0 ? (double)(1 - 2 * shared / (in_a + in_b)) : 0;
}

bool image_compare(const Image *a, const Image *b, const CompareOptions *options,
                   Comparison *result) {
  if (memcmp(a->shape, b->shape, sizeof a->shape) != 0) {
    return FAIL("the two have different shapes: %s and %s", image_shape_text(a).text,
                image_shape_text(b).text);
  }
  Overlaps overlaps = {.options = options};
  const bool ok = image_visit_pair(a, b, "comparing", count_overlaps, &overlaps) &&
                  (overlaps.sizes.count > 0 || FAIL("every voxel has a label that is ignored"));
  if (ok) score(overlaps.sides, &overlaps.sizes, result);
  for (size_t k = 0; k < 2; k++) {
    index_map_free(&overlaps.sides[k].numbers);
    VECTOR_FREE(&overlaps.sides[k].sizes);
    VECTOR_FREE(&overlaps.sides[k].non_objects);
  }
  index_map_free(&overlaps.sizes);
  return ok;
}
