#include "maps/extract_by_removal.h"

#include "extract/dangling_linels.h"
#include "extract/surfel_forest.h"
#include "maps/explicit_image_map.h"
#include "partition/slab_cache.h"

typedef struct Thinning {
  Forest forest;
  Planes kept;
  Junctions junctions;
  size_t counted; // the slabs of junctions that were recounted since their block was done
  bool lists;     // the planes of one block are all that fits, so the linels go to the junctions
} Thinning;

static void recount_from(Thinning *thinning, size_t first, size_t end) {
  for (size_t slab = first; slab < end; slab++)
    junction_slab_recount(&thinning->junctions.items[slab], precodes_for(3), thinning->forest.flat);
  thinning->counted = end;
}

static bool thin_block(void *context, const Block *block, const Image *view) {
  (void)view;
  Thinning *thinning = context;
  if (!planes_init(&thinning->kept, &block->lattice) ||
      !forest_cut(&thinning->forest, block, &thinning->kept) ||
      !prune_linels(block, &thinning->kept, &thinning->junctions)) {
    return false;
  }
  if (!thinning->lists) return true;
  // Most of the linels that led into this block have gone, and need take no more room.
  recount_from(thinning, thinning->counted, thinning->junctions.count);
  const bool ok =
      junctions_find(&thinning->junctions, block, &thinning->kept, thinning->forest.flat);
  planes_free(&thinning->kept);
  return ok;
}

GridMap *linel_map_by_removal(GridMap *surfels, bool flat) {
  Partition *partition = surfels->image.segmentation->partition;
  Thinning thinning = {.forest = {.flat = flat}, .lists = !partition_is_whole(partition)};
  const bool ok = partition->lattice.dimension == 2 ||
                  partition_pass(partition, partition_all(partition),
                                 (Pass){"finding edges", thin_block, &thinning, NULL});
  forest_free(&thinning.forest);
  if (ok) {
    recount_from(&thinning, 0, thinning.junctions.count);
    GridMap *map = linel_map_new(surfels, &thinning.kept, &thinning.junctions);
    if (map != NULL) map->flat = flat;
    return map;
  }
  planes_free(&thinning.kept);
  junctions_free(&thinning.junctions);
  return NULL;
}

ImageMap *extract_by_removal(Segmentation *segmentation) {
  const int dimension = segmentation->partition->lattice.dimension;
  GridMap *surfels = surfel_map_new(segmentation);
  if (surfels == NULL || dimension < 2 || dimension > 3) return (ImageMap *)surfels;
  GridMap *linels = linel_map_by_removal(surfels, false);
  ExplicitImageMap *skeleton = linels != NULL ? explicit_image_map_new(linels, false) : NULL;
  image_map_release((ImageMap *)linels);
  image_map_release((ImageMap *)surfels);
  return (ImageMap *)skeleton;
}
