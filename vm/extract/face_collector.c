#include "extract/face_collector.h"

#include "base/parallel.h"
#include "extract/face_scan.h"
#include "gmap/explicit.h"

typedef struct Search {
  const Block *block;
  Slabs slabs;
  Faces *of_slabs;
} Search;

static bool scan_slab(void *context, size_t index) {
  const Search *search = context;
  return face_scan(&search->of_slabs[index], search->block, slab_at(&search->slabs, index));
}

static bool collect(void *faces, const Block *block) {
  Search search = {block, slabs_between(&block->lattice, block->first, block->end), NULL};
  if (precodes_for(3) == NULL) return false;
  search.of_slabs = memory_zeroed(search.slabs.count, sizeof(Faces));
  if (search.of_slabs == NULL) return false;
  bool ok = parallel_for("finding faces", search.slabs.count, scan_slab, &search);
  size_t fragments = 0;
  for (size_t index = 0; index < search.slabs.count; index++)
    fragments += search.of_slabs[index].list.count;
  ok = ok && (search.slabs.count == 1 || VECTOR_RESERVE(&((Faces *)faces)->list, fragments));
  for (size_t index = 0; index < search.slabs.count; index++) {
    ok = ok && faces_append(faces, &search.of_slabs[index], 0);
    faces_free(&search.of_slabs[index]);
  }
  memory_free(search.of_slabs);
  return ok;
}

static bool append(void *faces, void *next, RegionId offset) {
  return faces_append(faces, next, offset) && check_dart_limit(((const Faces *)faces)->darts);
}

static bool stitch(void *faces, const Stitch *stitch) {
  return faces_stitch(faces, stitch->regions);
}

static bool exchange(void *faces, Transfer transfer) {
  return faces_exchange(faces, transfer);
}

static void release(void *faces) {
  faces_free(faces);
}

const Collector face_collector = {"faces", sizeof(Faces), junctions_admit, collect,
                                  append,  stitch,        exchange,        release};
