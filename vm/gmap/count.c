#include "gmap/count.h"

#include "base/bits.h"
#include "base/task.h"
#include "base/union_find.h"
#include "gmap/orbit.h"
#include "gmap/shares.h"

// An explicit map is labelled as an image is: in one pass over its array, each dart joins the sets
// of its lower neighbours. That streams, where a flood would wait for each dart in turn.
enum { POLL_INTERVAL = 1 << 18 };

// What is found in one share of the darts.
typedef struct Share {
  int64_t orbits;
  IndexList seam; // pair_key of each link to an earlier share
  bool failed;
} Share;

typedef struct Labelling {
  const Map *map;
  size_t indices[MAP_MAX_DIMENSION + 1];
  size_t count;
  uint32_t *sets;
  size_t share_count;
  Share *shares;
} Labelling;

// Labels some darts of the share that starts at `first`.
__attribute__((always_inline)) static inline void label_darts(const Labelling *labelling,
                                                              uint32_t first, JobItems darts,
                                                              size_t count, Share *share) {
  const uint32_t end = (uint32_t)darts.end;
  uint32_t *const sets = labelling->sets;
  const size_t stride = labelling->map->stride;
  const uint32_t *links = labelling->map->links + darts.first * stride;
  int64_t orbits = 0;
  for (uint32_t dart = (uint32_t)darts.first; dart < end; dart++, links += stride) {
    if (links[0] == 0) continue;
    uint32_t set = dart;
#pragma GCC unroll 4
    for (size_t k = 0; k < count; k++) {
      const uint32_t other = links[labelling->indices[k]];
      if (other >= dart) continue;
      if (__builtin_expect(other < first, 0)) {
        share->failed |= !VECTOR_PUSH(&share->seam, pair_key(dart, other));
      } else if (set == dart) {
        set = sets[other];
      } else if (set != sets[other]) {
        orbits -= sets_unite(sets, set, sets[other]);
      }
    }
    sets[dart] = set;
    orbits += set == dart;
  }
  share->orbits += orbits;
}

static bool label_share(void *context, size_t index) {
  const Labelling labelling = *(const Labelling *)context;
  const JobItems own = share_darts(labelling.map, index, labelling.share_count);
  Share share = {0};
  for (size_t dart = own.first; !share.failed && dart < own.end; dart += POLL_INTERVAL) {
    const JobItems darts = {dart, own.end - dart < POLL_INTERVAL ? own.end : dart + POLL_INTERVAL};
    // The cells of a 3-G-map get a loop of their own.
    if (labelling.count == 3) {
      label_darts(&labelling, (uint32_t)own.first, darts, 3, &share);
    } else {
      label_darts(&labelling, (uint32_t)own.first, darts, labelling.count, &share);
    }
    share.failed |= !task_continues();
  }
  labelling.shares[index] = share;
  return !share.failed;
}

uint32_t *map_orbit_sets(const Map *map, Involutions involutions, uint64_t *count) {
  *count = 0;
  Share shares[MOST_SHARES] = {0};
  Labelling labelling = {.map = map,
                         .sets = memory_new(map->limit, sizeof(uint32_t)),
                         .share_count = shares_count(map),
                         .shares = shares};
  FOR_EACH_BIT (rest, involutions) labelling.indices[labelling.count++] = word_lowest(rest);
  const bool ok = labelling.sets != NULL &&
                  parallel_for("counting cells", labelling.share_count, label_share, &labelling);
  for (size_t index = 0; index < labelling.share_count; index++) {
    Share *share = &shares[index];
    *count += (uint64_t)share->orbits;
    for (size_t k = 0; ok && k < share->seam.count; k++) {
      const uint64_t pair = share->seam.items[k];
      *count -= sets_unite(labelling.sets, (uint32_t)(pair >> 32), (uint32_t)pair);
    }
    VECTOR_FREE(&share->seam);
  }
  if (ok) return labelling.sets;
  memory_free(labelling.sets);
  return NULL;
}

bool map_count_orbits(const Map *map, Involutions involutions, uint64_t *count) {
  *count = 0;
  if (map->links != NULL) {
    uint32_t *sets = map_orbit_sets(map, involutions, count);
    const bool counted = sets != NULL;
    memory_free(sets);
    return counted;
  }
  Sweep sweep = sweep_start(map, involutions, false);
  while (sweep_next(&sweep)) ++*count;
  return sweep_end(&sweep);
}

bool map_count(Map *map, int i, uint64_t *count) {
  if ((map->counted >> i & 1) == 0) {
    const bool counted = map->counter != NULL
                             ? map->counter(map, i, &map->counts[i])
                             : map_count_orbits(map, cell_involutions(map, i), &map->counts[i]);
    if (!counted) return false;
    map->counted |= 1U << i;
  }
  *count = map->counts[i];
  return true;
}
