#include "maps/extract_vertices.h"

#include "extract/junctions_2d.h"
#include "maps/assemble.h"
#include "maps/explicit_sides.h"
#include "partition/pass.h"

void extract_vertices_ask(PartitionOptions *options, int dimension, bool straight) {
  collectors_add(&options->collectors,
                 dimension == 2 ? junctions_2d_collector(straight) : &dart_limit_collector);
}

typedef struct Search {
  Junctions junctions;
  const Planes *linels;
  bool straight;
} Search;

static bool search_block(void *context, const Block *block, const Image *view) {
  (void)view;
  Search *search = context;
  return junctions_find(&search->junctions, block, search->linels, search->straight);
}

static bool assemble(ExplicitImageMap *map, const Junctions *junctions, bool packed) {
  return packed ? explicit_image_map_pack(map, junctions)
                : explicit_image_map_assemble(map, junctions, 0) && explicit_image_map_index(map);
}

static bool assemble_3d(ExplicitImageMap *map, const GridMap *below, bool straight, bool packed) {
  if (below->junctions.count > 0) return assemble(map, &below->junctions, packed);
  Partition *partition = map->image.segmentation->partition;
  Search search = {.linels = &below->linels, .straight = straight};
  const bool ok = partition_pass(partition, partition_all(partition),
                                 (Pass){"finding vertices", search_block, &search, NULL}) &&
                  assemble(map, &search.junctions, packed);
  junctions_free(&search.junctions);
  return ok;
}

// `pieces` gets those of the pixels at the vertices, as explicit_sides_knowing takes them.
static bool assemble_2d(ExplicitImageMap *map, bool straight, bool packed, IndexMap *pieces) {
  const Collector *collector = junctions_2d_collector(straight);
  Junctions2d found = {0};
  const bool ok = partition_collect(map->image.segmentation->partition, collector,
                                    "finding vertices", &found) &&
                  assemble(map, &found.junctions, packed) &&
                  (found.pixels.count == 0 || index_map_reserve(pieces, found.pixels.count + 1));
  for (size_t k = 0; ok && k < found.pixels.count; k++) {
    const VertexPixel at = found.pixels.items[k];
    *index_map_slot(pieces, at.pixel + 1) = at.region + (uint64_t)1;
  }
  collector->release(&found);
  return ok;
}

static ExplicitImageMap *extract(GridMap *below, bool straight, bool packed) {
  ExplicitImageMap *map = explicit_image_map_start(below);
  if (map == NULL) return NULL;
  IndexMap pieces = {0};
  bool ok = map->image.map.dimension == 2 ? assemble_2d(map, straight, packed, &pieces)
                                          : assemble_3d(map, below, straight, packed);
  // Without the voxels at hand, only the sides can tell the region of a dart.
  if (ok && !partition_is_whole(map->image.segmentation->partition))
    ok = explicit_sides_knowing(map, &pieces) != NULL;
  index_map_free(&pieces);
  map_know_count(&map->image.map, 0, map->vertices.count);
  if (ok) return map;
  image_map_release(&map->image);
  return NULL;
}

ExplicitImageMap *extract_vertices(GridMap *below, bool straight) {
  return extract(below, straight, false);
}

ExplicitImageMap *extract_vertices_packed(GridMap *below) {
  return extract(below, false, true);
}
