#include "maps/topological.h"

#include "base/error.h"
#include "image/axes.h"
#include "maps/cell_counts.h"
#include "maps/extract_by_removal.h"
#include "maps/level.h"
#include "maps/minimal.h"
#include "maps/surfaces.h"

int topological_top_level(int dimension) {
  return 2 * dimension - 1;
}

int topological_border_level(int dimension) {
  return dimension;
}

GridMap *pixel_grid_new(Segmentation *segmentation) {
  return grid_map_new(segmentation, image_map_count);
}

// Gives up the reference to `below`, which `above` now holds, and returns `above`. That may be
// NULL.
static ImageMap *go_up(ImageMap *below, void *above, int level) {
  ImageMap *map = above;
  if (map != NULL) {
    map->level = level;
    below->above = map;
  }
  image_map_release(below);
  return map;
}

static ImageMap *build(Segmentation *segmentation, int level) {
  const int n = segmentation->partition->lattice.dimension;
  if (level == 0) return (ImageMap *)pixel_grid_new(segmentation);
  ImageMap *map = (ImageMap *)surfel_map_new(segmentation, image_map_count);
  if (map != NULL) map->level = 1;
  if (map == NULL || level == 1) return map;
  if (n == 2) return go_up(map, extract_vertices((GridMap *)map, level == 2), level);
  if (level == 5) return go_up(map, minimal_map_new((GridMap *)map), level);
  map = go_up(map, linel_map_by_removal((GridMap *)map, true), 2);
  if (map != NULL && level >= 3) map = go_up(map, extract_vertices((GridMap *)map, true), 3);
  if (map != NULL && level >= 4) map = go_up(map, level_without_needless_edges(map), 4);
  return map;
}

ImageMap *topological_map_new(const Image *labels, int level, PartitionOptions options) {
  const int n = labels->dimension;
  if (n != 2 && n != 3) {
    error_set("a topological map needs a 2D or 3D image, but this one has shape %s: the encoder "
              "\"implicit\" takes any dimension%s",
              image_shape_text(labels).text, n > 3 ? MORE_AXES_ADVICE : "");
    return NULL;
  }
  if (level == 5) {
    minimal_map_ask(&options);
  } else if (level >= n) {
    extract_vertices_ask(&options, n, level == n);
  }
  Segmentation *segmentation = segmentation_new(labels, NULL, &options);
  ImageMap *map = segmentation != NULL ? build(segmentation, level) : NULL;
  segmentation_release(segmentation);
  // The inclusion tree is a part of the topological map.
  if (map == NULL ||
      (level < topological_top_level(n) ? image_map_load(map) : image_map_surfaces(map) != NULL))
    return map;
  image_map_release(map);
  return NULL;
}
