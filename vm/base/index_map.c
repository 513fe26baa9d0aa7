#include "base/index_map.h"

#include "base/memory.h"
#include "base/task.h"

enum { SLOTS_A_POLL = 1 << 16 };

static size_t home(const IndexMap *map, uint64_t key) {
  return (key * 0x9e3779b97f4a7c15U) >> (__builtin_clzll(map->capacity) + 1);
}

static IndexPair *probe(const IndexMap *map, uint64_t key) {
  size_t at = home(map, key);
  while (map->slots[at].key != key && map->slots[at].key != 0) at = (at + 1) & (map->capacity - 1);
  return &map->slots[at];
}

uint64_t index_map_get(const IndexMap *map, uint64_t key) {
  return map->count == 0 ? 0 : probe(map, key)->value;
}

uint64_t *index_map_find(const IndexMap *map, uint64_t key) {
  IndexPair *pair = map->count == 0 ? NULL : probe(map, key);
  return pair != NULL && pair->key == key ? &pair->value : NULL;
}

bool index_map_reserve(IndexMap *map, size_t count) {
  if (2 * count <= map->capacity) return true;
  IndexMap grown = {.count = map->count, .capacity = map->capacity == 0 ? 16 : 2 * map->capacity};
  while (grown.capacity < 2 * count) grown.capacity *= 2;
  grown.slots = memory_zeroed(grown.capacity, sizeof *grown.slots);
  if (grown.slots == NULL) return false;
  for (size_t at = 0; at < map->capacity; at++) {
    if (at % SLOTS_A_POLL == SLOTS_A_POLL - 1 && !task_continues()) {
      memory_free(grown.slots);
      return false;
    }
    if (map->slots[at].key != 0) *probe(&grown, map->slots[at].key) = map->slots[at];
  }
  memory_free(map->slots);
  *map = grown;
  return true;
}

uint64_t *index_map_slot(IndexMap *map, uint64_t key) {
  if (!index_map_reserve(map, map->count + 1)) return NULL;
  IndexPair *pair = probe(map, key);
  if (pair->key == 0) map->count++;
  pair->key = key;
  return &pair->value;
}

void index_map_remove(IndexMap *map, uint64_t key) {
  if (map->count == 0) return;
  const size_t mask = map->capacity - 1;
  size_t hole = (size_t)(probe(map, key) - map->slots);
  if (map->slots[hole].key == 0) return;
  // Pull back each later key whose probe passed over the hole.
  for (size_t at = (hole + 1) & mask; map->slots[at].key != 0; at = (at + 1) & mask) {
    if (((at - home(map, map->slots[at].key)) & mask) < ((at - hole) & mask)) continue;
    map->slots[hole] = map->slots[at];
    hole = at;
  }
  map->slots[hole] = (IndexPair){0, 0};
  map->count--;
}

void index_map_free(IndexMap *map) {
  memory_free(map->slots);
  *map = (IndexMap){0};
}
