#include "maps/contact_faces.h"

#include "base/error.h"
#include "base/union_find.h"
#include "maps/edge_ends.h"
#include "maps/explicit_sides.h"
#include "maps/surfaces.h"

// Unites the walls that meet where there are only two.
static void join_walls(const Reduction *walls, const Sides *sides, uint32_t *sets) {
  const int n = walls->base->dimension;
  for (EdgeEnds at = edge_ends_start(walls); edge_ends_next(&at);) {
    const Dart dart = edge_ends_dart(&at);
    const Dart beyond = level_alpha(walls, n - 1, dart);
    if (level_alpha(walls, n - 1, map_alpha(walls->base, n, dart)) ==
        map_alpha(walls->base, n, beyond)) {
      sets_unite(sets, side_of(sides, dart) / 2, side_of(sides, beyond) / 2);
    }
  }
}

static bool count_by_contact(Segmentation *segmentation, const Sides *sides, const uint32_t *sets) {
  Contacts *contacts = &segmentation->contacts;
  IndexMap counts = {0};
  if (!index_map_reserve(&counts, contacts->list.count + 1)) return false;
  for (uint32_t side = 0; side < sides->count; side += 2) {
    if (sets[side / 2] != side / 2 || side_is_inner(sides, segmentation, side)) continue;
    ++*index_map_slot(&counts, pair_key(segmentation->owners[sides->pieces[side]],
                                        segmentation->owners[sides->pieces[side + 1]]));
  }
  for (size_t k = 0; k < contacts->list.count; k++) {
    Contact *contact = &contacts->list.items[k];
    contact->faces = (uint32_t)index_map_get(&counts, pair_key(contact->a, contact->b));
  }
  index_map_free(&counts);
  return true;
}

static bool count_faces(ImageMap *simplest) {
  ExplicitImageMap *explicit_map = (ExplicitImageMap *)level_reduction(simplest).base;
  uint64_t *inner = explicit_inner_darts(explicit_map, simplest->segmentation);
  uint32_t *sets = inner != NULL ? sets_new(explicit_map->sides->count / 2) : NULL;
  Reduction walls = {.base = &explicit_map->image.map};
  walls.removed[simplest->map.dimension - 1] = inner;
  if (sets != NULL) join_walls(&walls, explicit_map->sides, sets);
  const bool ok =
      sets != NULL && count_by_contact(simplest->segmentation, explicit_map->sides, sets);
  memory_free(inner);
  memory_free(sets);
  return ok;
}

const Contacts *image_map_contacts(ImageMap *map) {
  if (map->map.dimension != 2 && map->map.dimension != 3) {
    error_set("separate faces are counted in 2D and 3D only");
    return NULL;
  }
  const Contacts *contacts = segmentation_contacts(map->segmentation);
  if (contacts == NULL || contacts->list.count == 0 || contacts->list.items[0].faces > 0)
    return contacts;
  ImageMap *simplest = image_map_simplest(map);
  const bool ok = simplest != NULL && count_faces(simplest);
  image_map_release(simplest);
  return ok ? contacts : NULL;
}
