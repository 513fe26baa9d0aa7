#include "pyramid/retrieve.h"

#include "base/task.h"
#include "gmap/orbit.h"
#include "maps/surfaces.h"
#include "regions/region.h"

// The two levels between which cells are retrieved.
typedef struct Levels {
  const ImageMap *upper, *lower;
} Levels;

// The dimension of the cell with which a dart of the lower level was removed, or SURVIVES.
static int fate_of(const Levels *levels, Dart dart) {
  return image_map_fate(levels->upper, image_map_origin(levels->lower, dart), &dart);
}

// Alpha i as it was when the dart was removed: the connecting walk of gmap/reduction.h.
static Dart connect(const Levels *levels, int i, Dart dart) {
  const Map *map = &levels->lower->map;
  dart = map_alpha(map, i, dart);
  while (i < map->dimension && fate_of(levels, dart) == i) {
    dart = map_alpha(map, i, connect(levels, i + 1, dart));
  }
  return dart;
}

// Cells of the lower level, gathered one by one.
typedef struct Gathering {
  int dimension;
  Orbit seen; // its list holds the darts of the latest cell
  IndexList *cells;
} Gathering;

// Adds the cell of `dart`, if it is new. `seen.darts` then lists its darts, and is empty otherwise.
static bool gather_cell(Gathering *gathering, const Map *map, Dart dart) {
  IndexList *darts = &gathering->seen.darts;
  darts->count = 0;
  if (!orbit_add(&gathering->seen, map, cell_involutions(map, gathering->dimension), dart))
    return false;
  if (darts->count == 0) return true;
  return VECTOR_PUSH(gathering->cells, index_list_least(darts)) && task_continues();
}

// Gathers the cell of `seed`, and all cells that were merged with it. If `crossings` is not NULL,
// it gets the darts at which the walk crossed a removed cell.
static bool gather_merged(const Levels *levels, Gathering *gathering, Dart seed,
                          IndexList *crossings) {
  const int i = gathering->dimension;
  IndexList pending = {0};
  bool ok = VECTOR_PUSH(&pending, seed);
  while (ok && pending.count > 0) {
    ok = gather_cell(gathering, &levels->lower->map, pending.items[--pending.count]);
    for (size_t k = 0; ok && i > 0 && k < gathering->seen.darts.count; k++) {
      const Dart dart = gathering->seen.darts.items[k];
      if (fate_of(levels, dart) != i - 1) continue;
      const Dart beyond = connect(levels, i, dart);
      ok = (orbit_has(&gathering->seen, beyond) || VECTOR_PUSH(&pending, beyond)) &&
           (crossings == NULL || VECTOR_PUSH(crossings, dart));
    }
  }
  VECTOR_FREE(&pending);
  return ok;
}

// Follows each dart of an i-cell of the upper level down, and gathers the merged cells there.
static bool gather_parts(const Levels *levels, int i, Dart dart, Gathering *gathering,
                         IndexList *crossings) {
  const ImageMap *upper = levels->upper;
  Orbit cell = {0};
  bool ok = orbit_add(&cell, &upper->map, cell_involutions(&upper->map, i), dart);
  for (size_t k = 0; ok && k < cell.darts.count; k++) {
    const Dart seed = image_map_link(upper, cell.darts.items[k], levels->lower);
    if (orbit_has(&gathering->seen, seed)) continue;
    if (gathering->dimension == 1 && image_map_is_shifted(upper, cell.darts.items[k])) continue;
    ok = gather_merged(levels, gathering, seed, crossings);
  }
  orbit_free(&cell);
  return ok;
}

// The least dart of a surfel. It needs no walk, since the darts of each side are consecutive.
static Dart least_of_surfel(const Lattice *lattice, Dart dart) {
  const Element surfel = grid_surfel(lattice, dart);
  const uint32_t per_facet = cube_size(lattice->dimension - 1);
  return grid_dart(lattice, surfel.site - lattice->stride[surfel.axis],
                   (2 * (uint32_t)surfel.axis + 1) * per_facet);
}

