#include "maps/extract_by_removal.h"

#include "extract/dangling_linels.h"
#include "extract/surfel_forest.h"
#include "partition/pass.h"

typedef struct LinelRemoval {
  Forest forest;
  Planes kept;
  Junctions junctions;
  size_t counted; // the slabs of junctions that were recounted since their block was done
  bool lists;     // the image is on disk, so its linels are kept as junctions and not as planes
} LinelRemoval;

static void recount_from(LinelRemoval *removal, size_t first, size_t end) {
  for (size_t slab = first; slab < end; slab++)
    junction_slab_recount(&removal->junctions.items[slab], precodes_for(3), removal->forest.flat);
  removal->counted = end;
}

static bool remove_in_block(void *context, const Block *block, const Image *view) {
  (void)view;
  LinelRemoval *removal = context;
  if (!planes_init(&removal->kept, &block->lattice) ||
      !forest_cut(&removal->forest, block, &removal->kept) ||
      !prune_linels(block, &removal->kept, &removal->junctions)) {
    return false;
  }
  if (!removal->lists) return true;
  // Most of the linels that led into this block have gone, and need take no more room.
  recount_from(removal, removal->counted, removal->junctions.count);
  const bool ok = junctions_find(&removal->junctions, block, &removal->kept, removal->forest.flat);
  planes_free(&removal->kept);
  return ok;
}

GridMap *linel_map_by_removal(GridMap *surfels, bool flat) {
  Partition *partition = surfels->image.segmentation->partition;
  LinelRemoval removal = {.forest = {.flat = flat}, .lists = !partition_is_whole(partition)};
  const bool ok = partition->lattice.dimension == 2 ||
                  partition_pass(partition, partition_all(partition),
                                 (Pass){"finding edges", remove_in_block, &removal, NULL});
  forest_free(&removal.forest);
  if (ok) {
    recount_from(&removal, 0, removal.junctions.count);
    GridMap *map = linel_map_new(surfels, &removal.kept, &removal.junctions);
    if (map != NULL) map->flat = flat;
    return map;
  }
  planes_free(&removal.kept);
  junctions_free(&removal.junctions);
  return NULL;
}

ImageMap *extract_by_removal(Segmentation *segmentation, CellCounter *counter) {
  const int dimension = segmentation->partition->lattice.dimension;
  GridMap *surfels = surfel_map_new(segmentation, counter);
  if (surfels == NULL || dimension < 2 || dimension > 3) return (ImageMap *)surfels;
  GridMap *linels = linel_map_by_removal(surfels, false);
  ExplicitImageMap *explicit_map = linels != NULL ? extract_vertices_packed(linels) : NULL;
  image_map_release((ImageMap *)linels);
  image_map_release((ImageMap *)surfels);
  return (ImageMap *)explicit_map;
}
