#include "io/images/metaimage.h"

#include "base/error.h"
#include "io/arrays/header_fields.h"
#include "io/arrays/voxel_stream.h"
#include "io/files/path.h"
#include "io/images/header_text.h"
#include "io/images/stored_geometry.h"

#include <math.h>
#include <string.h>

enum {
  OBJECT,
  DIMENSION,
  SIZES,
  TYPE,
  CHANNELS,
  BINARY,
  BIG,
  COMPRESSED,
  SKIP,
  SPACING,
  VOXEL_SIZE,
  ORIGIN,
  MATRIX,
  UNIT,
  NOTE,
  DATA_FILE,
  FIELD_COUNT
};

static const char *const field_names[FIELD_COUNT] = {"ObjectType",
                                                     "NDims",
                                                     "DimSize",
                                                     "ElementType",
                                                     "ElementNumberOfChannels",
                                                     "BinaryData",
                                                     "BinaryDataByteOrderMSB|ElementByteOrderMSB",
                                                     "CompressedData",
                                                     "HeaderSize",
                                                     "ElementSpacing",
                                                     "ElementSize",
                                                     "Offset|Position|Origin|ImagePosition",
                                                     "TransformMatrix|Rotation|Orientation",
                                                     "DistanceUnits",
                                                     "BrinNote",
                                                     "ElementDataFile"};

// MET_LONG has four bytes everywhere.
static const char *const types[PIXEL_TYPE_COUNT] = {
    "MET_UCHAR",        "MET_CHAR",       "MET_USHORT",    "MET_SHORT", "MET_UINT|MET_ULONG",
    "MET_INT|MET_LONG", "MET_ULONG_LONG", "MET_LONG_LONG", "MET_FLOAT", "MET_DOUBLE"};

static bool recognizes(const uint8_t *head, size_t length) {
  const size_t text = strnlen((const char *)head, length);
  const uint8_t *name = memmem(head, text, "NDims", 5);
  return name != NULL && (name == head || name[-1] == '\n') &&
         (memchr(name, '=', text - (size_t)(name - head)) != NULL ||
          memchr(name, ':', text - (size_t)(name - head)) != NULL);
}

// ElementDataFile ends the header.
static bool read_fields(FILE *file, Field *fields) {
  for (FieldLine line = {.last = false}; !line.last && !field_given(&fields[DATA_FILE]);) {
    if (field_line(file, &line) && (line.text[0] == '\0' || line.text[0] == '#' ||
                                    field_store(fields, FIELD_COUNT, &line, "=:")))
      continue;
    if (field_given(&fields[OBJECT]) || field_given(&fields[DIMENSION])) return false;
    return FAIL("it is not a MetaImage file: it does not start with lines such as 'NDims = 3' in "
                "plain text");
  }
  if (field_given(&fields[OBJECT]) && !matches_spelling(fields[OBJECT].value, "Image"))
    return field_refuse(&fields[OBJECT], "Image");
  return field_require(&fields[DIMENSION]) && field_require(&fields[SIZES]) &&
         field_require(&fields[TYPE]) && field_require(&fields[DATA_FILE]);
}

static bool read_encoding(Field *fields, Array *array, VoxelStorage *storage) {
  static const char *const truths[] = {"False|F|0", "True|T|1"};
  char *suffix = strstr(fields[TYPE].value, "_ARRAY");
  if (suffix != NULL) *suffix = '\0';
  int type = 0;
  int binary = 1;
  int big = 0;
  int compressed = 0;
  int64_t skip = 0;
  if (!field_choice(&fields[TYPE], types, PIXEL_TYPE_COUNT, &type) ||
      !field_choice(&fields[BINARY], truths, 2, &binary) ||
      !field_choice(&fields[BIG], truths, 2, &big) ||
      !field_choice(&fields[COMPRESSED], truths, 2, &compressed) ||
      !field_integers(&fields[SKIP], 1, -1, INT64_MAX, &skip))
    return false;
  array->type = (PixelType)type;
  array->big_endian = big == 1;
  storage->encoding = compressed ? ENCODING_DEFLATE : ENCODING_RAW;
  if (!binary) storage->encoding = ENCODING_TEXT;
  *(skip < 0 ? &storage->skip : &storage->file_skip) = skip;
  return true;
}

// MetaIO reads as many numbers as there are axes, and ignores the rest of the line.
static void keep_words(Field *field, int count) {
  char *end = field->value;
  for (int k = 0; k < count; k++) {
    end += strspn(end, " \t");
    end += strcspn(end, " \t");
  }
  *end = '\0';
}

