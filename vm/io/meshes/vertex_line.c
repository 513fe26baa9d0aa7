#include "io/meshes/vertex_line.h"

#include "base/error.h"
#include "io/files/text.h"

bool polygons_read_point(Polygons *polygons, char **line, int count) {
  Point point = {{0}};
  for (int axis = 0; axis < count; axis++) {
    const char *word = text_word(line);
    if (word == NULL) return FAIL("a vertex needs %d coordinates, not %d", count, axis);
    if (!text_number(word, &point.at[axis])) return false;
  }
  if (polygons->points.count == UINT32_MAX - 1) return FAIL("there are too many vertices");
  return VECTOR_PUSH(&polygons->points, point);
}
