#include "maps/level.h"

#include "maps/explicit_sides.h"
#include "maps/level_alpha.h"
#include "maps/removal_kernels.h"

typedef struct Level {
  ImageMap image;
  Reduction reduction;        // of the explicit map; its arrays belong to the levels that made them
  uint64_t *removed, *turned; // the arrays that this level made, or NULL
  ImageMap *absorbed;         // see level_absorb_below
} Level;

COUNTS_BITS static Dart alpha(const Map *map, int i, Dart dart) {
  const uint64_t *turned = ((const ImageMap *)map)->turned;
  if (turned != NULL && i % 2 == 0 && bits_get(turned, dart)) i = 2 - i;
  return level_alpha(&((const Level *)map)->reduction, i, dart);
}

static bool has(const Map *map, Dart dart) {
  return reduction_fate(&((const Level *)map)->reduction, dart) == SURVIVES;
}

static Dart next(const Map *map, Dart after) {
  return reduction_next(&((const Level *)map)->reduction, after);
}

static Dart origin(const ImageMap *map, Dart dart) {
  return image_map_origin((const ImageMap *)((const Level *)map)->reduction.base, dart);
}

static int fate(const ImageMap *map, Dart of_grid, Dart *dart) {
  const Reduction *reduction = &((const Level *)map)->reduction;
  const int earlier = image_map_fate((const ImageMap *)reduction->base, of_grid, dart);
  return earlier != SURVIVES ? earlier : reduction_fate(reduction, *dart);
}

static RegionId piece(const ImageMap *map, Dart dart) {
  return image_map_piece((const ImageMap *)((const Level *)map)->reduction.base, dart);
}

static void release(Map *map) {
  memory_free(((Level *)map)->removed);
  memory_free(((Level *)map)->turned);
  memory_free(((ImageMap *)map)->face_sets);
  image_map_release(((Level *)map)->absorbed);
  image_map_clear((ImageMap *)map);
}

static const ImageMapOps level_ops = {{alpha, has, next, release, true}, origin, fate, piece, NULL};

static void add_bits(uint64_t *bits, const uint64_t *more, size_t words) {
  for (size_t word = 0; more != NULL && word < words; word++) bits[word] |= more[word];
}

ImageMap *level_new(ImageMap *below, Segmentation *segmentation, int i, uint64_t *removed) {
  Level *level = removed != NULL
                     ? (Level *)image_map_new(&level_ops, sizeof *level, segmentation, below)
                     : NULL;
  if (level == NULL) {
    memory_free(removed);
    return NULL;
  }
  const size_t words = bits_words(below->map.limit);
  level->image.map.limit = below->map.limit;
  level->image.map.size = below->map.size - bits_count(removed, words);
  level->reduction = level_reduction(below);
  level->image.keeps_numbers = true;
  level->image.turned = below->turned;
  if (segmentation == below->segmentation) level->image.inner_darts = below->inner_darts;
  level->image.reduction = &level->reduction;
  if (level->image.map.size == below->map.size) {
    memory_free(removed);
    return &level->image;
  }
  add_bits(removed, level->reduction.removed[i], words);
  level->reduction.removed[i] = level->removed = removed;
  return &level->image;
}

void level_absorb_below(ImageMap *level) {
  ImageMap *absorbed = ((Level *)level)->absorbed = level->below;
  level->below = (ImageMap *)map_retain(&absorbed->below->map);
  level->level = absorbed->level;
  // Face sets outlast the removal of vertices, which is the only step after that of edges.
  if (level->face_sets != NULL) return;
  level->face_sets = absorbed->face_sets;
  absorbed->face_sets = NULL;
}

static void level_turn(ImageMap *level, uint64_t *turned) {
  if (turned == NULL) return;
  add_bits(turned, level->turned, bits_words(level->map.limit));
  level->turned = ((Level *)level)->turned = turned;
}

ImageMap *level_without_inner_walls(ImageMap *below, Segmentation *coarser) {
  const Reduction reduction = level_reduction(below);
  const int wall = below->map.dimension - 1;
  uint64_t *inner = explicit_inner_darts((ExplicitImageMap *)reduction.base, coarser);
  for (size_t word = 0; inner != NULL && word * 64 < below->map.limit; word++) {
    inner[word] &= reduction_survivors(&reduction, word);
  }
  ImageMap *level = level_new(below, coarser, wall, inner);
  // If only walls have gone so far, then all the darts of inner walls went with those walls.
  if (level != NULL && reduction.removed[0] == NULL && (wall == 1 || reduction.removed[1] == NULL))
    level->inner_darts = level->reduction->removed[wall];
  return level;
}

ImageMap *level_without_needless_edges(ImageMap *below) {
  uint64_t *turned = NULL;
  uint32_t *faces = NULL;
  ImageMap *level =
      level_new(below, below->segmentation, 1, needless_edges(below, NULL, &turned, &faces));
  if (level == NULL) {
    memory_free(turned);
    memory_free(faces);
    return NULL;
  }
  level_turn(level, turned);
  level->face_sets = faces;
  for (; below->reduction != NULL; below = below->below) {
    memory_free(below->face_sets);
    below->face_sets = NULL;
  }
  return level;
}

ImageMap *level_without_needless_vertices(ImageMap *below) {
  return level_new(below, below->segmentation, 0, needless_vertices(below, NULL));
}
