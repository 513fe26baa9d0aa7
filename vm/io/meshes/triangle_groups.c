#include "io/meshes/triangle_groups.h"

#include "base/index_map.h"

bool triangle_groups_find(TriangleGroups *groups, const Mesh *mesh) {
  *groups = (TriangleGroups){.nexts = memory_zeroed(mesh->triangles.count + 1, sizeof(uint32_t))};
  IndexMap seen = {
      0}; // from a pair to its group's number, from 1, times 2^32, plus its last triangle
  bool ok = groups->nexts != NULL;
  for (uint32_t t = 0; ok && t < mesh->triangles.count; t++) {
    const RegionPair pair = mesh_has_regions(mesh) ? mesh->regions.items[t] : (RegionPair){1, 0};
    uint64_t *slot = index_map_slot(&seen, pair_key(pair.back, pair.front) + 1);
    ok = slot != NULL && (*slot != 0 || VECTOR_PUSH(&groups->list, (TriangleGroup){pair, t, 0}));
    if (!ok) break;
    const uint64_t number = *slot != 0 ? *slot >> 32 : groups->list.count;
    if (*slot != 0) groups->nexts[(uint32_t)*slot] = t;
    groups->list.items[number - 1].count++;
    *slot = number << 32 | t;
  }
  index_map_free(&seen);
  return ok;
}

void triangle_groups_free(TriangleGroups *groups) {
  VECTOR_FREE(&groups->list);
  memory_free(groups->nexts);
}
