#include "maps/bounded.h"

#include "base/task.h"

static const ImageMap *closed_map(const Map *map) {
  return ((const ImageMap *)map)->below;
}

static bool has(const Map *map, Dart dart) {
  return map_has(&closed_map(map)->map, dart) && image_map_region(closed_map(map), dart) != OUTSIDE;
}

static Dart alpha(const Map *map, int i, Dart dart) {
  const Dart image = map_alpha(&closed_map(map)->map, i, dart);
  return i < map->dimension || image_map_region(closed_map(map), image) != OUTSIDE ? image : dart;
}

static Dart next(const Map *map, Dart after) {
  do after = map_next(&closed_map(map)->map, after);
  while (after != NO_DART && image_map_region(closed_map(map), after) == OUTSIDE);
  return after;
}

static Dart origin(const ImageMap *map, Dart dart) {
  return image_map_origin(map->below, dart);
}

static int fate(const ImageMap *map, Dart of_grid, Dart *dart) {
  const int earlier = image_map_fate(map->below, of_grid, dart);
  return earlier == SURVIVES && !has(&map->map, *dart) ? map->map.dimension : earlier;
}

static RegionId piece(const ImageMap *map, Dart dart) {
  return image_map_piece(map->below, dart);
}

static bool fetch(ImageMap *map, SliceRange slices) {
  return image_map_fetch(map->below, slices);
}

static void release(Map *map) {
  image_map_clear((ImageMap *)map);
}

ImageMap *bounded_map_new(ImageMap *closed) {
  static const ImageMapOps ops = {{alpha, has, next, release, true}, origin, fate, piece, fetch};
  ImageMap *map = image_map_new(&ops, sizeof *map, closed->segmentation, closed);
  if (map == NULL) return NULL;
  map->map.counter = NULL; // that of the closed map would count the outside too
  map->level = closed->level;
  map->has_inner_walls = closed->has_inner_walls;
  map->bounded = map->keeps_numbers = true;
  map->map.limit = closed->map.limit;
  FOR_EACH_DART (dart, &map->map) {
    if (++map->map.size % (1 << 16) != 0 || task_continues()) continue;
    image_map_release(map);
    return NULL;
  }
  return map;
}
