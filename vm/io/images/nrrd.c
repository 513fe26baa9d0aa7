#include "io/images/nrrd.h"

#include "base/error.h"
#include "image/units.h"
#include "io/arrays/header_fields.h"
#include "io/images/nrrd_write.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum {
  TYPE,
  DIMENSION,
  SIZES,
  ENCODING,
  ENDIAN,
  DATA_FILE,
  LINE_SKIP,
  BYTE_SKIP,
  KINDS,
  SPACINGS,
  UNITS,
  SPACE,
  SPACE_DIMENSION,
  SPACE_UNITS,
  ORIGIN,
  DIRECTIONS,
  FIELD_COUNT
};

static const char *const field_names[FIELD_COUNT] = {"type",
                                                     "dimension",
                                                     "sizes",
                                                     "encoding",
                                                     "endian",
                                                     "data file",
                                                     "line skip",
                                                     "byte skip",
                                                     "kinds",
                                                     "spacings",
                                                     "units",
                                                     "space",
                                                     "space dimension",
                                                     "space units",
                                                     "space origin",
                                                     "space directions"};

// Those of the specification that do not bear on an Image.
static const char ignored_fields[] =
    "content|number|block size|min|max|old min|old max|sample units|thicknesses|axis mins|"
    "axis maxs|centers|centerings|labels|measurement frame";

static const char *const types[PIXEL_TYPE_COUNT] = {
    "uint8|uint8_t|uchar|unsigned char",
    "int8|int8_t|signed char",
    "uint16|uint16_t|ushort|unsigned short|unsigned short int",
    "int16|int16_t|short|short int|signed short|signed short int",
    "uint32|uint32_t|uint|unsigned int",
    "int32|int32_t|int|signed int",
    "uint64|uint64_t|ulonglong|unsigned long long|unsigned long long int",
    "int64|int64_t|long long|long long int|signed long long|signed long long int",
    "float",
    "double"};

// What the header says of each stored axis.
typedef struct Axes {
  int count;
  bool directed[ARRAY_MAX_RANK];
  double vectors[ARRAY_MAX_RANK][ARRAY_MAX_RANK];
} Axes;

static bool recognizes(const uint8_t *head, size_t length) {
  return length >= 6 && memcmp(head, "NRRD00", 6) == 0;
}

static bool known_field(const char *name) {
  for (int k = 0; k < FIELD_COUNT; k++) {
    if (matches_spelling(name, field_names[k])) return true;
  }
  return matches_spelling(name, ignored_fields) ||
         FAIL("the header is corrupt: '%.40s' is not a field of NRRD", name);
}

static bool read_fields(FILE *file, Field *fields) {
  FieldLine line = {.header_bytes = 0};
  if (!field_line(file, &line) || !recognizes((const uint8_t *)line.text, strlen(line.text)))
    return FAIL("it is not a NRRD file: it does not start with NRRD000 in plain text");
  if (!matches_spelling(line.text, "NRRD0001|NRRD00.01|NRRD0002|NRRD0003|NRRD0004|NRRD0005"))
    return FAIL("its first line must name a version from NRRD0001 to NRRD0005");
  while (!line.last && strncmp(fields[DATA_FILE].value, "LIST", 4) != 0) {
    if (!field_line(file, &line)) return false;
    if (line.text[0] == '\0') break;
    const char *pair = strstr(line.text, ":=");
    const char *field = strstr(line.text, ": ");
    if (line.text[0] == '#' || (pair != NULL && (field == NULL || pair < field))) continue;
    if (!field_store(fields, FIELD_COUNT, &line, ':') || !known_field(line.text)) return false;
  }
  return field_require(&fields[TYPE]) && field_require(&fields[DIMENSION]) &&
         field_require(&fields[SIZES]) && field_require(&fields[ENCODING]);
}

