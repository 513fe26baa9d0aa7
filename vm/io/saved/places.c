#include "io/saved/places.h"

#include "base/error.h"
#include "base/task.h"
#include "gmap/cell.h"
#include "maps/explicit_image_map.h"
#include "pyramid/retrieve.h"

// What the places of the i-cells of one map share. The tables serve only a minimal map.
typedef struct Naming {
  ImageMap *map;
  int i;
  const ImageMap *closed; // the map with its outside
  const ImageMap *ground; // the lowest map below it
  Dart first_fictive;     // the darts from this one on are fictive
  IndexMap anchors;       // by face, for those whose fictive cells are ranked: see find_anchor
  IndexMap ranks;         // by fictive cell
  IndexMap ranked;        // by rank_key: the fictive cell
  IndexMap closed_faces;  // by the pair of its regions: a dart of each face without a real edge
} Naming;

static Naming naming_start(ImageMap *map, int i) {
  Naming naming = {.map = map, .i = i, .closed = map->bounded ? map->below : map};
  naming.ground = naming.closed;
  while (naming.ground->below != NULL) naming.ground = naming.ground->below;
  const Dart real_limit =
      naming.closed->is_explicit ? ((const ExplicitImageMap *)naming.closed)->real_limit : 0;
  naming.first_fictive = real_limit != 0 ? real_limit : map->map.limit;
  return naming;
}

static void naming_free(Naming *naming) {
  index_map_free(&naming->anchors);
  index_map_free(&naming->ranks);
  index_map_free(&naming->ranked);
  index_map_free(&naming->closed_faces);
}

static size_t place_bytes(const ImageMap *map) {
  return 8 * (size_t)map->map.dimension + 8;
}

static bool enter(IndexMap *table, uint64_t key, uint64_t value) {
  uint64_t *slot = index_map_slot(table, key);
  if (slot != NULL) *slot = value;
  return slot != NULL;
}

// The *anchor* of a cell is the dart whose flag comes first in a scan of the image. It is fictive
// only if all the darts of the cell are.
static bool find_anchor(const Naming *naming, int i, Dart least, Dart *anchor) {
  const ImageMap *map = naming->map;
  *anchor = least;
  // The darts of these maps are numbered in that order.
  if (image_map_is_of_grid(map) || map->is_stored) return true;
  Orbit cell = {0};
  const bool ok = orbit_find(&cell, &map->map, cell_involutions(&map->map, i), least);
  Dart first = image_map_origin(map, least);
  for (size_t k = 0; ok && k < cell.darts.count; k++) {
    const Dart dart = cell.darts.items[k];
    const Dart flag = image_map_origin(map, dart);
    if (flag >= first || (dart >= naming->first_fictive && least < naming->first_fictive)) continue;
    first = flag;
    *anchor = dart;
  }
  orbit_free(&cell);
  return ok;
}

static uint64_t rank_key(Dart face, uint64_t rank) {
  return face << 32 | rank;
}

// Ranks the fictive i-cells of the face of `dart`, unless that is done. `face` gets its least dart.
static bool rank_cells(Naming *naming, Dart dart, Dart *face) {
  Map *map = &naming->map->map;
  if (!cell_identify(map, 2, dart, face)) return false;
  if (index_map_get(&naming->anchors, *face) != NO_DART) return true;
  Dart anchor = NO_DART;
  bool ok = find_anchor(naming, 2, *face, &anchor) && enter(&naming->anchors, *face, anchor);
  uint64_t rank = 0;
  dart = anchor;
  do {
    Dart cell = NO_DART;
    ok = ok && (dart < naming->first_fictive || cell_identify(map, naming->i, dart, &cell));
    if (ok && cell >= naming->first_fictive && index_map_get(&naming->ranks, cell) == 0) {
      rank++;
      ok = enter(&naming->ranks, cell, rank) && enter(&naming->ranked, rank_key(*face, rank), cell);
    }
    dart = map_alpha(map, 1, map_alpha(map, 0, dart));
  } while (ok && dart != anchor);
  return ok;
}

static bool put_place(Naming *naming, Dart least, SavedBytes *bytes) {
  const Lattice *lattice = image_map_lattice(naming->map);
  Dart anchor = NO_DART;
  if (naming->i < 2 && least >= naming->first_fictive) {
    Dart face = NO_DART;
    if (!rank_cells(naming, least, &face)) return false;
    anchor = index_map_get(&naming->anchors, face);
  } else if (!find_anchor(naming, naming->i, least, &anchor)) {
    return false;
  }
  const Dart flag = image_map_origin(naming->map, anchor);
  int64_t voxel[IMAGE_MAX_DIMENSION];
  lattice_position(lattice, grid_voxel(lattice, flag), voxel);
  for (int axis = 0; axis < lattice->dimension; axis++) saved_put(bytes, (uint64_t)voxel[axis], 8);
  saved_put(bytes, flag % lattice->cube_size, 4);
  saved_put(bytes, index_map_get(&naming->ranks, least), 4);
  return true;
}

bool pack_places(ImageMap *map, int i, const IndexList *cells, SavedBytes *bytes) {
  Naming naming = naming_start(map, i);
  bool ok = VECTOR_RESERVE(bytes, 1 + place_bytes(map) * cells->count);
  for (size_t k = 0; ok && k < cells->count; k++)
    ok = put_place(&naming, cells->items[k], bytes) && task_continues();
  naming_free(&naming);
  return ok;
}

