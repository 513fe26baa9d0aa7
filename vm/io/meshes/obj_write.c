#include "io/meshes/obj_write.h"

#include "base/index_map.h"
#include "io/meshes/rows.h"

static void write_face(BufferedOutput *out, Triangle triangle) {
  const uint32_t *corners = triangle.corners;
  row_of_integers(out, 'f', (uint32_t[]){corners[0] + 1, corners[1] + 1, corners[2] + 1}, 3);
}

// Chains the triangles of each pair of regions in `nexts`, where zero ends a chain.
static bool write_groups(BufferedOutput *out, const Mesh *mesh) {
  const RegionPair *pairs = mesh->regions.items;
  IndexMap firsts = {0};
  uint32_t *nexts = memory_new(mesh->triangles.count, sizeof *nexts);
  bool ok = nexts != NULL;
  for (size_t t = mesh->triangles.count; ok && t-- > 0;) {
    uint64_t *first = index_map_slot(&firsts, pair_key(pairs[t].back, pairs[t].front));
    ok = first != NULL;
    if (!ok) break;
    nexts[t] = (uint32_t)*first;
    *first = t;
  }
  for (size_t t = 0; ok && t < mesh->triangles.count; t++) {
    if (index_map_get(&firsts, pair_key(pairs[t].back, pairs[t].front)) != t) continue;
    if (mesh->labels != NULL) {
      buffered_format(out, "# back_label %s front_label %s\n",
                      pixel_text(image_get(mesh->labels, pairs[t].back)).text,
                      pixel_text(image_get(mesh->labels, pairs[t].front)).text);
    }
    buffered_format(out, "g regions_%u_%u\n", pairs[t].back, pairs[t].front);
    write_face(out, mesh->triangles.items[t]);
    for (uint32_t at = nexts[t]; at != 0; at = nexts[at])
      write_face(out, mesh->triangles.items[at]);
  }
  index_map_free(&firsts);
  memory_free(nexts);
  return ok;
}

bool obj_write(BufferedOutput *out, const Mesh *mesh) {
  const char *space = mesh_space_comment(mesh);
  if (space != NULL) buffered_format(out, "# %s\n", space);
  for (size_t v = 0; v < mesh->vertices.count; v++) row_of_point(out, 'v', mesh->vertices.items[v]);
  if (mesh_has_regions(mesh)) return write_groups(out, mesh);
  for (size_t t = 0; t < mesh->triangles.count; t++) write_face(out, mesh->triangles.items[t]);
  return true;
}
