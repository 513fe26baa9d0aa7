#include "maps/face_sets.h"

#include "base/union_find.h"
#include "maps/explicit_sides.h"
#include "maps/level_alpha.h"

const uint32_t *level_known_face_sets(const ImageMap *level) {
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
  const uint32_t *known = level_known_face_sets(level);
  if (known != NULL) return memory_copy(known, sides->count / 2, sizeof *known);
  uint32_t *sets = sets_new(sides->count / 2);
  for (size_t word = 0; sets != NULL && word * 64 < level->map.limit; word++) {
    const uint64_t joining = (reduction.removed[1] != NULL ? reduction.removed[1][word] : 0) |
                             (level->turned != NULL ? level->turned[word] : 0);
    FOR_EACH_BIT (rest, joining & FIRST_OF_PAIRS) {
      const Dart dart = word * 64 + word_lowest(rest);
      if (side_is_inner(sides, level->segmentation, side_of(sides, dart))) continue;
      const Dart beyond = level_alpha(&reduction, 2, dart);
      sets_unite(sets, side_of(sides, dart) / 2, side_of(sides, beyond) / 2);
    }
  }
  return sets;
}
