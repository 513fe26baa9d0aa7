#include "gmap/count.h"

#include "base/bits.h"
#include "base/parallel.h"
#include "base/union_find.h"
#include "gmap/orbit.h"

// An explicit map is labelled as an image is: in one pass over its array, each dart joins the sets
// of its lower neighbours. That streams, where a flood would wait for each dart in turn.
enum { DARTS_A_JOB = 1 << 18 };

// What one job finds in its darts.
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
  Share *shares;
} Labelling;

static inline Share label_darts(const Labelling *labelling, JobItems darts, size_t count) {
  const uint32_t first = (uint32_t)darts.first;
  const uint32_t end = (uint32_t)darts.end;
  uint32_t *const sets = labelling->sets;
  const size_t stride = labelling->map->stride;
  const uint32_t *links = labelling->map->links + first * stride;
  Share share = {0};
  for (uint32_t dart = first; dart < end; dart++, links += stride) {
    if (links[0] == 0) continue;
    uint32_t set = dart;
#pragma GCC unroll 4
    for (size_t k = 0; k < count; k++) {
      const uint32_t other = links[labelling->indices[k]];
      if (other >= dart) continue;
      if (other < first) {
        share.failed |= !VECTOR_PUSH(&share.seam, pair_key(dart, other));
      } else if (set == dart) {
        set = sets[other];
      } else if (set != sets[other]) {
        share.orbits -= sets_unite(sets, set, sets[other]);
      }
    }
    sets[dart] = set;
    share.orbits += set == dart;
  }
  return share;
}

static bool label_share(void *context, size_t index) {
  const Labelling labelling = *(const Labelling *)context;
  const JobItems darts = job_items(index, labelling.map->limit, DARTS_A_JOB);
  // The cells of a 3-G-map get a loop of their own.
  labelling.shares[index] = labelling.count == 3 ? label_darts(&labelling, darts, 3)
                                                 : label_darts(&labelling, darts, labelling.count);
  return !labelling.shares[index].failed;
}

uint32_t *map_orbit_sets(const Map *map, Involutions involutions, uint64_t *count) {
  *count = 0;
  const size_t shares = job_count(map->limit, DARTS_A_JOB);
  Labelling labelling = {.map = map,
                         .sets = memory_new(map->limit, sizeof(uint32_t)),
                         .shares = memory_zeroed(shares, sizeof(Share))};
  if (labelling.sets != NULL) memory_prefault(labelling.sets, map->limit * sizeof(uint32_t));
  FOR_EACH_BIT (rest, involutions) labelling.indices[labelling.count++] = word_lowest(rest);
  const bool ok = labelling.sets != NULL && labelling.shares != NULL &&
                  parallel_for("counting cells", shares, label_share, &labelling);
  for (size_t index = 0; labelling.shares != NULL && index < shares; index++) {
    Share *share = &labelling.shares[index];
    *count += (uint64_t)share->orbits;
    for (size_t k = 0; ok && k < share->seam.count; k++) {
      const uint64_t pair = share->seam.items[k];
      *count -= sets_unite(labelling.sets, (uint32_t)(pair >> 32), (uint32_t)pair);
    }
    VECTOR_FREE(&share->seam);
  }
  memory_free(labelling.shares);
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
