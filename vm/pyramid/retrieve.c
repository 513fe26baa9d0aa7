#include "pyramid/retrieve.h"

#include "base/error.h"
#include "base/task.h"
#include "gmap/orbit.h"
#include "maps/surfaces.h"
#include "regions/region.h"

static Dart down(const DescentStep *step, Dart dart) {
  return image_map_link((const ImageMap *)step->upper, dart, (const ImageMap *)step->lower);
}

static int fate(const DescentStep *step, Dart dart, Dart *up) {
  const Dart origin = image_map_origin((const ImageMap *)step->lower, dart);
  return image_map_fate((const ImageMap *)step->upper, origin, up);
}

DescentStep image_step(const ImageMap *upper, const ImageMap *lower) {
  const int n = upper->map.dimension;
  const bool of_image = upper->map.ops->of_image;
  return (DescentStep){.upper = &upper->map,
                       .lower = &lower->map,
                       .how = upper->how == CONTRACTION ? CONTRACTION : REMOVAL,
                       .unsplit =
                           of_image && (n == 2 || n == 3) ? involutions_between(n - 2, n - 1) : 0,
                       .down = down,
                       .fate = fate};
}

// Whether a contraction made one of the levels above `lower`, up to `upper`.
static bool has_contraction(const ImageMap *upper, const ImageMap *lower) {
  while (upper != lower && upper->is_stored && upper->how != CONTRACTION) upper = upper->below;
  return upper != lower && upper->is_stored;
}

size_t image_steps(const ImageMap *upper, const ImageMap *lower, DescentStep *steps) {
  const bool at_once = upper->map.ops->of_image && !has_contraction(upper, lower);
  size_t count = 0;
  do {
    const ImageMap *next = upper == lower || at_once ? lower : upper->below;
    if (steps != NULL) steps[count] = image_step(upper, next);
    count++;
    upper = next;
  } while (upper != lower);
  return count;
}

// Lists the orbit of `dart` in a map, in order to follow its darts down to the orbits under
// `wanted`. A shifted edge of a minimal map is made of no lower edges, so for edges its darts are
// left out.
static bool list_upper_darts(const Map *map, Involutions own, Dart dart, Involutions wanted,
                             IndexList *darts) {
  Orbit orbit = {0};
  const bool ok = orbit_add(&orbit, map, own, dart);
  index_set_free(&orbit.members);
  *darts = orbit.darts;
  if (!ok || !map->ops->of_image || wanted != cell_involutions(map, 1)) return ok;
  darts->count = 0;
  for (size_t k = 0; k < orbit.darts.count; k++) {
    if (!image_map_is_shifted((const ImageMap *)map, darts->items[k]))
      darts->items[darts->count++] = darts->items[k];
  }
  return true;
}

static bool find_parts(Descent descent, int i, Dart dart, int j, IndexList *cells) {
  const Map *upper = descent.steps->upper;
  IndexList darts = {0};
  const bool ok = list_upper_darts(upper, cell_involutions(upper, i), dart,
                                   cell_involutions(upper, j), &darts) &&
                  descent_parts(descent, cell_involutions(upper, j), &darts, cells);
  VECTOR_FREE(&darts);
  return ok;
}

// The least dart of a surfel. It needs no walk, since the darts of each side are consecutive.
static Dart least_of_surfel(const Lattice *lattice, Dart dart) {
  const Element surfel = grid_surfel(lattice, dart);
  const uint32_t per_facet = cube_size(lattice->dimension - 1);
  return grid_dart(lattice, surfel.site - lattice->stride[surfel.axis],
                   (2 * (uint32_t)surfel.axis + 1) * per_facet);
}

