#include "io/images/nrrd_write.h"

#include "io/arrays/array.h"
#include "io/arrays/voxel_stream.h"
#include "io/files/path.h"
#include "io/images/header_text.h"
#include "io/images/stored_geometry.h"

// ITK reads an image only in a space of as many dimensions.
static void add_geometry(HeaderText *header, const Geometry *geometry, int dimension) {
  if (dimension == 3) {
    header_add(header, "\nspace: left-posterior-superior");
  } else {
    header_add(header, "\nspace dimension: %d", dimension);
  }
  header_add(header, "\nspace directions:");
  for (int axis = 0; axis < dimension; axis++) {
    for (int k = 0; k < dimension; k++) {
      header_add(header, "%s%.17g", k == 0 ? " (" : ",",
                 lps_direction(geometry, axis, k) * geometry->spacing[axis]);
    }
    header_add(header, ")");
  }
  header_add(header, "\nspace origin:");
  for (int k = 0; k < dimension; k++)
    header_add(header, "%s%.17g", k == 0 ? " (" : ",", lps_origin(geometry, k));
  header_add(header, ")");
  if (geometry->unit == UNIT_UNKNOWN) return;
  header_add(header, "\nspace units:");
  for (int k = 0; k < dimension; k++)
    header_add(header, " \"%s\"", k < 3 ? length_unit_name(geometry->unit) : "");
}

static void add_fields(HeaderText *header, const Image *image) {
  const StoredGeometry stored = stored_geometry_for_itk(image);
  const char *real = image->type == PIXEL_FLOAT32 ? "float" : "double";
  header_add(header, "NRRD0004\ntype: %s\ndimension: %d\nsizes:",
             pixel_type_is_float(image->type) ? real : pixel_type_name(image->type),
             stored.dimension);
  for (int axis = 0; axis < stored.dimension; axis++)
    header_add(header, " %zu", image->shape[axis]);
  header_add(header, "\nkinds:");
  for (int axis = 0; axis < stored.dimension; axis++) header_add(header, " domain");
  add_geometry(header, &stored.geometry, stored.dimension);
  header_add(header, "\nendian: %s\nencoding: gzip\n", HOST_BIG_ENDIAN ? "big" : "little");
  if (stored.note[0] != '\0') header_add(header, "content: %s\n", stored.note);
}

static bool write_packed(void *gzip, const void *bytes, size_t count) {
  return gzip_write(gzip, bytes, count);
}

bool nrrd_write(const char *path, const Image *image) {
  HeaderText header = {.length = 0};
  add_fields(&header, image);
  if (path_ends_with(path, ".nhdr"))
    return header_write_detached(&header, "data file: ", ".raw.gz", path, image);
  header_add(&header, "\n");
  Output *output = output_open(path);
  Gzip gzip = {.write_bytes = write_to_output, .context = output};
  return output_close(output, output != NULL && output_write(output, header.text, header.length) &&
                                  gzip_begin(&gzip) && voxels_stream(image, write_packed, &gzip) &&
                                  gzip_end(&gzip));
}
