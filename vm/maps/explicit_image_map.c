#include "maps/explicit_image_map.h"

#include "base/bisect.h"
#include "maps/assemble.h"
#include "maps/edge_ends.h"
#include "maps/sides.h"

static Dart origin(const ImageMap *map, Dart dart) {
  const ExplicitImageMap *skeleton = (const ExplicitImageMap *)map;
  return grid_dart(image_map_lattice(map), explicit_voxel(skeleton, dart),
                   skeleton->precodes->number[skeleton->window_darts[dart]]);
}

size_t explicit_find_vertex(const ExplicitImageMap *skeleton, Site pointel) {
  size_t k = 0;
  BISECT(k, skeleton->scanned_vertices,
         junction_pointel(skeleton->vertices.items[k].junction) < pointel);
  return k;
}

// Away from the window, only darts of the skeleton are asked about: a dart that is not found there
// is a fictive one.
static int fate(const ImageMap *map, Dart of_grid, Dart *dart) {
  const ExplicitImageMap *skeleton = (const ExplicitImageMap *)map;
  const GridMap *below = (const GridMap *)map->below;
  const Lattice *lattice = image_map_lattice(map);
  const Site pointel = grid_pointel(lattice, of_grid);
  const uint8_t wanted = skeleton->precodes->window_dart[of_grid % lattice->cube_size];
  const bool at_hand = grid_map_holds(below, pointel);
  const int earlier = at_hand ? image_map_fate(map->below, of_grid, dart) : SURVIVES;
  if (earlier != SURVIVES) return earlier;
  if (at_hand && skeleton->real_limit != 0) {
    const unsigned code = precode_at(lattice, below->walls, pointel - below->window->origin);
    if ((skeleton->precodes->of[code].real >> wanted / TURNS & 1) == 0) return 1;
  }
  const ExplicitVertex *vertices = skeleton->vertices.items;
  for (size_t k = explicit_find_vertex(skeleton, pointel);
       k < skeleton->scanned_vertices && junction_pointel(vertices[k].junction) == pointel; k++) {
    const Dart end = k + 1 < skeleton->vertices.count ? vertices[k + 1].first_dart : map->map.limit;
    for (*dart = vertices[k].first_dart; *dart < end; ++*dart) {
      if (skeleton->window_darts[*dart] == wanted) return SURVIVES;
    }
  }
  return at_hand ? 0 : 1;
}

static RegionId piece(const ImageMap *map, Dart dart) {
  const ExplicitImageMap *skeleton = (const ExplicitImageMap *)map;
  return skeleton->sides != NULL
             ? skeleton->sides->pieces[side_of(skeleton->sides, dart)]
             : partition_region(map->segmentation->partition, explicit_voxel(skeleton, dart));
}

static void release(Map *map) {
  ExplicitImageMap *skeleton = (ExplicitImageMap *)map;
  VECTOR_FREE(&skeleton->vertices);
  memory_free(skeleton->window_darts);
  memory_free(skeleton->first_darts);
  memory_free(skeleton->vertex_ranks);
  memory_free(skeleton->end_darts);
  sides_free(skeleton->sides);
  image_map_clear(&skeleton->image);
}

bool explicit_image_map_index(ExplicitImageMap *skeleton) {
  Map *map = &skeleton->image.map;
  skeleton->first_darts = bits_new(map->limit);
  skeleton->end_darts = bits_new(map->limit);
  if (skeleton->first_darts == NULL || skeleton->end_darts == NULL) return false;
  for (size_t k = 0; k < skeleton->vertices.count; k++) {
    bits_set(skeleton->first_darts, skeleton->vertices.items[k].first_dart);
  }
  const uint8_t *in_window = skeleton->window_darts;
  for (Dart dart = 3; dart < map->limit; dart += 2) {
    const uint64_t turns = (in_window[dart] ^ in_window[dart - 1]) >= TURNS;
    skeleton->end_darts[dart / 64] |= turns << dart % 64;
  }
  for (size_t word = 0; word < bits_words(map->limit); word++) {
    skeleton->end_darts[word] |= skeleton->first_darts[word];
  }
  bits_set(skeleton->end_darts, map->limit);
  map_know_count(map, 1, (bits_count(skeleton->end_darts, bits_words(map->limit)) - 1) / 2);
  skeleton->vertex_ranks = bits_ranks(skeleton->first_darts, bits_words(map->limit));
  return skeleton->vertex_ranks != NULL;
}

ExplicitImageMap *explicit_image_map_start(GridMap *below) {
  static const ImageMapOps ops = {
      {.count = skeleton_count, .release = release, .of_image = true}, origin, fate, piece};
  const Precodes *precodes = precodes_for(below->image.map.dimension);
  if (precodes == NULL) return NULL;
  ExplicitImageMap *skeleton = (ExplicitImageMap *)image_map_new(
      &ops, sizeof *skeleton, below->image.segmentation, &below->image);
  if (skeleton != NULL) skeleton->precodes = precodes;
  return skeleton;
}

typedef struct Search {
  Junctions *junctions;
  const Planes *linels;
  bool straight;
} Search;

static bool search_block(void *context, const Block *block, const Image *view) {
  (void)view;
  const Search *search = context;
  return junctions_find(search->junctions, block, search->linels, search->straight);
}

static bool assemble(ExplicitImageMap *skeleton, const GridMap *linel_map, bool straight) {
  if (linel_map->junctions.count > 0)
    return explicit_image_map_assemble(skeleton, &linel_map->junctions, 0);
  Partition *partition = skeleton->image.segmentation->partition;
  Search search = {&partition->junctions,
                   partition->lattice.dimension == 3 ? &linel_map->linels : NULL, straight};
  const bool ok = (partition->junctions.count > 0 ||
                   partition_pass(partition, partition_all(partition),
                                  (Pass){"finding vertices", search_block, &search, NULL})) &&
                  explicit_image_map_assemble(skeleton, &partition->junctions, 0);
  junctions_free(&partition->junctions);
  return ok;
}

ExplicitImageMap *explicit_image_map_new(GridMap *linel_map, bool straight) {
  ExplicitImageMap *skeleton = explicit_image_map_start(linel_map);
  if (skeleton == NULL) return NULL;
  // Without the voxels at hand, the sides tell the regions of darts.
  const bool ok = assemble(skeleton, linel_map, straight) && explicit_image_map_index(skeleton) &&
                  (partition_is_whole(skeleton->image.segmentation->partition) ||
                   explicit_sides(skeleton) != NULL);
  map_know_count(&skeleton->image.map, 0, skeleton->vertices.count);
  if (ok) return skeleton;
  image_map_release(&skeleton->image);
  return NULL;
}