// Alpha j in the pixel grid. A flag stays if its image would lie beyond the layer of outside
// voxels.
static Dart grid_alpha(const Lattice *lattice, int j, Dart flag) {
  const CubeDart *dart = grid_cube_dart(lattice, flag);
  Site voxel = grid_voxel(lattice, flag);
  if (j == lattice->dimension) {
    const int axis = dart->facet_axis;
    int64_t position[IMAGE_MAX_DIMENSION];
    lattice_position(lattice, voxel, position);
    if (position[axis] == (dart->facet_up ? (int64_t)lattice->shape[axis] : -1)) return flag;
    voxel = dart->facet_up ? voxel + lattice->stride[axis] : voxel - lattice->stride[axis];
  }
  return grid_dart(lattice, voxel, dart->alpha[j]);
}

// Finds a dart of the lowest map for a flag that may lie on no wall, or else NO_DART. For an n-cell
// it goes straight on to the next wall. For a lower cell it stays on that cell of the grid.
static bool find_wall(const Naming *naming, int i, Dart flag, Dart *dart) {
  const Map *ground = &naming->ground->map;
  const Lattice *lattice = image_map_lattice(naming->ground);
  const int n = lattice->dimension;
  Orbit reached = {0};
  bool ok = orbit_add_dart(&reached, flag);
  *dart = NO_DART;
  for (size_t next = 0; ok && *dart == NO_DART && next < reached.darts.count; next++) {
    const Dart from = reached.darts.items[next];
    if (map_has(ground, from)) *dart = from;
    if (i == n) {
      const Site beyond = grid_voxel(lattice, grid_alpha(lattice, n, from));
      ok = orbit_add_dart(&reached,
                          grid_dart(lattice, beyond, (uint32_t)(from % lattice->cube_size)));
      continue;
    }
    FOR_EACH_BIT (rest, cell_involutions(ground, i)) {
      ok = ok && orbit_add_dart(&reached, grid_alpha(lattice, (int)word_lowest(rest), from));
    }
    ok = ok && task_continues();
  }
  orbit_free(&reached);
  return ok;
}

static uint64_t regions_key(const ImageMap *map, Dart dart) {
  return pair_key(image_map_region(map, dart),
                  image_map_region(map, map_alpha(&map->map, map->map.dimension, dart)));
}

// A face without a real edge is a closed surface, and so the only face between its two regions.
static bool index_closed_faces(Naming *naming) {
  if (naming->first_fictive == naming->map->map.limit) return true;
  const Sides *sides = ((const ExplicitImageMap *)naming->closed)->sides;
  for (uint32_t face = 0; face < sides->count / 2; face++) {
    const Dart dart = sides->first_darts[face];
    if (dart >= naming->first_fictive &&
        !enter(&naming->closed_faces, regions_key(naming->closed, dart), dart))
      return false;
  }
  return true;
}

// Finds a dart of the closed map, in the i-cell that holds a flag, or else NO_DART.
static bool find_holder(const Naming *naming, int i, Dart flag, Dart *dart) {
  const ImageMap *closed = naming->closed;
  if (image_map_fate(closed, flag, dart) == SURVIVES) return true;
  if (!image_map_load(naming->ground) || !find_wall(naming, i, flag, dart)) return false;
  const Dart on_wall = *dart;
  if (on_wall == NO_DART) return true;
  *dart = i >= 2 && naming->closed_faces.count > 0
              ? index_map_get(&naming->closed_faces, regions_key(naming->ground, on_wall))
              : NO_DART;
  if (*dart == NO_DART) return retrieve_successor(closed, i, on_wall, naming->ground, dart);
  if (image_map_region(closed, *dart) != image_map_region(naming->ground, on_wall))
    *dart = map_alpha(&closed->map, closed->map.dimension, *dart);
  return true;
}

// Reads a place, and finds the least dart of its cell, or else NO_DART.
static bool take_place(Naming *naming, SavedSpan *span, Dart *cell) {
  Map *map = &naming->map->map;
  const Lattice *lattice = image_map_lattice(naming->map);
  const int n = lattice->dimension;
  Site voxel = 0;
  for (int axis = 0; axis < n; axis++) {
    const uint64_t from_outside = saved_take(span, 8) + 1;
    if (from_outside > lattice->shape[axis] + 1) return FAIL("a place lies outside the image");
    voxel += from_outside * lattice->stride[axis];
  }
  const uint32_t number = (uint32_t)saved_take(span, 4);
  const uint64_t rank = saved_take(span, 4);
  if (number >= lattice->cube_size) return FAIL("a place has a dart that no cube has");
  *cell = NO_DART;
  if (rank != 0 && (naming->i >= 2 || naming->first_fictive == map->limit)) return true;
  const int i = rank != 0 ? 2 : naming->i;
  Dart dart = NO_DART;
  if (!find_holder(naming, i, grid_dart(lattice, voxel, number), &dart)) return false;
  if (dart != NO_DART && i < n && !map_has(map, dart))
    dart = map_alpha(&naming->closed->map, n, dart);
  if (!map_has(map, dart)) return true;
  if (rank == 0) return cell_identify(map, i, dart, cell);
  Dart face = NO_DART;
  if (!rank_cells(naming, dart, &face)) return false;
  *cell = index_map_get(&naming->ranked, rank_key(face, rank));
  return true;
}

bool unpack_places(SavedSpan span, ImageMap *map, int i, IndexList *cells) {
  if (span.length % place_bytes(map) != 0) return FAIL("the last place is incomplete");
  Naming naming = naming_start(map, i);
  bool ok = index_closed_faces(&naming);
  while (ok && span.length > 0) {
    Dart cell = NO_DART;
    ok = take_place(&naming, &span, &cell) && VECTOR_PUSH(cells, cell) && task_continues();
  }
  naming_free(&naming);
  return ok;
}
