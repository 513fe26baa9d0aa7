#include "support/plain.h"

#include "gmap/cell.h"
#include "gmap/explicit.h"
#include "gmap/remove.h"
#include "gmap/validate.h"
#include "maps/cell_counts.h"
#include "maps/grid_map.h"

Map *plain_surfel_map(Segmentation *segmentation) {
  ImageMap *grid = (ImageMap *)grid_map_new(segmentation, image_map_count);
  REQUIRE(grid);
  Map *map = map_copy(&grid->map);
  REQUIRE(map);
  const int n = map->dimension;
  Dart copied = NO_DART;
  FOR_EACH_DART (dart, &grid->map) {
    const Dart beside = map_alpha(&grid->map, n, dart);
    if (map_has(map, ++copied) && image_map_region(grid, dart) == image_map_region(grid, beside)) {
      REQUIRE(map_reduce(map, REMOVAL, n - 1, copied));
    }
  }
  image_map_release(grid);
  return map;
}

bool plain_edge_is_needless(const Map *map, Dart dart) {
  uint64_t degree = 0;
  REQUIRE(cell_local_degree(map, 1, dart, &degree));
  if (degree != 2) return false;
  const Dart far = map_alpha(map, 0, dart);
  const bool dangles = map_alpha(map, 1, dart) == map_alpha(map, 2, dart);
  const bool far_dangles = map_alpha(map, 1, far) == map_alpha(map, 2, far);
  if (dangles || far_dangles) return dangles != far_dangles;
  Orbit face = {0};
  REQUIRE(orbit_add(&face, map, cell_involutions(map, 2), dart));
  const bool disconnects = orbit_has(&face, map_alpha(map, 2, dart));
  orbit_free(&face);
  return !disconnects;
}

bool plain_vertex_is_needless(Map *map, Dart dart) {
  uint64_t degree = 0;
  uint64_t local_degree = 0;
  Edit edit = {.map = map};
  const bool removable = plan_reduction(&edit, REMOVAL, 0, dart);
  edit_free(&edit);
  if (!removable) return false;
  REQUIRE(cell_degree(map, 0, dart, &degree) && cell_local_degree(map, 0, dart, &local_degree));
  return degree == 2 && local_degree == 2;
}

void plain_remove_edges(Map *map) {
  for (uint64_t before = 0; before != map->size;) {
    before = map->size;
    FOR_EACH_DART (dart, map) {
      if (plain_edge_is_needless(map, dart)) REQUIRE(map_reduce(map, REMOVAL, 1, dart));
    }
  }
}

void plain_remove_vertices(Map *map) {
  FOR_EACH_DART (dart, map) {
    if (plain_vertex_is_needless(map, dart)) REQUIRE(map_reduce(map, REMOVAL, 0, dart));
  }
}

uint64_t plain_count(const Map *map, int i) {
  uint64_t count = 0;
  Sweep cells = sweep_start(map, cell_involutions(map, i), false);
  while (sweep_next(&cells)) count++;
  REQUIRE(sweep_end(&cells));
  return count;
}

int64_t plain_euler(const Map *map) {
  int64_t sum = 0;
  for (int i = 0; i < map->dimension; i++)
    sum += (i % 2 == 0 ? 1 : -1) * (int64_t)plain_count(map, i);
  return sum;
}

static void flood(const Image *labels, uint32_t *regions, size_t index, uint32_t region) {
  regions[index] = region;
  size_t stride = 1;
  for (int axis = 0; axis < labels->dimension; stride *= labels->shape[axis++]) {
    const size_t along = index / stride % labels->shape[axis];
    const size_t neighbours[] = {along > 0 ? index - stride : index,
                                 along + 1 < labels->shape[axis] ? index + stride : index};
    for (size_t k = 0; k < 2; k++) {
      if (regions[neighbours[k]] == 0 &&
          image_get(labels, neighbours[k]) == image_get(labels, index)) {
        flood(labels, regions, neighbours[k], region);
      }
    }
  }
}

uint32_t *plain_regions(const Image *labels, uint32_t *count) {
  uint32_t *regions = memory_zeroed(labels->size, sizeof *regions);
  REQUIRE(regions);
  *count = 0;
  for (size_t index = 0; index < labels->size; index++) {
    if (regions[index] == 0) flood(labels, regions, index, ++*count);
  }
  return regions;
}

Site plain_site(const Lattice *lattice, size_t index) {
  size_t position[IMAGE_MAX_DIMENSION] = {0};
  for (int axis = 0; axis < lattice->dimension; axis++) {
    position[axis] = index % lattice->shape[axis];
    index /= lattice->shape[axis];
  }
  return lattice_site(lattice, position);
}

void assert_same_links(const Map *a, const Map *b) {
  Map *first = map_copy(a);
  Map *second = map_copy(b);
  REQUIRE(first && second);
  assert_int_equal(first->size, second->size);
  assert_memory_equal(first->links, second->links, first->limit * first->stride * sizeof(uint32_t));
  map_release(first);
  map_release(second);
}

void assert_same_topology(const Map *fast, const Map *plain, bool simplified) {
  const int n = fast->dimension;
  assert_int_equal(plain_euler(fast), plain_euler(plain));
  assert_int_equal(plain_count(fast, n), plain_count(plain, n));
  assert_int_equal(plain_count(fast, n + 1), plain_count(plain, n + 1));
  if (simplified) assert_int_equal(plain_count(fast, n - 1), plain_count(plain, n - 1));
}

void plain_join_walls(Map *map) {
  const int wall = map->dimension - 1;
  FOR_EACH_DART (dart, map) {
    uint64_t degree = 0;
    REQUIRE(cell_local_degree(map, wall - 1, dart, &degree));
    if (degree != 2) continue;
    Dart own = NO_DART;
    Dart other = NO_DART;
    REQUIRE(cell_identify(map, wall, dart, &own) &&
            cell_identify(map, wall, map_alpha(map, wall, dart), &other));
    if (own != other) REQUIRE(map_reduce(map, REMOVAL, wall - 1, dart));
  }
}

void assert_valid_counts(Map *map) {
  REQUIRE(map_validate(map));
  uint64_t darts = 0;
  FOR_EACH_DART (dart, map) darts++;
  assert_int_equal(darts, map->size);
  for (int i = 0; i <= map->dimension + 1; i++) {
    uint64_t count = 0;
    REQUIRE(map_count(map, i, &count));
    assert_int_equal(count, plain_count(map, i));
  }
}