// The matrix lists the direction of each axis in turn, in LPS coordinates.
static bool place(Field *fields, int dimension, Array *array) {
  Geometry *geometry = &array->geometry;
  double origin[IMAGE_MAX_DIMENSION] = {0};
  double matrix[IMAGE_MAX_DIMENSION * IMAGE_MAX_DIMENSION] = {0};
  double steps[IMAGE_MAX_DIMENSION] = {0};
  unsigned unknown = 0;
  Field *spacing = &fields[field_given(&fields[SPACING]) ? SPACING : VOXEL_SIZE];
  keep_words(spacing, dimension);
  keep_words(&fields[ORIGIN], dimension);
  if (!field_numbers(spacing, dimension, true, steps) ||
      !field_numbers(&fields[ORIGIN], dimension, false, origin) ||
      !field_numbers(&fields[MATRIX], dimension * dimension, false, matrix))
    return false;
  memcpy(geometry->origin, origin, sizeof geometry->origin);
  for (int axis = 0; axis < dimension; axis++) {
    if (fabs(steps[axis]) > 0) {
      geometry->spacing[axis] = fabs(steps[axis]);
    } else {
      unknown |= 1U << axis;
    }
    for (int k = 0; axis < 3 && k < 3 && k < dimension; k++) {
      if (field_given(&fields[MATRIX])) geometry->direction[axis][k] = matrix[axis * dimension + k];
      if (steps[axis] < 0) geometry->direction[axis][k] *= -1;
    }
  }
  geometry_exchange_space(geometry);
  geometry->oriented = field_given(&fields[MATRIX]);
  geometry->unit = length_unit_of_file(fields[UNIT].value);
  if (!geometry_complete(geometry, dimension)) return false;
  array_settle_geometry(array, unknown, fields[NOTE].value);
  return true;
}

static bool read_layout(Field *fields, Array *array) {
  int64_t dimension = 0;
  int64_t channels = 1;
  int64_t sizes[IMAGE_MAX_DIMENSION] = {0};
  if (!field_integers(&fields[DIMENSION], 1, 1, IMAGE_MAX_DIMENSION, &dimension)) return false;
  // Further lengths of 1 are harmless. Any other would leave voxels unread.
  Field kept = fields[SIZES];
  keep_words(&kept, (int)dimension);
  const char *further = fields[SIZES].value + strlen(kept.value);
  const bool ones = further[strspn(further, " \t1")] == '\0' && strstr(further, "11") == NULL;
  if (!field_integers(ones ? &kept : &fields[SIZES], (int)dimension, 1, INT64_MAX, sizes) ||
      !field_integers(&fields[CHANNELS], 1, 1, INT64_MAX, &channels))
    return false;
  array_add_axis(array, (size_t)channels, CHANNEL_AXIS);
  for (int axis = 0; axis < dimension; axis++) array_add_axis(array, (size_t)sizes[axis], axis);
  return place(fields, (int)dimension, array);
}

static bool read_header(FILE *file, Field *fields, const ReadOptions *options, Array *array,
                        VoxelStorage *storage) {
  if (!read_fields(file, fields) || !read_encoding(fields, array, storage)) return false;
  if (matches_spelling(fields[DATA_FILE].value, "LOCAL")) {
    // HeaderSize counts from the start of the file.
    const int64_t header = ftello(file);
    storage->file_skip = storage->file_skip > header ? storage->file_skip - header : 0;
  } else {
    storage->name = fields[DATA_FILE].value;
  }
  return read_layout(fields, array) && array_prepare(array, options);
}

static Image *read_image(const char *path, Input *input, const ReadOptions *options) {
  return fields_open(path, input, options, field_names, FIELD_COUNT, read_header);
}

static void add_fields(HeaderText *header, const Image *image) {
  const StoredGeometry stored = stored_geometry_for_itk(image);
  const Geometry *geometry = &stored.geometry;
  const int count = stored.dimension;
  header_add(header,
             "ObjectType = Image\nNDims = %d\nBinaryData = True\nBinaryDataByteOrderMSB = %s\n"
             "CompressedData = False\nTransformMatrix =",
             count, HOST_BIG_ENDIAN ? "True" : "False");
  for (int k = 0; k < count * count; k++)
    header_add(header, " %.17g", lps_direction(geometry, k / count, k % count));
  header_add(header, "\nOffset =");
  for (int k = 0; k < count; k++) header_add(header, " %.17g", lps_origin(geometry, k));
  header_add(header, "\nElementSpacing =");
  for (int k = 0; k < count; k++) header_add(header, " %.17g", geometry->spacing[k]);
  if (geometry->unit != UNIT_UNKNOWN)
    header_add(header, "\nDistanceUnits = %s", length_unit_name(geometry->unit));
  if (stored.note[0] != '\0') header_add(header, "\nBrinNote = %s", stored.note);
  header_add(header, "\nDimSize =");
  for (int k = 0; k < count; k++) header_add(header, " %zu", image->shape[k]);
  const char *type = types[image->type];
  header_add(header, "\nElementType = %.*s\n", (int)strcspn(type, "|"), type);
}

// The voxels are not compressed, since the header would have to give their compressed size.
static bool write_image(const char *path, const Image *image) {
  HeaderText header = {.length = 0};
  add_fields(&header, image);
  if (path_ends_with(path, ".mhd"))
    return header_write_detached(&header, "ElementDataFile = ", ".raw", path, image);
  header_add(&header, "ElementDataFile = LOCAL\n");
  Output *output = output_open(path);
  return output_close(output, output != NULL && output_write(output, header.text, header.length) &&
                                  voxels_write(image, output));
}

static const char *const suffixes[] = {".mha", ".mhd", NULL};

const ImageFormat metaimage_format = {.name = "MetaImage",
                                      .suffixes = suffixes,
                                      .recognizes = recognizes,
                                      .read = read_image,
                                      .write = write_image};
