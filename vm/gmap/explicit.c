#include "gmap/explicit.h"

#include "base/bits.h"
#include "base/error.h"
#include "base/parallel.h"
#include "base/task.h"
#include "gmap/shares.h"

#include <inttypes.h>
#include <string.h>

typedef struct ExplicitMap {
  Map map;
  size_t capacity;
  uint8_t *reuses; // by dart: how often its number was given to a new dart again
  bool reused;     // some entry of `reuses` is not zero
  Dart reusable;   // deleted darts form a list through their second link
  uint64_t reusable_count;
} ExplicitMap;

static void release(Map *map) {
  memory_free(((ExplicitMap *)map)->reuses);
}

static const MapOps explicit_ops = {.release = release};

bool map_is_editable(const Map *map) {
  return map->ops == &explicit_ops;
}

bool check_dart_limit(uint64_t count) {
  return count <= MAP_MAX_STORED_DARTS ||
         FAIL("the map would have at least %" PRIu64 " darts, and an explicit map holds at most %u",
              count, MAP_MAX_STORED_DARTS);
}

// Raises a large capacity until the links, with the allocator's header, fill whole huge pages. The
// kernel aligns such a block, so its huge pages stay whole when it grows and moves.
static size_t fill_huge_pages(size_t capacity, size_t stride) {
  enum { HUGE_PAGE = 1 << 21, HEADER = 64 };
  const size_t size = stride * sizeof(uint32_t);
  if (capacity * size < HUGE_PAGE) return capacity;
  return (job_count(capacity * size + HEADER, HUGE_PAGE) * HUGE_PAGE - HEADER) / size;
}

bool explicit_reserve(Map *map, uint64_t count) {
  ExplicitMap *self = (ExplicitMap *)map;
  if (!check_dart_limit(count)) return false;
  const uint64_t needed =
      map->limit + (count > self->reusable_count ? count - self->reusable_count : 0);
  if (needed <= self->capacity) return true;
  if (!check_dart_limit(needed - 1)) return false;
  const size_t ample = self->capacity + self->capacity / 2;
  const size_t capacity = fill_huge_pages(needed > ample ? needed : ample, map->stride);
  uint32_t *links = memory_resize(map->links, capacity, map->stride * sizeof *links);
  if (links == NULL) return false;
  map->links = links;
  // Only entries that are not zero are copied. Most maps never reuse a number, and the pages of
  // this array then take no memory.
  uint8_t *reuses = memory_zeroed(capacity, 1);
  if (reuses == NULL) return false;
  for (Dart dart = 1; self->reused && dart < map->limit; dart++) {
    if (self->reuses[dart] != 0) reuses[dart] = self->reuses[dart];
  }
  memory_free(self->reuses);
  self->reuses = reuses;
  self->capacity = capacity;
  return true;
}

Map *explicit_new(int dimension) {
  Map *map = map_new(&explicit_ops, dimension, sizeof(ExplicitMap));
  if (map == NULL) return NULL;
  map->stride = dimension == 0 ? 2 : (size_t)dimension + 1;
  if (!explicit_reserve(map, 0)) {
    map_release(map);
    return NULL;
  }
  memset(map->links, 0, map->stride * sizeof *map->links);
  return map;
}

Dart explicit_add(Map *map) {
  ExplicitMap *self = (ExplicitMap *)map;
  Dart dart = self->reusable;
  if (dart == NO_DART) {
    dart = map->limit++;
  } else {
    self->reusable = map->links[dart * map->stride + 1];
    self->reusable_count--;
    self->reuses[dart]++;
    self->reused = true;
  }
  for (size_t i = 0; i < map->stride; i++) map->links[dart * map->stride + i] = (uint32_t)dart;
  map->size++;
  return dart;
}

void explicit_foresee(const Map *map, uint64_t count, Dart *darts) {
  Dart reusable = map_is_editable(map) ? ((const ExplicitMap *)map)->reusable : NO_DART;
  Dart fresh = map->limit;
  for (uint64_t k = 0; k < count; k++) {
    darts[k] = reusable != NO_DART ? reusable : fresh++;
    if (reusable != NO_DART) reusable = map->links[reusable * map->stride + 1];
  }
}

// Deleted darts whose numbers can be used again, linked from the last deleted to the first.
typedef struct Chain {
  Dart last;
  uint64_t count;
} Chain;

static inline unsigned reuses_of(const ExplicitMap *self, Dart dart) {
  return self->reused ? self->reuses[dart] : 0;
}

static inline void delete_dart(const ExplicitMap *self, Dart dart, Chain *chain) {
  uint32_t *links = self->map.links + dart * self->map.stride;
  links[0] = 0;
  // A number whose generations are used up is retired, so an old handle never comes back to life.
  if (reuses_of(self, dart) + 1 == UINT8_MAX) return;
  links[1] = (uint32_t)chain->last;
  *chain = (Chain){dart, chain->count + 1};
}

