#include "maps/explicit_image_map.h"

#include "base/bisect.h"

static Dart origin(const ImageMap *map, Dart dart) {
  const ExplicitImageMap *explicit_map = (const ExplicitImageMap *)map;
  return grid_dart(image_map_lattice(map), explicit_voxel(explicit_map, dart),
                   explicit_map->precodes->number[explicit_map->window_darts[dart]]);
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
      if (explicit_map->window_darts[*dart] == wanted) return SURVIVES;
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
    bits_set(explicit_map->first_darts, explicit_map->vertices.items[k].first_dart);
  }
  const uint8_t *in_window = explicit_map->window_darts;
  for (Dart dart = 3; dart < map->limit; dart += 2) {
    const uint64_t turns = (in_window[dart] ^ in_window[dart - 1]) >= TURNS;
    explicit_map->end_darts[dart / 64] |= turns << dart % 64;
  }
  for (size_t word = 0; word < bits_words(map->limit); word++) {
    explicit_map->end_darts[word] |= explicit_map->first_darts[word];
  }
  bits_set(explicit_map->end_darts, map->limit);
  map_know_count(map, 1, (bits_count(explicit_map->end_darts, bits_words(map->limit)) - 1) / 2);
  explicit_map->vertex_ranks = bits_ranks(explicit_map->first_darts, bits_words(map->limit));
  return explicit_map->vertex_ranks != NULL;
}

ExplicitImageMap *explicit_image_map_start(GridMap *below) {
  static const ImageMapOps ops = {
      {.release = release, .of_image = true}, origin, fate, piece, NULL};
  const Precodes *precodes = precodes_for(below->image.map.dimension);
  if (precodes == NULL) return NULL;
  ExplicitImageMap *explicit_map = (ExplicitImageMap *)image_map_new(
      &ops, sizeof *explicit_map, below->image.segmentation, &below->image);
  if (explicit_map != NULL) explicit_map->precodes = precodes;
  return explicit_map;
}
