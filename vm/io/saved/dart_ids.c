#include "io/saved/dart_ids.h"

#include "base/bits.h"
#include "base/error.h"
#include "base/task.h"
#include "io/files/file.h"

bool pack_dart_ids(const Map *map, SavedBytes *bytes) {
  if (!VECTOR_RESERVE(bytes, map->limit / 8 + 1)) return false;
  memset(bytes->items, 0, map->limit / 8 + 1);
  FOR_EACH_DART (dart, map) {
    bytes->items[dart / 8] |= (uint8_t)(1U << dart % 8);
    bytes->count = dart / 8 + 1;
  }
  return task_continues();
}

typedef struct Renumbered {
  Map map;
  Map *copy;
  uint64_t *bits;  // the ids
  uint32_t *ranks; // for bits_rank
  IndexList ids;   // that of dart k of the copy is at k - 1
} Renumbered;

COUNTS_BITS static Dart alpha(const Map *map, int i, Dart dart) {
  const Renumbered *own = (const Renumbered *)map;
  return own->ids.items[map_alpha(own->copy, i, bits_rank(own->bits, own->ranks, dart)) - 1];
}

static bool has(const Map *map, Dart dart) {
  return bits_get(((const Renumbered *)map)->bits, dart);
}

static Dart next(const Map *map, Dart after) {
  const Dart dart = bits_next(((const Renumbered *)map)->bits, after + 1, map->limit);
  return dart < map->limit ? dart : NO_DART;
}

static void release(Map *map) {
  Renumbered *own = (Renumbered *)map;
  map_release(own->copy);
  memory_free(own->bits);
  memory_free(own->ranks);
  VECTOR_FREE(&own->ids);
}

static bool take_ids(Renumbered *own, SavedSpan span) {
  const Dart limit = own->map.limit = 8 * (Dart)span.length + 1;
  own->bits = bits_new(limit);
  if (own->bits == NULL) return false;
  for (size_t word = 0; span.length > 0; word++)
    own->bits[word] = saved_take(&span, at_most(span.length, 8));
  own->map.size = bits_count(own->bits, bits_words(limit));
  if (bits_get(own->bits, NO_DART) || own->map.size != own->copy->size ||
      own->copy->limit != own->copy->size + 1)
    return FAIL("the ids of the darts do not fit their links");
  own->ranks = bits_ranks(own->bits, bits_words(limit));
  return own->ranks != NULL && index_list_add_bits(&own->ids, own->bits, limit);
}

Map *unpack_dart_ids(SavedSpan span, Map *copy) {
  static const MapOps ops = {alpha, has, next, release, false};
  Renumbered *own = (Renumbered *)map_new(&ops, copy->dimension, sizeof *own);
  if (own == NULL) return NULL;
  own->copy = map_retain(copy);
  if (take_ids(own, span)) return &own->map;
  map_release(&own->map);
  return NULL;
}
