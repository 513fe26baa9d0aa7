#include "pyramid/stored_level.h"

#include "base/error.h"
#include "base/task.h"
#include "gmap/explicit.h"
#include "pyramid/cell_segmentation.h"
#include "pyramid/needless_cells.h"

// The darts of a map in rising order. The *rank* of a dart is its place in that order, from 1,
// which is also its number in a map_copy.
typedef struct Ranking {
  uint64_t *bits;
  uint32_t *counts; // for bits_rank
  Dart *darts;      // by rank
} Ranking;

typedef struct StoredLevel {
  ImageMap image;
  Ranking own;
  Map *ranked;      // the level with ranks for darts
  RegionId *pieces; // by rank
  Ranking lower;    // of the level below: borrowed if that is stored, or else without `darts`
  int8_t *fates;    // by rank in the level below; NULL in the first level of a map
} StoredLevel;

static inline uint32_t rank_of(const Ranking *ranking, Dart dart) {
  return bits_rank(ranking->bits, ranking->counts, dart);
}

static void ranking_free(const Ranking *ranking) {
  memory_free(ranking->bits);
  memory_free(ranking->counts);
  memory_free(ranking->darts);
}

// Ranks the darts of `map`; or, if `names` is not NULL, the darts that `names` has for them.
static bool ranking_init(Ranking *ranking, const Map *map, const Dart *names, Dart limit) {
  if (!check_dart_limit(map->size)) return false;
  ranking->bits = bits_new(limit);
  ranking->darts = memory_new(map->size + 1, sizeof(Dart));
  if (ranking->bits == NULL || ranking->darts == NULL) return false;
  size_t rank = 0;
  FOR_EACH_DART (dart, map) {
    ranking->darts[++rank] = names != NULL ? names[dart] : dart;
    bits_set(ranking->bits, ranking->darts[rank]);
    if (rank % 4096 == 0 && !task_continues()) return false;
  }
  ranking->counts = bits_ranks(ranking->bits, bits_words(limit));
  return ranking->counts != NULL;
}

COUNTS_BITS static Dart alpha(const Map *map, int i, Dart dart) {
  const StoredLevel *level = (const StoredLevel *)map;
  return level->own.darts[map_alpha(level->ranked, i, rank_of(&level->own, dart))];
}

static bool has(const Map *map, Dart dart) {
  return bits_get(((const StoredLevel *)map)->own.bits, dart);
}

static Dart next(const Map *map, Dart after) {
  const Dart dart = bits_next(((const StoredLevel *)map)->own.bits, after + 1, map->limit);
  return dart < map->limit ? dart : NO_DART;
}

static Dart origin(const ImageMap *map, Dart dart) {
  (void)map;
  return dart;
}

static int fate(const ImageMap *map, Dart of_ground, Dart *dart) {
  *dart = of_ground;
  for (; map->is_stored; map = map->below) {
    const StoredLevel *level = (const StoredLevel *)map;
    if (level->fates == NULL) return has(&map->map, of_ground) ? SURVIVES : map->map.dimension;
    if (bits_get(level->lower.bits, of_ground))
      return level->fates[rank_of(&level->lower, of_ground)];
  }
  return image_map_fate(map, of_ground, dart);
}

static RegionId piece(const ImageMap *map, Dart dart) {
  const StoredLevel *level = (const StoredLevel *)map;
  return level->pieces[rank_of(&level->own, dart)];
}

static bool borrows_ranking(const StoredLevel *level) {
  return level->image.below != NULL && level->image.below->is_stored;
}

static void release(Map *map) {
  StoredLevel *level = (StoredLevel *)map;
  ranking_free(&level->own);
  if (!borrows_ranking(level)) ranking_free(&level->lower);
  map_release(level->ranked);
  memory_free(level->pieces);
  memory_free(level->fates);
  image_map_clear(&level->image);
}

// A level without darts yet, which has the dimension and the range of dart numbers of `model`.
static StoredLevel *level_start(const Map *model, bool of_image, Segmentation *segmentation,
                                ImageMap *below) {
  static const ImageMapOps ops[] = {{{alpha, has, next, release, false}, origin, fate, piece, NULL},
                                    {{alpha, has, next, release, true}, origin, fate, piece, NULL}};
  ImageMap *level = image_map_new(&ops[of_image], sizeof(StoredLevel), segmentation, below);
  if (level == NULL) return NULL;
  level->map.dimension = model->dimension;
  level->map.limit = model->limit;
  level->map.counter = NULL;
  level->is_stored = level->keeps_numbers = true;
  return (StoredLevel *)level;
}

static ImageMap *level_end(StoredLevel *level, bool succeeded) {
  if (succeeded) return &level->image;
  image_map_release((ImageMap *)level);
  return NULL;
}

static bool list_cells(const Map *map, IndexList *cells) {
  Sweep sweep = sweep_start(map, cell_involutions(map, map->dimension), false);
  bool ok = true;
  while (ok && sweep_next(&sweep)) ok = VECTOR_PUSH(cells, sweep.least);
  return sweep_end(&sweep) && ok;
}

static bool number_pieces(StoredLevel *level) {
  const Map *map = level->ranked;
  level->pieces = memory_new(map->limit, sizeof(RegionId));
  if (level->pieces == NULL) return false;
  Sweep cells = sweep_start(map, cell_involutions(map, map->dimension), true);
  for (RegionId number = 1; sweep_next(&cells); number++) {
    for (size_t k = 0; k < cells.darts.count; k++) level->pieces[cells.darts.items[k]] = number;
  }
  return sweep_end(&cells);
}

