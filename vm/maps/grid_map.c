#include "maps/grid_map.h"

#include "base/bisect.h"
#include "extract/linels.h"
#include "partition/walls.h"

// A dart taken apart, to spare a walk the divisions.
typedef struct DartParts {
  Site voxel;
  uint32_t number;
} DartParts;

static inline DartParts take_apart(const Lattice *lattice, Dart dart) {
  return (DartParts){dart / lattice->cube_size, (uint32_t)(dart % lattice->cube_size)};
}

static inline bool on_wall(const GridMap *map, const Lattice *lattice, DartParts at) {
  const CubeDart *dart = &lattice->cube[at.number];
  const Site site =
      at.voxel - map->block->origin + (dart->facet_up ? lattice->stride[dart->facet_axis] : 0);
  return site < map->block->end && bits_get(map->walls->along[dart->facet_axis], site);
}

static inline bool on_linel(const GridMap *map, const Lattice *lattice, DartParts at) {
  if (map->linels.along[0] == NULL) return true;
  const CubeDart *dart = &lattice->cube[at.number];
  const Site corner = lattice_corner(lattice, dart->corner & ~(1U << dart->edge_axis));
  return bits_get(map->linels.along[dart->edge_axis], at.voxel - map->block->origin + corner);
}

static inline DartParts within(const Lattice *lattice, int i, DartParts at) {
  return (DartParts){at.voxel, lattice->cube[at.number].alpha[i]};
}

static inline DartParts across(const Lattice *lattice, DartParts at) {
  const CubeDart *dart = &lattice->cube[at.number];
  const Site step = lattice->stride[dart->facet_axis];
  return (DartParts){dart->facet_up ? at.voxel + step : at.voxel - step,
                     dart->alpha[lattice->dimension]};
}

static bool on_vertex(const GridMap *map, const Lattice *lattice, DartParts at) {
  const CubeDart *dart = &lattice->cube[at.number];
  const Site pointel = at.voxel + lattice_corner(lattice, dart->corner);
  return bits_get(map->pointels, pointel) &&
         (index_map_get(&map->vertices, pointel) >> cube_direction(dart) & 1) != 0;
}

// Whether the i-cell of a dart was removed. Its higher cells must survive.
static inline bool is_removed(const GridMap *map, const Lattice *lattice, int i, DartParts at) {
  if (i == lattice->dimension - 1) return !on_wall(map, lattice, at);
  if (map->sheet_size[i] != 0) {
    const Dart dart = grid_dart(lattice, at.voxel, at.number);
    return !index_set_has(&map->sheets[i], dart / map->sheet_size[i]);
  }
  if (map->removed[i] != NULL)
    return bits_get(map->removed[i], grid_dart(lattice, at.voxel, at.number));
  return i == 1 ? !on_linel(map, lattice, at)
                : i == 0 && map->pointels != NULL && !on_vertex(map, lattice, at);
}

// The involution that the paper calls beta i, in sections 5.1 to 5.3.
static DartParts beta(const GridMap *map, const Lattice *lattice, int i, DartParts at) {
  const int n = lattice->dimension;
  if (i == n) return across(lattice, at);
  for (;;) {
    at = within(lattice, i, at);
    // In one dimension, the two ends of the image meet through the outside.
    if (n == 1 && at.voxel == (lattice->cube[at.number].facet_up ? lattice->shape[0] + 1 : 0)) {
      at.voxel = lattice->shape[0] + 1 - at.voxel;
    }
    if (!is_removed(map, lattice, i, at)) return at;
    at = i == n - 1 ? across(lattice, at) : beta(map, lattice, i + 1, at);
  }
}

static Dart alpha(const Map *any, int i, Dart dart) {
  const GridMap *map = (const GridMap *)any;
  const Lattice *lattice = image_map_lattice(&map->image);
  const DartParts at = beta(map, lattice, i, take_apart(lattice, dart));
  return grid_dart(lattice, at.voxel, at.number);
}

static inline int fate_at(const GridMap *map, const Lattice *lattice, DartParts at) {
  int i = lattice->dimension - 1;
  while (i >= 0 && !is_removed(map, lattice, i, at)) i--;
  return i >= 0 ? i : SURVIVES;
}

static int fate(const ImageMap *image, Dart origin, Dart *dart) {
  const Lattice *lattice = image_map_lattice(image);
  *dart = origin;
  return fate_at((const GridMap *)image, lattice, take_apart(lattice, origin));
}

static bool has(const Map *map, Dart dart) {
  return fate((const ImageMap *)map, dart, &dart) == SURVIVES;
}

// The voxels of a word that have a surviving vertex at a corner.
static uint64_t voxels_at_vertices(const GridMap *map, const Lattice *lattice, size_t word) {
  uint64_t voxels = 0;
  for (unsigned corner = 0; corner < 1U << lattice->dimension; corner++) {
    const Site site = word * 64 + lattice_corner(lattice, corner);
    if (site < lattice_sites(lattice)) voxels |= bits_from(map->pointels, site);
  }
  return voxels;
}

// The first voxel from `voxel` on that may have a dart, or the number of sites.
static Site next_walled_voxel(const GridMap *map, const Lattice *lattice, Site voxel) {
  const size_t words = lattice_sites(lattice) / 64;
  uint64_t *const *walls = map->walls->along;
  for (size_t word = voxel / 64; word < words; word++, voxel = word * 64) {
    uint64_t walled = walls[0][word] | walls[0][word] >> 1 | walls[0][word + 1] << 63;
    for (int axis = 1; axis < lattice->dimension; axis++) {
      const size_t ahead = word + lattice->stride[axis] / 64;
      walled |= walls[axis][word] | (ahead < words ? walls[axis][ahead] : 0);
    }
    if (walled != 0 && map->pointels != NULL) walled &= voxels_at_vertices(map, lattice, word);
    walled >>= voxel % 64;
    if (walled != 0) return voxel + word_lowest(walled);
  }
  return words * 64;
}