// As descent_parts, where the parts are single surfels. It is several times quicker.
static bool gather_surfels(const DescentStep *step, const IndexList *darts, Orbit *surfels) {
  const ImageMap *upper = (const ImageMap *)step->upper;
  const Lattice *lattice = image_map_lattice(upper);
  const int n = lattice->dimension;
  const uint32_t per_facet = cube_size(n - 1);
  const uint32_t per_ridge = cube_size(n - 2);
  bool ok = true;
  for (size_t k = 0, next = 0; ok && k < darts->count; k++) {
    ok =
        orbit_add_dart(surfels, least_of_surfel(lattice, image_map_origin(upper, darts->items[k])));
    for (; ok && next < surfels->darts.count; next++) {
      for (uint32_t number = 0; ok && number < per_facet; number++) {
        const Dart own = surfels->darts.items[next] + number;
        Dart up = NO_DART;
        if (fate(step, own, &up) != n - 2) continue;
        ok = orbit_add_dart(surfels, least_of_surfel(lattice, step_connect(step, n - 1, own))) &&
             task_continues();
        number += per_ridge - 1 - number % per_ridge;
      }
    }
  }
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
  if (has_contraction(upper, lower))
    return FAIL("a contraction has moved the cells of this level off the grid: use :merged(0)");
  if (!fetch_cell(upper, i, dart, lower)) return false;
  const DescentStep step = image_step(upper, lower);
  const Map *map = &upper->map;
  if (j == 0 || j != map->dimension - 1 || lower->below != NULL || lower->has_inner_walls)
    return find_parts((Descent){&step, 1}, i, dart, j, cells);
  IndexList darts = {0};
  Orbit surfels = {0};
  const bool ok = list_upper_darts(map, cell_involutions(map, i), dart, 0, &darts) &&
                  gather_surfels(&step, &darts, &surfels) &&
                  index_list_append(cells, &surfels.darts);
  VECTOR_FREE(&darts);
  orbit_free(&surfels);
  return ok;
}

// The two maps of a descent by removals between maps of an image, which is one step. Both are NULL
// for any other descent.
typedef struct ImageLevels {
  ImageMap *upper, *lower;
} ImageLevels;

static ImageLevels image_levels(Descent descent) {
  const DescentStep *step = descent.steps;
  return step->upper->ops->of_image && descent.count == 1 && step->how == REMOVAL
             ? (ImageLevels){(ImageMap *)step->upper, (ImageMap *)step->lower}
             : (ImageLevels){0};
}

// For a streamed image, loads all the slices that a descent can need.
static bool load_levels(Descent descent) {
  const ImageLevels levels = image_levels(descent);
  return levels.upper == NULL || image_map_load(first_of_grid(levels.upper, levels.lower));
}

bool retrieve_merged(Descent descent, int i, Dart dart, IndexList *cells) {
  ImageMap *upper = image_levels(descent).upper;
  ImageMap *lower = image_levels(descent).lower;
  if (upper == NULL) return find_parts(descent, i, dart, i, cells);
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

bool retrieve_generalized(Descent descent, Involutions involutions, Dart dart, IndexList *orbits) {
  const Map *upper = descent.steps->upper;
  // In the maps of an image, no vertices merge and no n-cell is removed, so the parts are all.
  const ImageLevels levels = image_levels(descent);
  const int i = involutions == cell_involutions(upper, 0) ? 0 : upper->dimension;
  if (levels.upper != NULL && involutions == cell_involutions(upper, i))
    return retrieve_parts(levels.upper, i, dart, i, levels.lower, orbits);
  IndexList darts = {0};
  const bool ok = load_levels(descent) &&
                  list_upper_darts(upper, involutions, dart, involutions, &darts) &&
                  descent_generalized(descent, involutions, &darts, orbits);
  VECTOR_FREE(&darts);
  return ok;
}

bool retrieve_orbit(Descent descent, Involutions involutions, Dart dart, IndexList *darts) {
  const Map *lower = descent.steps[descent.count - 1].lower;
  IndexList own = {0};
  IndexList orbits = {0};
  Orbit all = {0};
  bool ok = load_levels(descent) && retrieve_generalized(descent, involutions, dart, &orbits) &&
            list_upper_darts(descent.steps->upper, involutions, dart, involutions, &own);
  for (size_t k = 0; ok && k < own.count; k++)
    ok = orbit_add(&all, lower, involutions, descent_down(descent, own.items[k]));
  for (size_t k = 0; ok && k < orbits.count; k++)
    ok = orbit_add(&all, lower, involutions, orbits.items[k]);
  *darts = all.darts;
  index_set_free(&all.members);
  VECTOR_FREE(&own);
  VECTOR_FREE(&orbits);
  return ok;
}

bool retrieve_became(Descent descent, int i, Dart dart, Dart *successor) {
  return load_levels(descent) &&
         descent_successor(descent, cell_involutions(descent.steps->upper, i), dart, successor);
}

bool retrieve_successor(const ImageMap *upper, int i, Dart dart, const ImageMap *lower,
                        Dart *successor) {
  const DescentStep step = image_step(upper, lower);
  return retrieve_became((Descent){&step, 1}, i, dart, successor);
}
