#include "maps/image_map.h"

ImageMap *image_map_new(const ImageMapOps *ops, size_t size, Segmentation *segmentation,
                        ImageMap *below) {
  ImageMap *map = (ImageMap *)map_new(&ops->map, segmentation->partition->lattice.dimension, size);
  if (map == NULL) return NULL;
  map->map.has_regions = true;
  map->how = REMOVAL;
  map->segmentation = segmentation_retain(segmentation);
  if (below != NULL) {
    map->below = (ImageMap *)map_retain(&below->map);
    map->level = below->level + 1;
    map->lacks_values = below->lacks_values;
    map->map.counter = below->map.counter;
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
  const ImageMapOps *ops = (const ImageMapOps *)map->map.ops;
  return map->segmentation->partition->cache == NULL || ops->fetch == NULL ||
         ops->fetch((ImageMap *)map, slices);
}

bool image_map_load(const ImageMap *map) {
  const Partition *partition = map->segmentation->partition;
  return partition->cache == NULL || image_map_fetch(map, partition_all(partition));
}