void explicit_delete_list(Map *map, const IndexList *darts) {
  ExplicitMap *self = (ExplicitMap *)map;
  const IndexList list = *darts;
  Chain chain = {self->reusable, self->reusable_count};
  for (size_t k = 0; k < list.count; k++) delete_dart(self, list.items[k], &chain);
  self->reusable = chain.last;
  self->reusable_count = chain.count;
  map->size -= list.count;
}

void explicit_delete(Map *map, Dart dart) {
  explicit_delete_list(map, &(IndexList){&dart, 1, 1});
}

typedef struct Deletion {
  const ExplicitMap *map;
  const uint64_t *darts;
  struct {
    Chain chain;
    Dart first; // of the chain
    uint64_t deleted;
  } shares[MOST_SHARES];
} Deletion;

COUNTS_BITS static void delete_share(void *context, size_t share, JobItems words) {
  Deletion *deletion = context;
  Chain chain = {0};
  Dart first = NO_DART;
  uint64_t deleted = 0;
  for (size_t word = words.first; word < words.end; word++) {
    deleted += word_count(deletion->darts[word]);
    FOR_EACH_BIT (rest, deletion->darts[word]) {
      const Dart dart = word * 64 + word_lowest(rest);
      delete_dart(deletion->map, dart, &chain);
      if (first == NO_DART) first = chain.last;
    }
  }
  deletion->shares[share].chain = chain;
  deletion->shares[share].first = first;
  deletion->shares[share].deleted = deleted;
}

void explicit_delete_all(Map *map, const uint64_t *darts) {
  ExplicitMap *self = (ExplicitMap *)map;
  Deletion deletion = {.map = self, .darts = darts};
  const size_t shares = shares_run_all(map, "removing cells", delete_share, &deletion);
  for (size_t k = 0; k < shares; k++) {
    map->size -= deletion.shares[k].deleted;
    if (deletion.shares[k].first == NO_DART) continue;
    map->links[deletion.shares[k].first * map->stride + 1] = (uint32_t)self->reusable;
    self->reusable = deletion.shares[k].chain.last;
    self->reusable_count += deletion.shares[k].chain.count;
  }
}

unsigned dart_generation(const Map *map, Dart dart) {
  if (!map_is_editable(map) || dart == NO_DART || dart >= map->limit) return 0;
  return reuses_of((const ExplicitMap *)map, dart) + (map->links[dart * map->stride] == 0);
}

typedef struct Copying {
  const Map *from;
  Map *to;
  uint64_t *darts;
  uint32_t *ranks;
} Copying;

enum { WORDS_A_JOB = 1 << 10 };

COUNTS_BITS static bool copy_words(void *context, size_t job) {
  const Copying *copying = context;
  const Map *from = copying->from;
  const JobItems words = job_items(job, bits_words(from->limit), WORDS_A_JOB);
  for (size_t word = words.first; word < words.end; word++) {
    uint32_t *links = copying->to->links + (copying->ranks[word] + (size_t)1) * copying->to->stride;
    FOR_EACH_BIT (rest, copying->darts[word]) {
      for (int i = 0; i <= from->dimension; i++) {
        const Dart image = map_alpha(from, i, word * 64 + word_lowest(rest));
        links[i] = bits_rank(copying->darts, copying->ranks, image);
      }
      links += copying->to->stride;
    }
  }
  return true;
}

static bool copy_links(Copying *copying) {
  const Map *from = copying->from;
  copying->darts = bits_new(from->limit);
  if (copying->darts == NULL) return false;
  uint64_t done = 0;
  FOR_EACH_DART (dart, from) {
    bits_set(copying->darts, dart);
    if (++done % (1 << 16) == 0 && !task_continues()) return false;
  }
  const size_t words = bits_words(from->limit);
  copying->ranks = bits_ranks(copying->darts, words);
  return copying->ranks != NULL &&
         parallel_for("copying", job_count(words, WORDS_A_JOB), copy_words, copying);
}

Map *map_copy_following(const Map *map, IndexList *darts) {
  Copying copying = {.from = map, .to = explicit_new(map->dimension)};
  if (copying.to == NULL) return NULL;
  const bool ok = explicit_reserve(copying.to, map->size) && copy_links(&copying);
  for (size_t k = 0; ok && k < darts->count; k++) {
    darts->items[k] = bits_rank(copying.darts, copying.ranks, darts->items[k]);
  }
  memory_free(copying.darts);
  memory_free(copying.ranks);
  if (!ok) {
    map_release(copying.to);
    return NULL;
  }
  copying.to->size = map->size;
  copying.to->limit = map->size + 1;
  return copying.to;
}

Map *map_copy(const Map *map) {
  return map_copy_following(map, &(IndexList){0});
}

void explicit_dualize(Map *map) {
  FOR_EACH_DART (dart, map) {
    uint32_t *links = map->links + dart * map->stride;
    for (int i = 0, j = map->dimension; i < j; i++, j--) {
      const uint32_t link = links[i];
      links[i] = links[j];
      links[j] = link;
    }
  }
  map_changed(map, 0);
}