// As gather_parts, where the cells to gather are single surfels. It is several times quicker.
static bool gather_surfels(const Levels *levels, int i, Dart dart, Orbit *surfels) {
  const Lattice *lattice = image_map_lattice(levels->lower);
  const int n = lattice->dimension;
  const uint32_t per_facet = cube_size(n - 1);
  const uint32_t per_ridge = cube_size(n - 2);
  Orbit cell = {0};
  bool ok = orbit_add(&cell, &levels->upper->map, cell_involutions(&levels->upper->map, i), dart);
  for (size_t k = 0, next = 0; ok && k < cell.darts.count; k++) {
    ok = orbit_add_dart(
        surfels, least_of_surfel(lattice, image_map_origin(levels->upper, cell.darts.items[k])));
    for (; ok && next < surfels->darts.count; next++) {
      for (uint32_t number = 0; ok && number < per_facet; number++) {
        const Dart own = surfels->darts.items[next] + number;
        if (fate_of(levels, own) != n - 2) continue;
        ok = orbit_add_dart(surfels, least_of_surfel(lattice, connect(levels, n - 1, own))) &&
             task_continues();
        number += per_ridge - 1 - number % per_ridge;
      }
    }
  }
  orbit_free(&cell);
  return ok;
}

// The highest map from `upper` down to `lower` that is computed from the voxel grid, or else
// `lower`. For a streamed image, such a map needs its slices in memory before it is walked.
static const ImageMap *first_of_grid(const ImageMap *upper, const ImageMap *lower) {
  while (upper != lower && !image_map_is_of_grid(upper)) upper = upper->below;
  return upper;
}

// For a streamed image, loads the slices in which a cell can lie. The cell lies on the region of
// its dart, and unless it is an n-cell also on the region across alpha n, so only the slices round
// both regions are needed.
static bool fetch_cell(const ImageMap *upper, int i, Dart dart, const ImageMap *lower) {
  if (upper->segmentation->partition->cache == NULL) return true;
  const ImageMap *closed = upper->bounded ? upper->below : upper;
  const int n = upper->map.dimension;
  const Dart beyond = i < n ? map_alpha(&closed->map, n, dart) : dart;
  SliceRange own;
  SliceRange other;
  return region_surroundings(upper->segmentation, image_map_region(closed, dart), &own) &&
         region_surroundings(upper->segmentation, image_map_region(closed, beyond), &other) &&
         image_map_fetch(first_of_grid(upper, lower),
                         (SliceRange){own.first > other.first ? own.first : other.first,
                                      own.end < other.end ? own.end : other.end});
}

bool retrieve_parts(const ImageMap *upper, int i, Dart dart, int j, const ImageMap *lower,
                    IndexList *cells) {
  if (!fetch_cell(upper, i, dart, lower)) return false;
  const Levels levels = {upper, lower};
  Gathering gathering = {.dimension = j, .cells = cells};
  const bool surfels =
      j > 0 && j == lower->map.dimension - 1 && lower->below == NULL && !lower->has_inner_walls;
  const bool ok = surfels ? gather_surfels(&levels, i, dart, &gathering.seen) &&
                                index_list_append(cells, &gathering.seen.darts)
                          : gather_parts(&levels, i, dart, &gathering, NULL);
  orbit_free(&gathering.seen);
  return ok;
}

bool retrieve_merged(ImageMap *upper, int i, Dart dart, ImageMap *lower, IndexList *cells) {
  if (i < upper->map.dimension || upper == lower) {
    return retrieve_parts(upper, i, dart, i, lower, cells);
  }
  IndexList parts = {0};
  bool ok =
      region_parts(upper->segmentation, image_map_region(upper, dart), lower->segmentation, &parts);
  for (size_t k = 0; ok && k < parts.count; k++)
    ok = region_boundaries(lower, (RegionId)parts.items[k], cells);
  VECTOR_FREE(&parts);
  return ok;
}

// Gathers the removed i-cells that are incident to the (i-1)-cells in `facets`.
static bool gather_removed(const Levels *levels, Gathering *gathering, const IndexList *facets) {
  const Map *map = &levels->lower->map;
  const int i = gathering->dimension;
  bool ok = true;
  for (size_t k = 0; ok && k < facets->count; k++) {
    Orbit facet = {0};
    ok = task_continues() && orbit_add(&facet, map, cell_involutions(map, i - 1), facets->items[k]);
    for (size_t at = 0; ok && at < facet.darts.count; at++) {
      const Dart dart = facet.darts.items[at];
      if (orbit_has(&gathering->seen, dart)) continue;
      const int fate = fate_of(levels, dart);
      ok = fate == SURVIVES || fate == i - 1 || gather_cell(gathering, map, dart);
    }
    orbit_free(&facet);
  }
  return ok;
}