static bool read_encoding(const Field *fields, Array *array, VoxelStorage *storage) {
  static const char *const encodings[] = {"raw", "ascii|text|txt", "hex", "gzip|gz", "bzip2|bz2"};
  static const char *const orders[] = {"little", "big"};
  int type = 0;
  int encoding = 0;
  int order = 0;
  if (!field_choice(&fields[TYPE], types, PIXEL_TYPE_COUNT, &type) ||
      !field_choice(&fields[ENCODING], encodings, 5, &encoding) ||
      !field_choice(&fields[ENDIAN], orders, 2, &order))
    return false;
  array->type = (PixelType)type;
  array->big_endian = order == 1;
  storage->encoding = (VoxelEncoding)encoding;
  return (encoding == ENCODING_TEXT || pixel_type_size(array->type) == 1 ||
          field_require(&fields[ENDIAN])) &&
         field_integers(&fields[LINE_SKIP], 1, 0, INT64_MAX, &storage->lines) &&
         field_integers(&fields[BYTE_SKIP], 1, -1, INT64_MAX, &storage->skip);
}

// Each axis has a vector in brackets, or "none".
static bool read_directions(const Field *field, int coordinates, Axes *axes) {
  const char *next = field->value;
  for (int k = 0; field_given(field) && k < axes->count; k++) {
    axes->directed[k] = strncasecmp(next, "none", 4) != 0;
    const char *end = axes->directed[k] ? strchr(next, ')') : next + 3;
    if (end == NULL) return field_refuse(field, "a vector or none for each axis");
    Field vector = {.name = field->name};
    memcpy(vector.value, next, (size_t)(end + 1 - next));
    if (axes->directed[k] && !field_numbers(&vector, coordinates, true, axes->vectors[k]))
      return false;
    axes->directed[k] &= !isnan(axes->vectors[k][0]);
    next = end + 1 + strspn(end + 1, " \t");
  }
  return *next == '\0' || field_refuse(field, "a vector or none for each axis");
}

// Axes in space come first, then others such as time. The rest count channels.
static bool assign_axes(Field *fields, const Axes *axes, Array *array) {
  enum { IN_SPACE, OTHER, CHANNELS };
  int64_t sizes[ARRAY_MAX_RANK] = {0};
  if (!field_integers(&fields[SIZES], axes->count, 1, INT64_MAX, sizes)) return false;
  int roles[ARRAY_MAX_RANK] = {0};
  char *rest = fields[KINDS].value;
  const bool has_kinds = field_given(&fields[KINDS]);
  for (int k = 0; k < axes->count; k++) {
    const char *kind = has_kinds ? strtok_r(NULL, " \t", &rest) : "none";
    if (kind == NULL) return FAIL("the header's 'kinds' must have a word for each axis");
    const bool undirected = field_given(&fields[DIRECTIONS]) && !axes->directed[k];
    if (matches_spelling(kind, "none|???")) {
      roles[k] = undirected ? CHANNELS : IN_SPACE;
    } else if (matches_spelling(kind, "domain|space|time")) {
      roles[k] = undirected || matches_spelling(kind, "time") ? OTHER : IN_SPACE;
    } else {
      roles[k] = CHANNELS;
    }
    if (matches_spelling(kind, "RGB-color")) array->channel_names = "red, green, blue";
    if (matches_spelling(kind, "RGBA-color")) array->channel_names = "red, green, blue, alpha";
    array_add_axis(array, (size_t)sizes[k], CHANNEL_AXIS);
  }
  for (int role = IN_SPACE, axis = 0; role < CHANNELS; role++) {
    for (int k = 0; k < axes->count; k++) {
      if (roles[k] == role) array->axes[k] = axis++;
    }
  }
  return true;
}

// The first unit that is named stands for all.
static LengthUnit read_unit(Field *field) {
  char *rest = field->value;
  const char *word = strtok_r(NULL, "\" \t", &rest);
  const double nanometres = word != NULL ? unit_nanometres(word) : 0;
  const LengthUnit unit = unit_near(nanometres);
  return unit_convert(1, nanometres, unit) == 1 ? unit : UNIT_UNKNOWN;
}

