#include "io/meshes/ply.h"

#include "io/meshes/rows.h"

static void write_text(BufferedOutput *out, const Mesh *mesh) {
  for (size_t v = 0; v < mesh->vertices.count; v++)
    row_of_point(out, '\0', mesh->vertices.items[v]);
  for (size_t t = 0; t < mesh->triangles.count; t++) {
    const uint32_t *corners = mesh->triangles.items[t].corners;
    const RegionPair sides = mesh->regions.items[t];
    const uint32_t values[] = {corners[0], corners[1], corners[2], sides.back, sides.front};
    row_of_integers(out, '3', values, 5);
  }
}

static void write_binary(BufferedOutput *out, const Mesh *mesh) {
  static const uint8_t corner_count = 3;
  buffered_numbers(out, mesh->vertices.items, 3 * mesh->vertices.count, sizeof(double));
  for (size_t t = 0; t < mesh->triangles.count; t++) {
    buffered_bytes(out, &corner_count, 1);
    buffered_numbers(out, mesh->triangles.items[t].corners, 3, sizeof(uint32_t));
  }
}

bool ply_write(BufferedOutput *out, const Mesh *mesh) {
  const bool regions = mesh_has_regions(mesh);
  buffered_format(out,
                  "ply\nformat %s 1.0\n"
                  "element vertex %zu\nproperty double x\nproperty double y\nproperty double z\n"
                  "element face %zu\nproperty list uchar uint vertex_indices\n%send_header\n",
                  regions ? "ascii" : "binary_little_endian", mesh->vertices.count,
                  mesh->triangles.count,
                  regions ? "property uint back\nproperty uint front\n" : "");
  (regions ? write_text : write_binary)(out, mesh);
  return true;
}