ImageMap *stored_level_of_map(const Map *map, const Image *values) {
  IndexList cells = {0};
  const bool listed = check_dart_limit(map->size) && list_cells(map, &cells) &&
                      (values == NULL || (cells.count > 0 && values->size % cells.count == 0) ||
                       FAIL("the map was edited while its values were read"));
  Segmentation *finest = listed ? cell_segmentation_new(&cells, values) : NULL;
  StoredLevel *level = finest != NULL ? level_start(map, false, finest, NULL) : NULL;
  segmentation_release(finest);
  VECTOR_FREE(&cells);
  if (level == NULL) return NULL;
  level->image.map.size = map->size;
  level->image.lacks_values = values == NULL;
  level->ranked = map_copy(map);
  return level_end(level, level->ranked != NULL &&
                              ranking_init(&level->own, map, NULL, map->limit) &&
                              number_pieces(level) && level_find_contacts(&level->image));
}

// Starts a level whose `ranked` is an editable copy of the level below, from which cells can then
// be taken. Until draft_finish, its darts are the ranks in the level below.
static StoredLevel *draft_start(ImageMap *below, Segmentation *segmentation) {
  StoredLevel *level = level_start(&below->map, below->map.ops->of_image, segmentation, below);
  if (level == NULL) return NULL;
  if (borrows_ranking(level)) level->lower = ((StoredLevel *)below)->own;
  if (borrows_ranking(level) || ranking_init(&level->lower, &below->map, NULL, below->map.limit)) {
    level->ranked = map_copy(below->is_stored ? ((StoredLevel *)below)->ranked : &below->map);
    level->fates = memory_new(below->map.size + 1, sizeof *level->fates);
  }
  if (level->ranked == NULL || level->fates == NULL) return (StoredLevel *)level_end(level, false);
  memset(level->fates, SURVIVES, below->map.size + 1);
  return level;
}

// Gives the fate i to the darts that have gone from the draft since the last call.
static void draft_record(StoredLevel *level, int i) {
  for (Dart rank = 1; rank < level->ranked->limit; rank++) {
    if (level->fates[rank] == SURVIVES && !map_has(level->ranked, rank))
      level->fates[rank] = (int8_t)i;
  }
}

static bool draft_finish(StoredLevel *level) {
  Map *draft = level->ranked;
  level->image.map.size = draft->size;
  level->ranked = map_copy(draft);
  level->pieces = memory_new(draft->size + 1, sizeof(RegionId));
  bool ok = level->ranked != NULL && level->pieces != NULL &&
            ranking_init(&level->own, draft, level->lower.darts, level->image.map.limit);
  for (size_t rank = 1; ok && rank <= draft->size; rank++) {
    level->pieces[rank] = image_map_piece(level->image.below, level->own.darts[rank]);
    ok = rank % 4096 != 0 || task_continues();
  }
  map_release(draft);
  if (!borrows_ranking(level)) memory_free(level->lower.darts);
  level->lower.darts = NULL;
  return ok;
}

// Takes out the i-cells whose darts are set in `ranks`, which may be NULL after a failure.
static bool draft_reduce(StoredLevel *level, Reducing how, int i, const uint64_t *ranks) {
  if (ranks == NULL) return false;
  FOR_EACH_DART (rank, level->ranked) {
    if (bits_get(ranks, rank) &&
        !(map_reduce_cell(level->ranked, how, i, rank) && task_continues()))
      return false;
  }
  return true;
}

ImageMap *stored_level_without_kernel(ImageMap *below, Segmentation *segmentation,
                                      const Kernel *kernel) {
  StoredLevel *level = draft_start(below, segmentation);
  if (level == NULL) return NULL;
  level->image.how = kernel->how;
  bool ok = true;
  FOR_EACH_BIT (rest, kernel->dimensions) {
    const int i = (int)word_lowest(rest);
    const uint64_t *darts = kernel_darts(kernel, i);
    uint64_t *ranks = ok ? bits_new(level->ranked->limit) : NULL;
    for (Dart rank = 1; ranks != NULL && rank < level->ranked->limit; rank++) {
      if (bits_get(darts, level->lower.darts[rank])) bits_set(ranks, rank);
    }
    ok = draft_reduce(level, kernel->how, i, ranks);
    memory_free(ranks);
    draft_record(level, i);
  }
  return level_end(level, ok && draft_finish(level));
}

// Removes (n-1)-cells that have one region on both sides.
static bool draft_remove_inner_walls(StoredLevel *level) {
  const ImageMap *below = level->image.below;
  const RegionId *owners = level->image.segmentation->owners;
  const Dart *darts = level->lower.darts;
  const int n = below->map.dimension;
  uint64_t *inner = bits_new(level->ranked->limit);
  bool ok = inner != NULL;
  for (Dart rank = 1; ok && rank < level->ranked->limit; rank++) {
    const Dart across = map_alpha(level->ranked, n, rank);
    if (across != rank && owners[image_map_piece(below, darts[rank])] ==
                              owners[image_map_piece(below, darts[across])])
      bits_set(inner, rank);
    ok = rank % 4096 != 0 || task_continues();
  }
  ok = ok && (below->map.ops->of_image ? draft_reduce(level, REMOVAL, n - 1, inner)
                                       : remove_needless_cells(level->ranked, n - 1, inner));
  memory_free(inner);
  return ok;
}

ImageMap *stored_level_simplified(ImageMap *below, Segmentation *segmentation,
                                  Involutions dimensions) {
  StoredLevel *level = draft_start(below, segmentation);
  if (level == NULL) return NULL;
  const int n = below->map.dimension;
  bool ok = true;
  for (int i = n - 1; ok && i >= 0; i--) {
    if ((dimensions >> i & 1) == 0) continue;
    ok = i == n - 1 ? draft_remove_inner_walls(level)
                    : remove_needless_cells(level->ranked, i, NULL);
    draft_record(level, i);
  }
  return level_end(level, ok && draft_finish(level));
}