// The least dart of `sheets[0]` from `first` on, or NO_DART.
static Dart next_listed(const GridMap *map, Dart first) {
  size_t place = 0;
  uint64_t word = first / 64;
  uint64_t darts = index_set_word(&map->sheets[0], word) & UINT64_MAX << first % 64;
  if (darts == 0) {
    BISECT(place, map->words.count, map->words.items[place] <= word);
    if (place == map->words.count) return NO_DART;
    word = map->words.items[place];
    darts = index_set_word(&map->sheets[0], word);
  }
  return word * 64 + word_lowest(darts);
}

static Dart next(const Map *any, Dart after) {
  const GridMap *map = (const GridMap *)any;
  if (map->sheet_size[0] != 0) return next_listed(map, after + 1);
  const Lattice *lattice = image_map_lattice(&map->image);
  const uint32_t per_facet = lattice->cube_size / (2 * (uint32_t)lattice->dimension);
  for (DartParts at = take_apart(lattice, after + 1); at.voxel < lattice_sites(lattice);) {
    if (!on_wall(map, lattice, at)) {
      at.number += per_facet - at.number % per_facet;
    } else if (fate_at(map, lattice, at) == SURVIVES) {
      return grid_dart(lattice, at.voxel, at.number);
    } else {
      at.number++;
    }
    if (at.number == lattice->cube_size) {
      at = (DartParts){next_walled_voxel(map, lattice, at.voxel + 1), 0};
    }
  }
  return NO_DART;
}

static void release(Map *any) {
  GridMap *map = (GridMap *)any;
  planes_free(&map->every_wall);
  planes_free(&map->linels);
  junctions_free(&map->junctions);
  memory_free(map->pointels);
  index_map_free(&map->vertices);
  VECTOR_FREE(&map->words);
  for (int i = 0; i < any->dimension; i++) {
    index_set_free(&map->sheets[i]);
    memory_free(map->removed[i]);
  }
  image_map_clear(&map->image);
}

static Dart origin(const ImageMap *map, Dart dart) {
  (void)map;
  return dart;
}

static RegionId piece(const ImageMap *map, Dart dart) {
  return partition_region(map->segmentation->partition, grid_voxel(image_map_lattice(map), dart));
}

// Fetches the slices, and draws the listed linels again if the block has moved.
static bool fetch(ImageMap *image, SliceRange slices) {
  GridMap *map = (GridMap *)image;
  if (!partition_fetch(image->segmentation->partition, slices)) return false;
  const Block *block = map->block;
  if (grid_map_holds(map, block->origin + block->first)) return true;
  planes_free(&map->linels);
  map->drawn_end = 0;
  if (!planes_init(&map->linels, &block->lattice)) return false;
  junctions_draw(&map->junctions, block, &map->linels);
  map->drawn_first = block->origin + block->first;
  map->drawn_end = block->origin + block->end;
  return true;
}

static GridMap *start(Segmentation *segmentation, ImageMap *below) {
  static const ImageMapOps ops = {{alpha, has, next, release, true}, origin, fate, piece, fetch};
  GridMap *map = (GridMap *)image_map_new(&ops, sizeof *map, segmentation, below);
  if (map == NULL) return NULL;
  const Lattice *lattice = &segmentation->partition->lattice;
  map->image.map.limit = grid_dart(lattice, lattice_sites(lattice), 0);
  map->block = &segmentation->partition->block;
  map->walls = &map->block->walls;
  return map;
}

static uint64_t darts_on(const Lattice *lattice, uint64_t surfels) {
  return surfels * (lattice->cube_size / (uint32_t)lattice->dimension);
}

GridMap *grid_map_new(Segmentation *segmentation, CellCounter *counter) {
  const Lattice *lattice = &segmentation->partition->lattice;
  GridMap *map = start(segmentation, NULL);
  if (map == NULL) return NULL;
  if (!image_map_load(&map->image) || !planes_init(&map->every_wall, lattice)) {
    image_map_release(&map->image);
    return NULL;
  }
  map->image.map.counter = counter;
  walls_everywhere(&map->every_wall, lattice);
  map->walls = &map->every_wall;
  map->image.has_inner_walls = true;
  map->image.map.size = darts_on(lattice, planes_count(map->walls, lattice));
  return map;
}

GridMap *surfel_map_new(Segmentation *segmentation, CellCounter *counter) {
  GridMap *map = start(segmentation, NULL);
  const Partition *partition = segmentation->partition;
  if (map == NULL) return NULL;
  map->image.map.counter = counter;
  map->image.map.size = darts_on(&partition->lattice, partition->surfels);
  return map;
}

GridMap *linel_map_new(GridMap *surfels, Planes *linels, Junctions *junctions) {
  GridMap *map = start(surfels->image.segmentation, &surfels->image);
  if (map == NULL) {
    planes_free(linels);
    junctions_free(junctions);
    return NULL;
  }
  map->linels = *linels;
  map->junctions = *junctions;
  map->image.map.size = surfels->image.map.size;
  if (junctions->count > 0) map->image.map.size = linels_darts_listed(junctions);
  if (linels->along[0] != NULL)
    map->image.map.size = linels_darts(image_map_lattice(&map->image), map->walls, linels);
  return map;
}
