#include "io/images/header_text.h"

#include "base/error.h"
#include "io/arrays/voxel_stream.h"
#include "io/files/path.h"

#include <stdarg.h>
#include <stdio.h>

void header_add(HeaderText *header, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  header->length += (size_t)vsnprintf(header->text + header->length,
                                      sizeof header->text - header->length, format, arguments);
  va_end(arguments);
}

// Subtracting, unlike negating, makes no negative zeros.
static double to_lps(const double ras[3], int coordinate) {
  return coordinate < 2 ? 0 - ras[coordinate] : ras[coordinate];
}

double lps_direction(const Geometry *geometry, int axis, int coordinate) {
  if (axis >= 3 || coordinate >= 3) return axis == coordinate;
  return to_lps(geometry->direction[axis], coordinate);
}

double lps_origin(const Geometry *geometry, int coordinate) {
  return coordinate < 3 ? to_lps(geometry->origin, coordinate) : 0;
}

bool header_write_detached(HeaderText *header, const char *field, const char *suffix,
                           const char *path, const Image *image) {
  if (strlen(path) >= PATH_MAX) return FAIL("cannot write '%.60s...': the name is too long", path);
  char voxel_path[PATH_MAX + 8];
  (void)snprintf(voxel_path, sizeof voxel_path, "%.*s%s", (int)(strrchr(path, '.') - path), path,
                 suffix);
  header_add(header, "%s./%s\n", field, voxel_path + path_folder_length(voxel_path));
  Output *first = output_open(path);
  Output *last = first != NULL ? output_open(voxel_path) : NULL;
  const bool ok = last != NULL && output_write(first, header->text, header->length) &&
                  voxels_write(image, last) && output_flush(first);
  return output_close(first, output_close(last, ok));
}
