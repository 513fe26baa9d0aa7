#include "maps/explicit_image_map.h"

#include "base/bisect.h"

COUNTS_BITS static Dart alpha(const Map *map, int i, Dart dart) {
  return explicit_alpha((const ExplicitImageMap *)map, i, dart);
}

static bool has(const Map *map, Dart dart) {
  return dart < map->limit;
}

static Dart next(const Map *map, Dart after) {
  return after + 1 < map->limit ? after + 1 : NO_DART;
}

static Dart origin(const ImageMap *map, Dart dart) {
  const ExplicitImageMap *explicit_map = (const ExplicitImageMap *)map;
  return grid_dart(image_map_lattice(map), explicit_voxel(explicit_map, dart),
                   explicit_map->precodes->number[explicit_window_dart(explicit_map, dart)]);
}

size_t explicit_find_vertex(const ExplicitImageMap *explicit_map, Site pointel) {
  size_t k = 0;
  BISECT(k, explicit_map->scanned_vertices,
         junction_pointel(explicit_map->vertices.items[k].junction) < pointel);
  return k;
}

// Where the voxels are not at hand, only origins of this map's darts are asked about. One that is
// not found at a vertex is then the origin of a fictive dart, and was removed with an edge.
static int fate(const ImageMap *map, Dart of_grid, Dart *dart) {
  const ExplicitImageMap *explicit_map = (const ExplicitImageMap *)map;
  const GridMap *below = (const GridMap *)map->below;
  const Lattice *lattice = image_map_lattice(map);
  const Site pointel = grid_pointel(lattice, of_grid);
  const uint8_t wanted = explicit_map->precodes->window_dart[of_grid % lattice->cube_size];
  const bool at_hand = grid_map_holds(below, pointel);
  const int earlier = at_hand ? image_map_fate(map->below, of_grid, dart) : SURVIVES;
  if (earlier != SURVIVES) return earlier;
  if (at_hand && explicit_map->real_limit != 0) {
    const unsigned code = precode_at(lattice, below->walls, pointel - below->block->origin);
    if ((explicit_map->precodes->of[code].real >> wanted / TURNS & 1) == 0) return 1;
  }
  const ExplicitVertex *vertices = explicit_map->vertices.items;
  for (size_t k = explicit_find_vertex(explicit_map, pointel);
       k < explicit_map->scanned_vertices && junction_pointel(vertices[k].junction) == pointel;
       k++) {
    const Dart end =
        k + 1 < explicit_map->vertices.count ? vertices[k + 1].first_dart : map->map.limit;
    for (*dart = vertices[k].first_dart; *dart < end; ++*dart) {
      if (explicit_window_dart(explicit_map, *dart) == wanted) return SURVIVES;
    }
  }
  return at_hand ? 0 : 1;
}

static RegionId piece(const ImageMap *map, Dart dart) {
  const ExplicitImageMap *explicit_map = (const ExplicitImageMap *)map;
  return explicit_map->sides != NULL
             ? explicit_map->sides->pieces[side_of(explicit_map->sides, dart)]
             : partition_region(map->segmentation->partition, explicit_voxel(explicit_map, dart));
}

static void release(Map *map) {
  ExplicitImageMap *explicit_map = (ExplicitImageMap *)map;
  VECTOR_FREE(&explicit_map->vertices);
  VECTOR_FREE(&explicit_map->patterns);
  memory_free(explicit_map->far_ends);
  memory_free(explicit_map->end_ranks);
  memory_free(explicit_map->window_darts);
  memory_free(explicit_map->first_darts);
  memory_free(explicit_map->vertex_ranks);
  memory_free(explicit_map->end_darts);
  sides_free(explicit_map->sides);
  image_map_clear(&explicit_map->image);
}

bool explicit_image_map_index(ExplicitImageMap *explicit_map) {
  Map *map = &explicit_map->image.map;
  explicit_map->first_darts = bits_new(map->limit);
  explicit_map->end_darts = bits_new(map->limit);
  if (explicit_map->first_darts == NULL || explicit_map->end_darts == NULL) return false;
  for (size_t k = 0; k < explicit_map->vertices.count; k++) {
    const ExplicitVertex vertex = explicit_map->vertices.items[k];
    const uint64_t ends =
        k < explicit_map->scanned_vertices ? explicit_map->patterns.items[vertex.pattern].ends : 1;
    uint64_t *words = explicit_map->end_darts + vertex.first_dart / 64;
    bits_set(explicit_map->first_darts, vertex.first_dart);
    words[0] |= ends << vertex.first_dart % 64;
    words[1] |= ends >> 1 >> (63 - vertex.first_dart % 64);
  }
  bits_set(explicit_map->end_darts, map->limit);
  map_know_count(map, 1, (bits_count(explicit_map->end_darts, bits_words(map->limit)) - 1) / 2);
  explicit_map->vertex_ranks = bits_ranks(explicit_map->first_darts, bits_words(map->limit));
  return explicit_map->vertex_ranks != NULL;
}

ExplicitImageMap *explicit_image_map_start(GridMap *below) {
  static const ImageMapOps ops = {{alpha, has, next, release, true}, origin, fate, piece, NULL};
  const Precodes *precodes = precodes_for(below->image.map.dimension);
  if (precodes == NULL) return NULL;
  ExplicitImageMap *explicit_map = (ExplicitImageMap *)image_map_new(
      &ops, sizeof *explicit_map, below->image.segmentation, &below->image);
  if (explicit_map == NULL) return NULL;
  explicit_map->image.is_explicit = true;
  explicit_map->precodes = precodes;
  return explicit_map;
}
