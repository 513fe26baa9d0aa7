#include "gmap/map.h"

#include "base/bits.h"
#include "base/error.h"
#include "base/memory.h"

Map *map_new(const MapOps *ops, int dimension, size_t size) {
  if (dimension < 0 || dimension > MAP_MAX_DIMENSION) {
    error_set("a map has dimension 0 to %d, not %d", MAP_MAX_DIMENSION, dimension);
    return NULL;
  }
  Map *map = memory_zeroed(1, size);
  if (map == NULL) return NULL;
  map->ops = ops;
  map->dimension = dimension;
  map->limit = 1;
  map->references = 1;
  return map;
}

Map *map_retain(Map *map) {
  map->references++;
  return map;
}

void map_release(Map *map) {
  if (map == NULL || --map->references > 0) return;
  map->ops->release(map);
  index_map_free(&map->landmarks);
  VECTOR_FREE(&map->spare_darts);
  memory_free(map->links);
  memory_free(map);
}

void map_changed(Map *map, Involutions spared) {
  map->revision++;
  FOR_EACH_BIT (rest, involutions_between(0, map->dimension + 1) & ~spared)
    map->cell_revisions[word_lowest(rest)]++;
  map->counted = 0;
  if (map->landmarks.count > 0) index_map_free(&map->landmarks);
}

#define HIGHER_CELLS(suffix)                                                                       \
  "4-cell" suffix, "5-cell" suffix, "6-cell" suffix, "7-cell" suffix, "8-cell" suffix,             \
      "9-cell" suffix, "10-cell" suffix, "11-cell" suffix, "12-cell" suffix, "13-cell" suffix,     \
      "14-cell" suffix, "15-cell" suffix

const char *cell_name(int i) {
  static const char *const names[] = {"vertex", "edge", "face", "volume", HIGHER_CELLS("")};
  return names[i];
}

const char *cell_name_plural(int i) {
  static const char *const names[] = {"vertices", "edges", "faces", "volumes", HIGHER_CELLS("s")};
  return names[i];
}
