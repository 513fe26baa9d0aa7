// A hash table between 64-bit numbers. Keys are never zero. A zeroed table is empty and valid.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct IndexPair {
  uint64_t key, value;
} IndexPair;

typedef struct IndexMap {
  IndexPair *slots;
  size_t count, capacity;
} IndexMap;

// Zero where the key is absent.
uint64_t index_map_get(const IndexMap *map, uint64_t key);

// NULL where the key is absent.
uint64_t *index_map_find(const IndexMap *map, uint64_t key);

// Where the key's value is kept, zero at first. NULL when memory runs out, or when the
// growth of a large table is cancelled.
uint64_t *index_map_slot(IndexMap *map, uint64_t key);

bool index_map_reserve(IndexMap *map, size_t count);
void index_map_remove(IndexMap *map, uint64_t key);
void index_map_free(IndexMap *map);

// The key of an unordered pair of different numbers.
static inline uint64_t pair_key(uint32_t a, uint32_t b) {
  return a < b ? (uint64_t)a << 32 | b : (uint64_t)b << 32 | a;
}
