#include "maps/edge_ends.h"

#include "base/union_find.h"
#include "maps/sides.h"
#include "maps/surfaces.h"

// Those of the level, or of a lower one since which no edge has gone; or NULL.
static const uint32_t *known_face_sets(const ImageMap *level) {
  for (const ImageMap *lower = level;
       lower->reduction != NULL && lower->reduction->removed[1] == level->reduction->removed[1] &&
       lower->turned == level->turned;
       lower = lower->below) {
    if (lower->face_sets != NULL) return lower->face_sets;
  }
  return NULL;
}

uint32_t *level_face_sets(const ImageMap *level) {
  const Reduction reduction = level_reduction(level);
  const Sides *sides = explicit_sides((ExplicitImageMap *)reduction.base);
  if (sides == NULL) return NULL;
  const uint32_t *known = known_face_sets(level);
  if (known != NULL) return memory_copy(known, sides->count / 2, sizeof *known);
  uint32_t *sets = sets_new(sides->count / 2);
  for (size_t word = 0; sets != NULL && word * 64 < level->map.limit; word++) {
    const uint64_t joining = (reduction.removed[1] != NULL ? reduction.removed[1][word] : 0) |
                             (level->turned != NULL ? level->turned[word] : 0);
    FOR_EACH_BIT (rest, joining & FIRST_OF_PAIRS) {
      const Dart dart = word * 64 + word_lowest(rest);
      if (side_is_inner(sides, level->segmentation, side_of(sides, dart))) continue;
      const Dart beyond = reduction_alpha(&reduction, 2, dart);
      sets_unite(sets, side_of(sides, dart) / 2, side_of(sides, beyond) / 2);
    }
  }
  return sets;
}

static bool count_faces(const ImageMap *level, uint64_t *count) {
  uint32_t *sets = level_face_sets(level);
  if (sets == NULL) return false;
  const Sides *sides = ((const ExplicitImageMap *)level_reduction(level).base)->sides;
  for (uint32_t face = 0; face < sides->count / 2; face++) {
    *count += sets[face] == face && !side_is_inner(sides, level->segmentation, 2 * face);
  }
  memory_free(sets);
  return true;
}

COUNTS_BITS static void count_ends(const ImageMap *level, uint64_t *ends, uint64_t *pointels) {
  const Reduction reduction = level_reduction(level);
  const ExplicitImageMap *skeleton = (const ExplicitImageMap *)reduction.base;
  uint32_t last = 0;
  for (EdgeEnds at = edge_ends_start(&reduction); edge_ends_next(&at); ++*ends) {
    const uint32_t vertex = bits_rank(skeleton->first_darts, skeleton->vertex_ranks, at.first);
    *pointels += vertex != last;
    last = vertex;
  }
}

// Removing faces can split a vertex. But a vertex is a graph on a sphere, with a node for each end
// of an edge and a cell for each corner of a surface, so that 2 (V - E + F) is the sum of the
// surfaces' Euler characteristics.
static bool count_vertices(ImageMap *level, uint64_t edges, uint64_t *count) {
  const int64_t *euler = image_map_euler(level);
  uint64_t faces = 0;
  if (euler == NULL || !count_faces(level, &faces)) return false;
  int64_t twice = 0;
  for (size_t region = 0; region <= level->segmentation->count; region++) twice += euler[region];
  *count = (uint64_t)(twice / 2) + edges - faces;
  map_know_count(&level->map, 2, faces);
  return true;
}

bool skeleton_count(Map *level, int i, uint64_t *count) {
  ImageMap *image = (ImageMap *)level;
  *count = 0;
  if (i >= level->dimension) return surfaces_count(image, i, count);
  if (i == 2) return count_faces(image, count);
  uint64_t ends = 0;
  uint64_t pointels = 0;
  count_ends(image, &ends, &pointels);
  map_know_count(level, 1, ends / 2);
  *count = i == 1 ? ends / 2 : pointels;
  return i == 1 || level->dimension == 2 || count_vertices(image, ends / 2, count);
}
