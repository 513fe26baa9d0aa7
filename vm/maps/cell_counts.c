#include "maps/cell_counts.h"

#include "extract/linels.h"
#include "gmap/count.h"
#include "maps/edge_ends.h"
#include "maps/face_sets.h"
#include "maps/surfaces.h"
#include "partition/pass.h"

// The n-cells, or for i one higher the components.
static bool count_surfaces(ImageMap *map, int i, uint64_t *count) {
  const Surfaces *surfaces = image_map_surfaces(map);
  if (surfaces != NULL)
    *count = i == map->map.dimension ? surfaces->count : surfaces->component_count;
  return surfaces != NULL;
}

// An i-cell of the grid extends along i axes, and lies between voxels along the others.
static uint64_t count_in_pixel_grid(const Lattice *lattice, int i) {
  uint64_t cells = i >= lattice->dimension; // the outside, or the one component
  for (unsigned extends = 0; extends < 1U << lattice->dimension; extends++) {
    uint64_t placements = word_count(extends) == (unsigned)i;
    for (int axis = 0; axis < lattice->dimension; axis++) {
      placements *= lattice->shape[axis] + (~extends >> axis & 1);
    }
    cells += placements;
  }
  return cells;
}

// Removing linels keeps V - E + F, and the surfel map's is quick to count.
static bool count_grid_faces(GridMap *map, uint64_t *faces) {
  uint64_t own[2] = {0};
  uint64_t below[3] = {0};
  for (int i = 0; i < 3; i++) {
    if (!map_count(&map->image.below->map, i, &below[i]) ||
        (i < 2 && !map_count(&map->image.map, i, &own[i])))
      return false;
  }
  *faces = below[0] - below[1] + below[2] - own[0] + own[1];
  return true;
}

typedef struct Counting {
  const Planes *kept;
  LinelCounts counts;
} Counting;

static bool count_in_block(void *context, const Block *block, const Image *view) {
  (void)view;
  Counting *counting = context;
  return linels_count(block, counting->kept, &counting->counts);
}

static bool count_linels(GridMap *map, int i, uint64_t *cells) {
  Partition *partition = map->image.segmentation->partition;
  Counting counting = {.kept = map->linels.along[0] != NULL ? &map->linels : NULL};
  if (map->junctions.count > 0) {
    counting.counts = linels_count_listed(&map->junctions);
  } else if (!partition_pass(partition, partition_all(partition),
                             (Pass){"counting cells", count_in_block, &counting, NULL})) {
    return false;
  }
  map_know_count(&map->image.map, 0, counting.counts.vertices);
  map_know_count(&map->image.map, 1, counting.counts.edges);
  *cells = map->image.map.counts[i];
  return true;
}

static bool count_in_grid_map(Map *any, int i, uint64_t *cells) {
  GridMap *map = (GridMap *)any;
  const Lattice *lattice = image_map_lattice(&map->image);
  const int n = any->dimension;
  const bool all_linels = grid_map_has_all_linels(map);
  if (map->walls == &map->every_wall) {
    *cells = count_in_pixel_grid(lattice, i);
    return true;
  }
  if (grid_map_lists_cells(map)) return map_count_orbits(any, cell_involutions(any, i), cells);
  if (i == n - 1 && all_linels) {
    *cells = map->image.segmentation->partition->surfels;
    return true;
  }
  if (n == 3 && i < 2) return count_linels(map, i, cells);
  if (i >= n) return count_surfaces(&map->image, i, cells);
  if (n == 3) return count_grid_faces(map, cells);
  return image_map_load(&map->image) && map_count_orbits(any, cell_involutions(any, i), cells);
}

static bool count_faces(const ImageMap *level, uint64_t *count) {
  const uint32_t *known = level_known_face_sets(level);
  uint32_t *made = known == NULL ? level_face_sets(level) : NULL;
  const uint32_t *sets = known != NULL ? known : made;
  if (sets == NULL) return false;
  const Sides *sides = ((const ExplicitImageMap *)level_reduction(level).base)->sides;
  for (uint32_t face = 0; face < sides->count / 2; face++) {
    *count += (uint64_t)(sets[face] == face) & !side_is_inner(sides, level->segmentation, 2 * face);
  }
  memory_free(made);
  return true;
}

COUNTS_BITS static void count_ends(const ImageMap *level, uint64_t *ends, uint64_t *pointels) {
  const Reduction reduction = level_reduction(level);
  const ExplicitImageMap *explicit_map = (const ExplicitImageMap *)reduction.base;
  uint32_t last = 0;
  for (EdgeEnds at = edge_ends_start(&reduction); edge_ends_next(&at); ++*ends) {
    const uint32_t vertex =
        bits_rank(explicit_map->first_darts, explicit_map->vertex_ranks, at.first);
    *pointels += vertex != last;
    last = vertex;
  }
}

// Removing faces can split a vertex. But a vertex is a graph on a sphere, with a node for each end
// of an edge and a cell for each corner of a surface, so that 2 (V - E + F) is the sum of the
// surfaces' Euler characteristics.
static bool count_vertices(ImageMap *level, uint64_t edges, uint64_t *count) {
  const int64_t *euler = image_map_euler(level);
  uint64_t faces = 0;
  if (euler == NULL || !count_faces(level, &faces)) return false;
  int64_t twice = 0;
  for (size_t region = 0; region <= level->segmentation->count; region++) twice += euler[region];
  *count = (uint64_t)(twice / 2) + edges - faces;
  map_know_count(&level->map, 2, faces);
  return true;
}

static bool count_in_level(Map *level, int i, uint64_t *count) {
  ImageMap *image = (ImageMap *)level;
  *count = 0;
  if (i >= level->dimension) return count_surfaces(image, i, count);
  if (i == 2) return count_faces(image, count);
  uint64_t ends = 0;
  uint64_t pointels = 0;
  count_ends(image, &ends, &pointels);
  map_know_count(level, 1, ends / 2);
  *count = i == 1 ? ends / 2 : pointels;
  return i == 1 || level->dimension == 2 || count_vertices(image, ends / 2, count);
}

bool image_map_count(Map *map, int i, uint64_t *count) {
  return image_map_is_of_grid((const ImageMap *)map) ? count_in_grid_map(map, i, count)
                                                     : count_in_level(map, i, count);
}
