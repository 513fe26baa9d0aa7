#include "base/vector.h"

#include "base/bits.h"

#include <stdlib.h>

void *vector_grow(void *items, size_t *capacity, size_t needed, size_t size) {
  enum { FIRST_BYTES = 128 };
  const size_t doubled = *capacity == 0 ? FIRST_BYTES / size : 2 * *capacity;
  const size_t wanted = needed > doubled ? needed : doubled;
  void *grown = memory_resize(items, wanted, size);
  if (grown == NULL) return items;
  *capacity = wanted;
  return grown;
}

void *vector_trim(void *items, size_t *capacity, size_t count, size_t size) {
  void *trimmed = count < *capacity ? memory_resize(items, count, size) : NULL;
  if (trimmed == NULL) return items;
  *capacity = count;
  return trimmed;
}

bool index_list_append(IndexList *list, const IndexList *more) {
  return VECTOR_APPEND(list, more->items, more->count);
}

bool index_list_add_bits(IndexList *list, const uint64_t *bits, uint64_t limit) {
  for (uint64_t bit = bits_next(bits, 0, limit); bit < limit;
       bit = bits_next(bits, bit + 1, limit)) {
    if (!VECTOR_PUSH(list, bit)) return false;
  }
  return true;
}

uint64_t index_list_least(const IndexList *list) {
  uint64_t least = UINT64_MAX;
  for (size_t k = 0; k < list->count; k++) least = list->items[k] < least ? list->items[k] : least;
  return least;
}

static int compare_indices(const void *left, const void *right) {
  const uint64_t a = *(const uint64_t *)left;
  const uint64_t b = *(const uint64_t *)right;
  return (a > b) - (a < b);
}

void index_list_sort_unique(IndexList *list) {
  if (list->count < 2) return;
  qsort(list->items, list->count, sizeof *list->items, compare_indices);
  size_t kept = 1;
  for (size_t k = 1; k < list->count; k++) {
    if (list->items[k] != list->items[kept - 1]) list->items[kept++] = list->items[k];
  }
  list->count = kept;
}
