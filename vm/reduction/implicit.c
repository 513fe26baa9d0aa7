#include "reduction/implicit.h"

#include "gmap/count.h"
#include "maps/cell_counts.h"
#include "maps/extract_by_removal.h"
#include "reduction/grid_cells.h"
#include "reduction/version_1.h"

// Makes the surfel map, and lets `reduce` remove its i-cells for each i from n - 2 down.
static GridMap *reduced_by(Segmentation *segmentation, bool (*reduce)(GridMap *map, int i)) {
  if (!partition_fetch(segmentation->partition, partition_all(segmentation->partition)))
    return NULL;
  GridMap *surfels = surfel_map_new(segmentation, image_map_count);
  GridMap *map =
      surfels != NULL ? linel_map_new(surfels, &(Planes){{NULL}}, &(Junctions){0}) : NULL;
  image_map_release((ImageMap *)surfels);
  for (int i = segmentation->partition->lattice.dimension - 2; map != NULL && i >= 0; i--) {
    if (reduce(map, i)) continue;
    image_map_release(&map->image);
    map = NULL;
  }
  return map;
}

GridMap *implicit_map_by_merging(Segmentation *segmentation) {
  return reduced_by(segmentation, grid_cells_reduce);
}

// Keeps the vertices of the explicit map, and forgets its darts.
static bool keep_vertices(GridMap *map, ExplicitImageMap *explicit_map) {
  map->pointels = bits_new(lattice_sites(image_map_lattice(&map->image)));
  if (map->pointels == NULL || !index_map_reserve(&map->vertices, explicit_map->vertices.count + 1))
    return false;
  for (size_t k = 0; k < explicit_map->vertices.count; k++) {
    const Junction junction = explicit_map->vertices.items[k].junction;
    bits_set(map->pointels, junction_pointel(junction));
    *index_map_slot(&map->vertices, junction_pointel(junction)) |= junction_linels(junction);
  }
  map->image.map.size = explicit_map->image.map.size;
  for (int i = 0; i <= map->image.map.dimension + 1; i++) {
    uint64_t count = 0;
    if (!map_count(&explicit_map->image.map, i, &count)) return false;
    map_know_count(&map->image.map, i, count);
  }
  return true;
}

GridMap *implicit_map_new(Segmentation *segmentation) {
  const int n = segmentation->partition->lattice.dimension;
  if (n != 2 && n != 3) return implicit_map_by_merging(segmentation);
  if (!partition_fetch(segmentation->partition, partition_all(segmentation->partition)))
    return NULL;
  ImageMap *explicit_map = extract_by_removal(segmentation, image_map_count);
  if (explicit_map == NULL) return NULL;
  GridMap *map = (GridMap *)map_retain(&explicit_map->below->map);
  const bool ok = keep_vertices(map, (ExplicitImageMap *)explicit_map);
  image_map_release(explicit_map);
  if (ok) return map;
  image_map_release(&map->image);
  return NULL;
}

GridMap *implicit_map_of_version_1(Segmentation *segmentation) {
  return segmentation->partition->lattice.dimension < 4
             ? implicit_map_new(segmentation)
             : reduced_by(segmentation, version_1_reduce);
}