bool retrieve_generalized(const ImageMap *upper, int i, Dart dart, const ImageMap *lower,
                          IndexList *cells) {
  // No n-cell is ever removed, and no vertex merged.
  if (i == 0 || i == upper->map.dimension) return retrieve_parts(upper, i, dart, i, lower, cells);
  if (!image_map_load(first_of_grid(upper, lower))) return false;
  const Levels levels = {upper, lower};
  IndexList crossings = {0};
  IndexList facets = {0};
  Gathering whole = {.dimension = i, .cells = cells};
  Gathering between = {.dimension = i - 1, .cells = &facets};
  bool ok = gather_parts(&levels, i, dart, &whole, &crossings);
  for (size_t k = 0; ok && k < crossings.count; k++) {
    ok = orbit_has(&between.seen, crossings.items[k]) ||
         gather_merged(&levels, &between, crossings.items[k], NULL);
  }
  ok = ok && gather_removed(&levels, &whole, &facets);
  VECTOR_FREE(&crossings);
  VECTOR_FREE(&facets);
  orbit_free(&whole.seen);
  orbit_free(&between.seen);
  return ok;
}

// Moves `dart` as `connect` does, and adds the darts that it steps over to `passed`.
static bool walk_over(const Levels *levels, int i, Dart *dart, IndexList *passed) {
  const Map *map = &levels->lower->map;
  *dart = map_alpha(map, i, *dart);
  while (i < map->dimension && fate_of(levels, *dart) == i) {
    if (!VECTOR_PUSH(passed, *dart) || !walk_over(levels, i + 1, dart, passed) ||
        !VECTOR_PUSH(passed, *dart))
      return false;
    *dart = map_alpha(map, i, *dart);
  }
  return true;
}

bool retrieve_orbit(const ImageMap *upper, Involutions involutions, Dart dart,
                    const ImageMap *lower, IndexList *darts) {
  if (!image_map_load(first_of_grid(upper, lower))) return false;
  const Levels levels = {upper, lower};
  Orbit top = {0};
  Orbit orbit = {0};
  IndexList passed = {0};
  bool ok = orbit_add(&top, &upper->map, involutions, dart);
  for (size_t k = 0; ok && k < top.darts.count; k++) {
    ok = orbit_add(&orbit, &lower->map, involutions,
                   image_map_link(upper, top.darts.items[k], lower));
  }
  for (size_t next = 0; ok && next < orbit.darts.count; next++) {
    Dart beyond = orbit.darts.items[next];
    const int fate = fate_of(&levels, beyond);
    if (fate == SURVIVES || fate == upper->map.dimension || (involutions >> fate & 1) == 0)
      continue;
    ok = walk_over(&levels, fate + 1, &beyond, &passed) &&
         orbit_add(&orbit, &lower->map, involutions, beyond) && task_continues();
  }
  for (size_t k = 0; ok && k < passed.count; k++)
    ok = orbit_add(&orbit, &lower->map, involutions, passed.items[k]);
  *darts = orbit.darts;
  index_set_free(&orbit.members);
  orbit_free(&top);
  VECTOR_FREE(&passed);
  return ok;
}

bool retrieve_successor(const ImageMap *upper, int i, Dart dart, const ImageMap *lower,
                        Dart *successor) {
  if (!image_map_load(first_of_grid(upper, lower))) return false;
  const Levels levels = {upper, lower};
  Orbit reached = {0};
  bool ok = orbit_add_dart(&reached, dart);
  *successor = NO_DART;
  for (size_t next = 0; ok && *successor == NO_DART && next < reached.darts.count; next++) {
    const Dart from = reached.darts.items[next];
    const int fate = fate_of(&levels, from);
    if (fate == SURVIVES) *successor = image_map_link(lower, from, upper);
    if (fate == i) break; // the cell itself was removed
    FOR_EACH_BIT (rest, cell_involutions(&lower->map, i)) {
      ok = ok && orbit_add_dart(&reached, map_alpha(&lower->map, (int)word_lowest(rest), from));
    }
    ok = ok && (i == 0 || fate != i - 1 || orbit_add_dart(&reached, connect(&levels, i, from))) &&
         task_continues();
  }
  orbit_free(&reached);
  return ok;
}
