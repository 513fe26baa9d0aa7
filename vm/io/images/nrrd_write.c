#include "io/images/nrrd_write.h"

#include "base/error.h"
#include "io/arrays/array.h"
#include "io/arrays/voxel_stream.h"
#include "io/files/path.h"

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>

// Has room for the longest header.
typedef struct Header {
  char text[PATH_MAX + 2048];
  size_t length;
} Header;

__attribute__((format(printf, 2, 3))) static void add(Header *header, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  header->length += (size_t)vsnprintf(header->text + header->length,
                                      sizeof header->text - header->length, format, arguments);
  va_end(arguments);
}

static void add_vector(Header *header, const double *vector, double scale, int count) {
  for (int k = 0; k < count; k++) add(header, "%s%.17g", k == 0 ? " (" : ",", vector[k] * scale);
  add(header, ")");
}

static void add_geometry(Header *header, const Image *image) {
  Geometry geometry = image->geometry;
  geometry_mirror(&geometry, 0);
  geometry_mirror(&geometry, 1);
  // ITK reads a 2D image only in a 2D space.
  const bool flat = image->dimension == 2 && geometry.origin[2] == 0 &&
                    geometry.direction[0][2] == 0 && geometry.direction[1][2] == 0;
  const int coordinates = flat ? 2 : 3;
  add(header,
      "\n%s\nspace directions:", flat ? "space dimension: 2" : "space: left-posterior-superior");
  for (int axis = 0; axis < image->dimension && axis < 3; axis++)
    add_vector(header, geometry.direction[axis], geometry.spacing[axis], coordinates);
  for (int axis = 3; axis < image->dimension; axis++) add(header, " none");
  if (image->dimension > 3) add(header, "\nspacings: nan nan nan");
  for (int axis = 3; axis < image->dimension; axis++) add(header, " %.17g", geometry.spacing[axis]);
  add(header, "\nspace origin:");
  add_vector(header, geometry.origin, 1, coordinates);
  if (geometry.unit == UNIT_UNKNOWN) return;
  add(header, "\nspace units:");
  for (int k = 0; k < coordinates; k++) add(header, " \"%s\"", length_unit_name(geometry.unit));
}

static void add_fields(Header *header, const Image *image) {
  const char *real = image->type == PIXEL_FLOAT32 ? "float" : "double";
  add(header, "NRRD0004\ntype: %s\ndimension: %d\nsizes:",
      pixel_type_is_float(image->type) ? real : pixel_type_name(image->type), image->dimension);
  for (int axis = 0; axis < image->dimension; axis++) add(header, " %zu", image->shape[axis]);
  add(header, "\nkinds:");
  for (int axis = 0; axis < image->dimension; axis++) add(header, " domain");
  add_geometry(header, image);
  add(header, "\nendian: %s\nencoding: gzip\n", HOST_BIG_ENDIAN ? "big" : "little");
}

static bool write_packed(void *gzip, const void *bytes, size_t count) {
  return gzip_write(gzip, bytes, count);
}

static bool write_detached(const char *path, Header *header, const Image *image) {
  if (strlen(path) >= PATH_MAX) return FAIL("cannot write '%.60s...': the name is too long", path);
  char voxel_path[PATH_MAX + 8];
  (void)snprintf(voxel_path, sizeof voxel_path, "%.*s.raw.gz",
                 (int)(strlen(path) - strlen(".nhdr")), path);
  add(header, "data file: ./%s\n", voxel_path + path_folder_length(voxel_path));
  Output *first = output_open(path);
  Output *last = first != NULL ? output_open(voxel_path) : NULL;
  const bool ok = last != NULL && output_write(first, header->text, header->length) &&
                  voxels_write(image, last) && output_flush(first);
  return output_close(first, output_close(last, ok));
}

bool nrrd_write(const char *path, const Image *image) {
  Header header = {.length = 0};
  add_fields(&header, image);
  if (path_ends_with(path, ".nhdr")) return write_detached(path, &header, image);
  add(&header, "\n");
  Output *output = output_open(path);
  Gzip gzip = {.write_bytes = write_to_output, .context = output};
  return output_close(output, output != NULL && output_write(output, header.text, header.length) &&
                                  gzip_begin(&gzip) && voxels_stream(image, write_packed, &gzip) &&
                                  gzip_end(&gzip));
}
