#include "maps/surfaces.h"

#include "base/error.h"
#include "base/union_find.h"
#include "gmap/cell.h"
#include "maps/extract_by_removal.h"
#include "maps/surface_labelling.h"

static bool list_surfaces(const ImageMap *map, SurfaceList *list) {
  const int n = map->map.dimension;
  Sweep components = sweep_start(&map->map, involutions_between(0, n), true);
  uint64_t *seen = bits_new(map->map.limit);
  IndexList darts = {0};
  bool ok = seen != NULL;
  for (uint32_t component = 0; ok && sweep_next(&components); component++) {
    for (size_t k = 0; ok && k < components.darts.count; k++) {
      const Dart dart = components.darts.items[k];
      if (bits_get(seen, dart)) continue;
      ok = orbit_mark(&map->map, cell_involutions(&map->map, n), dart, seen, &darts) &&
           VECTOR_PUSH(list, (Surface){dart, image_map_region(map, dart), component});
    }
  }
  memory_free(seen);
  VECTOR_FREE(&darts);
  return sweep_end(&components) && ok;
}

static bool find_surfaces(ImageMap *map, SurfaceList *list) {
  const int n = map->map.dimension;
  return (n == 2 || n == 3) && !map->is_stored
             ? surfaces_label((ExplicitImageMap *)level_reduction(map).base, map, list)
             : list_surfaces(map, list);
}

ImageMap *image_map_simplest(ImageMap *map) {
  if (map->bounded) map = map->below;
  while (image_map_simpler(map) != NULL) map = map->above;
  const int n = map->map.dimension;
  if (!map->has_inner_walls && (!image_map_is_of_grid(map) || n < 2 || n > 3))
    return (ImageMap *)map_retain(&map->map);
  // A map that has lost linels must find its own darts in the result.
  GridMap *grid = (GridMap *)map;
  return grid_map_has_all_linels(grid) ? extract_by_removal(map->segmentation, map->map.counter)
                                       : (ImageMap *)extract_vertices(grid, grid->flat);
}

const Surfaces *image_map_surfaces(ImageMap *map) {
  if (map->surfaces != NULL) return map->surfaces;
  ImageMap *simplest = image_map_simplest(map);
  SurfaceList found = {0};
  // The darts of an explicit map are darts of the grid maps below it, so those need no voxels.
  const bool is_beneath = image_map_is_of_grid(map) && image_map_simpler(map) != NULL;
  if (simplest != NULL && (is_beneath || image_map_load(map)) && find_surfaces(simplest, &found)) {
    for (size_t k = 0; simplest != map && k < found.count; k++) {
      const Dart dart = found.items[k].dart;
      found.items[k].dart =
          is_beneath ? image_map_origin(simplest, dart) : image_map_link(simplest, dart, map);
    }
    map->surfaces = surfaces_new(&found, map->segmentation);
  }
  VECTOR_FREE(&found);
  image_map_release(simplest);
  return map->surfaces;
}

bool region_boundaries(ImageMap *map, RegionId region, IndexList *cells) {
  if (map->has_inner_walls) {
    return FAIL("every voxel is a cell of this map, so its regions have no cells of their own");
  }
  const Surfaces *surfaces = image_map_surfaces(map);
  if (surfaces == NULL || !image_map_load(map)) return false;
  for (size_t k = surfaces->starts[region]; k < surfaces->starts[region + 1]; k++) {
    Dart least = NO_DART;
    if (surfaces->list[k].dart == NO_DART) continue;
    if (!cell_identify(&map->map, map->map.dimension, surfaces->list[k].dart, &least) ||
        !VECTOR_PUSH(cells, least)) {
      return false;
    }
  }
  return true;
}

bool region_faces(ImageMap *map, RegionId region, IndexList *cells) {
  const int n = map->map.dimension;
  IndexList boundaries = {0};
  bool ok = region_boundaries(map, region, &boundaries);
  for (size_t k = 0; ok && k < boundaries.count; k++) {
    ok = cell_add_incident(&map->map, n, boundaries.items[k], n - 1, cells);
  }
  VECTOR_FREE(&boundaries);
  index_list_sort_unique(cells);
  return ok;
}

bool region_faces_with(ImageMap *map, RegionId region, RegionId other, IndexList *cells) {
  const Contacts *contacts = segmentation_contacts(map->segmentation);
  if (contacts == NULL) return false;
  // The region with fewer neighbours is likely to have fewer faces.
  const size_t *starts = contacts->starts;
  const bool swap =
      region == OUTSIDE ||
      (other != OUTSIDE && starts[other + 1] - starts[other] < starts[region + 1] - starts[region]);
  if (!region_faces(map, swap ? other : region, cells)) return false;
  const ImageMap *closed = map->bounded ? map->below : map;
  size_t kept = 0;
  for (size_t k = 0; k < cells->count; k++) {
    const Dart dart = cells->items[k];
    const Dart beside = map_alpha(&closed->map, map->map.dimension, dart);
    if (pair_key(image_map_region(closed, dart), image_map_region(closed, beside)) ==
        pair_key(region, other)) {
      cells->items[kept++] = dart;
    }
  }
  cells->count = kept;
  return true;
}

const int64_t *image_map_euler(ImageMap *map) {
  Segmentation *segmentation = map->segmentation;
  if (segmentation->euler != NULL) return segmentation->euler;
  ImageMap *simplest = image_map_simplest(map);
  int64_t *sums =
      simplest != NULL ? memory_zeroed(segmentation->count + (size_t)1, sizeof *sums) : NULL;
  if (sums != NULL &&
      surfaces_sum_euler((ExplicitImageMap *)level_reduction(simplest).base, simplest, sums)) {
    segmentation->euler = sums;
  } else {
    memory_free(sums);
  }
  image_map_release(simplest);
  return segmentation->euler;
}

bool region_betti(ImageMap *map, RegionId region, int64_t betti[3]) {
  const int n = map->map.dimension;
  if (n > 3) return FAIL("Betti numbers of regions are for images of up to 3 dimensions");
  const Surfaces *surfaces = image_map_surfaces(map);
  const int64_t *euler = surfaces != NULL && n == 3 ? image_map_euler(map) : NULL;
  if (surfaces == NULL || (n == 3 && euler == NULL)) return false;
  const int64_t count = surfaces->starts[region + 1] - surfaces->starts[region];
  betti[0] = 1;
  betti[1] = n == 3 ? count - euler[region] / 2 : 0;
  betti[2] = 0;
  if (n > 1) betti[n - 1] = region == OUTSIDE ? count : count - 1;
  return true;
}