static bool place(const Field *fields, const Axes *axes, int coordinates, Array *array) {
  Geometry *geometry = &array->geometry;
  double spacings[ARRAY_MAX_RANK] = {0};
  double origin[ARRAY_MAX_RANK] = {0};
  if (!field_numbers(&fields[SPACINGS], axes->count, true, spacings) ||
      !field_numbers(&fields[ORIGIN], coordinates, true, origin))
    return false;
  for (int k = 0; k < 3; k++) geometry->origin[k] = isnan(origin[k]) ? 0 : origin[k];
  int directed = 0;
  for (int k = 0; k < axes->count; k++) {
    const int axis = array->axes[k];
    if (axis == CHANNEL_AXIS) continue;
    double length = axes->directed[k] ? 0 : fabs(spacings[k]);
    for (int c = 0; axes->directed[k] && c < coordinates; c++)
      length = hypot(length, axes->vectors[k][c]);
    if (length > 0 && isfinite(length)) geometry->spacing[axis] = length;
    if (axis >= 3) continue;
    if (spacings[k] < 0) geometry->direction[axis][axis] = -1;
    const double *vector = axes->vectors[k];
    // An axis along time alone has no direction in space.
    if (!axes->directed[k] || (length > 0 && vector[0] == 0 && vector[1] == 0 && vector[2] == 0))
      continue;
    memcpy(geometry->direction[axis], vector, sizeof geometry->direction[axis]);
    directed++;
  }
  return directed == 0 || geometry_complete(geometry, directed);
}

static bool read_layout(Field *fields, const ReadOptions *options, Array *array) {
  enum { RAS, LAS, LPS, SPACE_COUNT = 12 };
  // Spaces without anatomy are taken for LPS, as ITK takes them. The second half adds time.
  static const char *const spaces[SPACE_COUNT] = {"RAS|right-anterior-superior",
                                                  "LAS|left-anterior-superior",
                                                  "LPS|left-posterior-superior",
                                                  "scanner-xyz",
                                                  "3D-right-handed",
                                                  "3D-left-handed",
                                                  "RAST|right-anterior-superior-time",
                                                  "LAST|left-anterior-superior-time",
                                                  "LPST|left-posterior-superior-time",
                                                  "scanner-xyz-time",
                                                  "3D-right-handed-time",
                                                  "3D-left-handed-time"};
  int64_t rank = 0;
  int space = LPS;
  if (!field_integers(&fields[DIMENSION], 1, 1, ARRAY_MAX_RANK, &rank) ||
      !field_choice(&fields[SPACE], spaces, SPACE_COUNT, &space))
    return false;
  int64_t coordinates = space < SPACE_COUNT / 2 ? 3 : 4;
  Axes axes = {.count = (int)rank};
  if (!field_integers(&fields[SPACE_DIMENSION], 1, 1, ARRAY_MAX_RANK, &coordinates) ||
      !read_directions(&fields[DIRECTIONS], (int)coordinates, &axes) ||
      !assign_axes(fields, &axes, array) || !array_prepare(array, options) ||
      !place(fields, &axes, (int)coordinates, array))
    return false;
  space %= SPACE_COUNT / 2;
  if (field_given(&fields[DIRECTIONS]) || field_given(&fields[ORIGIN])) {
    if (space != RAS) geometry_mirror(&array->geometry, 0);
    if (space != RAS && space != LAS) geometry_mirror(&array->geometry, 1);
  }
  array->geometry.unit =
      read_unit(&fields[field_given(&fields[SPACE_UNITS]) ? SPACE_UNITS : UNITS]);
  return true;
}

static bool read_header(FILE *file, Field *fields, const ReadOptions *options, Array *array,
                        VoxelStorage *storage) {
  if (!read_fields(file, fields)) return false;
  if (field_given(&fields[DATA_FILE])) storage->name = fields[DATA_FILE].value;
  return read_encoding(fields, array, storage) && read_layout(fields, options, array);
}

static Image *read_image(const char *path, Input *input, const ReadOptions *options) {
  return fields_open(path, input, options, field_names, FIELD_COUNT, read_header);
}

static const char *const suffixes[] = {".nrrd", ".nhdr", NULL};

const ImageFormat nrrd_format = {.name = "NRRD",
                                 .suffixes = suffixes,
                                 .recognizes = recognizes,
                                 .read = read_image,
                                 .write = nrrd_write};
