#include "mesh/stars.h"

#include "base/task.h"

bool stars_find(Stars *stars, const Mesh *mesh) {
  const size_t count = mesh->triangles.count;
  size_t *starts = memory_zeroed(mesh->vertices.count + 2, sizeof *starts);
  *stars = (Stars){starts, memory_new(3 * count + 1, sizeof(Wedge))};
  if (starts == NULL || stars->wedges == NULL) return false;
  // A counting sort. Vertex v is counted in starts[v + 2]. After the sums, starts[v + 1] is its
  // cursor, which filling advances to the start of the next vertex.
  for (size_t t = 0; t < count; t++) {
    for (int k = 0; k < 3; k++) starts[mesh->triangles.items[t].corners[k] + (size_t)2]++;
  }
  for (size_t v = 0; v < mesh->vertices.count; v++) starts[v + 2] += starts[v + 1];
  for (size_t t = 0; t < count; t++) {
    const uint32_t *corners = mesh->triangles.items[t].corners;
    for (int k = 0; k < 3; k++) {
      stars->wedges[starts[corners[k] + (size_t)1]++] =
          (Wedge){corners[(k + 1) % 3], corners[(k + 2) % 3], (uint32_t)t};
    }
  }
  return task_continues();
}

void stars_free(Stars *stars) {
  memory_free(stars->starts);
  memory_free(stars->wedges);
  *stars = (Stars){0};
}
