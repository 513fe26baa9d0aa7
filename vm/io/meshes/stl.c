#include "io/meshes/stl.h"

#include "base/error.h"
#include "mesh/measures.h"

#include <float.h>
#include <stdio.h>

bool stl_write(BufferedOutput *out, const Mesh *mesh) {
  return stl_write_with_note(out, mesh, "");
}

bool stl_write_with_note(BufferedOutput *out, const Mesh *mesh, const char *note) {
  // A header that began with "solid" would pass for the text format.
  char header[STL_HEADER] = {0};
  const char *space = mesh_space_comment(mesh);
  (void)snprintf(header, sizeof header, "brin%s%s%s", space != NULL ? " " : "",
                 space != NULL ? space : "", note);
  static const uint16_t no_attributes = 0;
  if (mesh_max_coordinate(mesh) > FLT_MAX) return FAIL("the coordinates are too large for STL");
  const uint32_t count = (uint32_t)mesh->triangles.count;
  buffered_bytes(out, header, sizeof header);
  buffered_numbers(out, &count, 1, sizeof count);
  for (size_t t = 0; t < count; t++) {
    Point normal = mesh_normal_in_float32(mesh, t);
    vector_normalize(normal.at);
    float record[4][3];
    for (int row = 0; row < 4; row++) {
      const Point point = row == 0 ? normal : mesh_corner(mesh, t, row - 1);
      // Some readers weld by bytes, so a zero must have one form.
      for (int k = 0; k < 3; k++) record[row][k] = (float)point.at[k] + 0.0F;
    }
    buffered_numbers(out, record, 12, sizeof(float));
    buffered_bytes(out, &no_attributes, sizeof no_attributes);
  }
  return true;
}
