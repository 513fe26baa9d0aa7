#include "maps/topological.h"

#include "base/error.h"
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

// Replaces the map by one made from it, which holds it in turn.
static ImageMap *climb(ImageMap *below, void *above, int level) {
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
  if (level == 0) return (ImageMap *)grid_map_new(segmentation);
  ImageMap *map = (ImageMap *)surfel_map_new(segmentation);
  if (map != NULL) map->level = 1;
  if (map == NULL || level == 1) return map;
  if (n == 2) return climb(map, explicit_image_map_new((GridMap *)map, level == 2), level);
  if (level == 5) return climb(map, minimal_map_new((GridMap *)map), level);
  map = climb(map, linel_map_by_removal((GridMap *)map, true), 2);
  if (map != NULL && level >= 3) map = climb(map, explicit_image_map_new((GridMap *)map, true), 3);
  if (map != NULL && level >= 4) map = climb(map, level_without_needless_edges(map), 4);
  return map;
}

ImageMap *topological_map_new(const Image *labels, int level, PartitionOptions options) {
  const int n = labels->dimension;
  if (n != 2 && n != 3) {
    error_set("a topological map needs a 2D or 3D image, but this one has shape %s: the encoder "
              "\"implicit\" takes any dimension",
              image_shape_text(labels).text);
    return NULL;
  }
  options.explicit_map = level >= n;
  options.faces = level == 5;
  options.junctions = n == 2 && level >= 2;
  options.straight = level == 2;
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
