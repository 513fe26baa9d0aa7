#include "gmap/count.h"

#include "base/bits.h"
#include "base/task.h"
#include "base/union_find.h"
#include "gmap/orbit.h"
#include "gmap/shares.h"

// An explicit map is labelled as an image is. In one pass over its array, each dart takes the label
// of a lower neighbour, or else a new label, and the labels of its other lower neighbours are
// united with that one. That streams, where a flood would wait for each dart in turn.
//
// The labels are kept in blocks of consecutive darts. Once the pass is beyond all neighbours of a
// block, the memory of that block serves a later one. So where neighbours have near numbers, the
// labels stay in the processor's cache, and the pass waits for few new pages.
enum { BLOCK_DARTS = 1 << 13 };

typedef struct Block {
  struct Block *next;  // in a list of blocks that are spare, or become so at the same time
  struct Block *older; // in the list of all blocks that a share has allocated
  uint32_t labels[BLOCK_DARTS];
} Block;

// What is found in one share of the blocks. Its labels count up from its first dart number.
typedef struct Share {
  uint32_t first, next_label;
  uint32_t unions;
  bool failed;
  IndexList seam; // pair_key of each link to an earlier share
  Block *newest, *spare;
} Share;

typedef struct Labelling {
  const Map *map;
  size_t indices[MAP_MAX_DIMENSION + 1];
  size_t count;
  uint32_t *sets; // of labels; only the start of each share's part is touched
  size_t block_count, share_count;
  Block **blocks;   // by dart / BLOCK_DARTS
  Block **expiring; // by the same index: the list of blocks that no later block needs
  Share *shares;
} Labelling;

static inline uint32_t label_of(Block *const *blocks, uint32_t dart) {
  return blocks[dart / BLOCK_DARTS]->labels[dart % BLOCK_DARTS];
}

// Labels the darts of one block, and returns their highest neighbour.
__attribute__((always_inline)) static inline uint32_t
label_darts(const Labelling *labelling, JobItems darts, size_t count, Share *share) {
  const uint32_t first = share->first;
  const uint32_t end = (uint32_t)darts.end;
  uint32_t *const sets = labelling->sets;
  Block *const *const blocks = labelling->blocks;
  uint32_t *const labels = blocks[darts.first / BLOCK_DARTS]->labels;
  const size_t stride = labelling->map->stride;
  const uint32_t *links = labelling->map->links + darts.first * stride;
  uint32_t highest = (uint32_t)darts.first;
  for (uint32_t dart = (uint32_t)darts.first; dart < end; dart++, links += stride) {
    if (links[0] == 0) continue;
    uint32_t label = UINT32_MAX;
#pragma GCC unroll 4
    for (size_t k = 0; k < count; k++) {
      const uint32_t other = links[labelling->indices[k]];
      if (other >= dart) {
        highest = other > highest ? other : highest;
      } else if (__builtin_expect(other < first, 0)) {
        share->failed |= !VECTOR_PUSH(&share->seam, pair_key(dart, other));
      } else if (label == UINT32_MAX) {
        label = label_of(blocks, other);
      } else if (label != label_of(blocks, other)) {
        share->unions += sets_unite(sets, label, label_of(blocks, other));
      }
    }
    if (label == UINT32_MAX) {
      label = share->next_label++;
      sets[label] = label;
    }
    labels[dart % BLOCK_DARTS] = label;
  }
  return highest;
}

// A spare block of the share, or else a new one. NULL on failure.
static Block *take_block(Share *share) {
  Block *block = share->spare;
  if (block != NULL) {
    share->spare = block->next;
  } else if ((block = memory_new(1, sizeof *block)) != NULL) {
    block->older = share->newest;
    share->newest = block;
  }
  return block;
}

static void push_block(Block **list, Block *block) {
  block->next = *list;
  *list = block;
}

static bool label_share(void *context, size_t index) {
  const Labelling labelling = *(const Labelling *)context;
  const size_t first = labelling.block_count * index / labelling.share_count;
  const size_t end = labelling.block_count * (index + 1) / labelling.share_count;
  Share share = {.first = (uint32_t)(first * BLOCK_DARTS)};
  share.next_label = share.first;
  for (size_t at = first; !share.failed && at < end; at++) {
    Block *block = labelling.blocks[at] = take_block(&share);
    share.failed = block == NULL || !task_continues();
    if (share.failed) break;
    const JobItems darts = job_items(at, labelling.map->limit, BLOCK_DARTS);
    const size_t seam = share.seam.count;
    // The cells of a 3-G-map get a loop of their own.
    const uint32_t highest = labelling.count == 3
                                 ? label_darts(&labelling, darts, 3, &share)
                                 : label_darts(&labelling, darts, labelling.count, &share);
    // A block with a link to another share is kept until the shares are joined.
    if (share.seam.count == seam && highest / BLOCK_DARTS < end)
      push_block(&labelling.expiring[highest / BLOCK_DARTS], block);
    while ((block = labelling.expiring[at]) != NULL) {
      labelling.expiring[at] = block->next;
      push_block(&share.spare, block);
    }
  }
  labelling.shares[index] = share;
  return !share.failed;
}

// Unites the labels across the seams of the shares, and returns the number of orbits.
static uint64_t join_shares(const Labelling *labelling) {
  uint64_t orbits = 0;
  for (size_t index = 0; index < labelling->share_count; index++) {
    const Share *share = &labelling->shares[index];
    orbits += share->next_label - share->first - share->unions;
    for (size_t k = 0; k < share->seam.count; k++) {
      const uint64_t pair = share->seam.items[k];
      orbits -= sets_unite(labelling->sets, label_of(labelling->blocks, (uint32_t)(pair >> 32)),
                           label_of(labelling->blocks, (uint32_t)pair));
    }
  }
  return orbits;
}

static void free_share(Share *share) {
  VECTOR_FREE(&share->seam);
  while (share->newest != NULL) {
    Block *block = share->newest;
    share->newest = block->older;
    memory_free(block);
  }
}

static bool count_by_labels(const Map *map, Involutions involutions, uint64_t *count) {
  Share shares[MOST_SHARES] = {0};
  const size_t blocks = job_count(map->limit, BLOCK_DARTS);
  Labelling labelling = {.map = map,
                         .sets = memory_new(map->limit, sizeof(uint32_t)),
                         .block_count = blocks,
                         .share_count = shares_count(map),
                         .blocks = memory_new(blocks, sizeof(Block *)),
                         .expiring = memory_zeroed(blocks, sizeof(Block *)),
                         .shares = shares};
  FOR_EACH_BIT (rest, involutions) labelling.indices[labelling.count++] = word_lowest(rest);
  const bool ok = labelling.sets != NULL && labelling.blocks != NULL &&
                  labelling.expiring != NULL &&
                  parallel_for("counting cells", labelling.share_count, label_share, &labelling);
  if (ok) *count = join_shares(&labelling);
  for (size_t index = 0; index < labelling.share_count; index++) free_share(&shares[index]);
  memory_free(labelling.sets);
  memory_free(labelling.blocks);
  memory_free(labelling.expiring);
  return ok;
}

bool map_count_orbits(const Map *map, Involutions involutions, uint64_t *count) {
  *count = 0;
  if (map->links != NULL) return count_by_labels(map, involutions, count);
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
