#include "extract/junctions_2d.h"

#include "gmap/explicit.h"

static bool add_pixels(Junctions2d *found, const IndexList *junctions, const Block *block) {
  for (size_t k = 0; k < junctions->count; k++) {
    if (!junction_may_be_vertex(junctions->items[k])) continue;
    for (unsigned corner = 0; corner < 4; corner++) {
      const Site pixel =
          junction_pointel(junctions->items[k]) - lattice_corner(&block->lattice, corner);
      if (!VECTOR_PUSH(&found->pixels,
                       (VertexPixel){pixel, block_region(block, pixel - block->origin)}))
        return false;
    }
  }
  return true;
}

static bool collect(Junctions2d *found, const Block *block, bool straight) {
  size_t slab = found->junctions.count;
  bool ok = junctions_find(&found->junctions, block, NULL, straight);
  for (; ok && slab < found->junctions.count; slab++) {
    found->darts += found->junctions.items[slab].darts;
    ok = block_is_whole(block) || add_pixels(found, &found->junctions.items[slab].junctions, block);
  }
  return ok;
}

static bool collect_bent(void *findings, const Block *block) {
  return collect(findings, block, false);
}

static bool collect_straight(void *findings, const Block *block) {
  return collect(findings, block, true);
}

static bool append(void *findings, void *more, RegionId offset) {
  Junctions2d *found = findings;
  Junctions2d *next = more;
  for (size_t k = 0; k < next->pixels.count; k++) next->pixels.items[k].region += offset;
  found->darts += next->darts;
  return check_dart_limit(found->darts) && VECTOR_MOVE(&found->junctions, &next->junctions) &&
         VECTOR_MOVE(&found->pixels, &next->pixels);
}

static bool stitch(void *findings, const Stitch *stitch) {
  Junctions2d *found = findings;
  for (size_t k = 0; k < found->pixels.count; k++)
    found->pixels.items[k].region = stitch->regions[found->pixels.items[k].region];
  return true;
}

static bool exchange(void *findings, Transfer transfer) {
  Junctions2d *found = findings;
  return junctions_exchange(&found->junctions, transfer) &&
         transfer_bytes(transfer, &found->darts, sizeof found->darts) &&
         TRANSFER_VECTOR(transfer, &found->pixels);
}

static void release(void *findings) {
  Junctions2d *found = findings;
  junctions_free(&found->junctions);
  VECTOR_FREE(&found->pixels);
}

const Collector *junctions_2d_collector(bool straight) {
  static const Collector collectors[] = {{"vertices", sizeof(Junctions2d), junctions_admit,
                                          collect_bent, append, stitch, exchange, release},
                                         {"corners", sizeof(Junctions2d), junctions_admit,
                                          collect_straight, append, stitch, exchange, release}};
  return &collectors[straight];
}
