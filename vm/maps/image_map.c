#include "maps/image_map.h"

#include "maps/grid_map.h"
#include "maps/surfaces.h"

ImageMap *image_map_new(const ImageMapOps *ops, size_t size, Segmentation *segmentation,
                        ImageMap *below) {
  ImageMap *map = (ImageMap *)map_new(&ops->map, segmentation->partition->lattice.dimension, size);
  if (map == NULL) return NULL;
  map->segmentation = segmentation_retain(segmentation);
  if (below != NULL) {
    map->below = (ImageMap *)map_retain(&below->map);
    map->level = below->level + 1;
  }
  return map;
}

void image_map_clear(ImageMap *map) {
  if (map->below != NULL && map->below->above == map) map->below->above = NULL;
  surfaces_free(map->surfaces);
  segmentation_release(map->segmentation);
  image_map_release(map->below);
}

bool image_map_fetch(const ImageMap *map, SliceRange slices) {
  Partition *partition = map->segmentation->partition;
  if (partition->stream == NULL || !image_map_is_of_grid(map)) return true;
  return partition_fetch(partition, slices) &&
         grid_map_follow_window((GridMap *)(map->bounded ? map->below : map));
}

bool image_map_load(const ImageMap *map) {
  return image_map_fetch(map, partition_all(map->segmentation->partition));
}
