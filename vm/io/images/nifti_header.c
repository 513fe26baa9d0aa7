#include "io/images/nifti_header.h"

#include "base/error.h"
#include "io/images/nifti_geometry.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

static const int16_t datatypes[PIXEL_TYPE_COUNT] = {
    [PIXEL_UINT8] = DT_UINT8,    [PIXEL_INT8] = DT_INT8,     [PIXEL_UINT16] = DT_UINT16,
    [PIXEL_INT16] = DT_INT16,    [PIXEL_UINT32] = DT_UINT32, [PIXEL_INT32] = DT_INT32,
    [PIXEL_UINT64] = DT_UINT64,  [PIXEL_INT64] = DT_INT64,   [PIXEL_FLOAT32] = DT_FLOAT32,
    [PIXEL_FLOAT64] = DT_FLOAT64};

// The fields in use, which both versions name alike: X(field, its type in NIfTI-1).
#define PLAIN_FIELDS(X)                                                                            \
  X(datatype, short)                                                                               \
  X(intent_code, short)                                                                            \
  X(bitpix, short)                                                                                 \
  X(qform_code, short)                                                                             \
  X(sform_code, short)                                                                             \
  X(xyzt_units, char)                                                                              \
  X(scl_slope, float)                                                                              \
  X(scl_inter, float) X(quatern_b, float) X(quatern_c, float) X(quatern_d, float)

// The fields that hold lengths: X(field), for k from 0 to 7.
#define LENGTH_FIELDS(X)                                                                           \
  X(pixdim[k])                                                                                     \
  X(srow_x[k % 4]) X(srow_y[k % 4]) X(srow_z[k % 4]) X(qoffset_x) X(qoffset_y) X(qoffset_z)

static uint32_t first_field(const uint8_t *bytes) {
  uint32_t size = 0;
  memcpy(&size, bytes, sizeof size);
  return size;
}

static size_t stored_size(int version) {
  return version == 1 ? sizeof(nifti_1_header) : sizeof(nifti_2_header);
}

int nifti_stored_version(const uint8_t *bytes, size_t length) {
  for (int version = 1; version <= 2 && length >= sizeof(uint32_t); version++) {
    const uint32_t size = first_field(bytes);
    if (size == stored_size(version) || __builtin_bswap32(size) == stored_size(version))
      return version;
  }
  return 0;
}

// The shortest decimal that rounds to `value`, so that a spacing of 0.15 comes back as 0.15.
static double as_written(float value) {
  for (int digits = FLT_DIG; digits < FLT_DECIMAL_DIG; digits++) {
    char text[32];
    (void)snprintf(text, sizeof text, "%.*g", digits, (double)value);
    const double decimal = strtod(text, NULL);
    if ((float)decimal == value) return decimal;
  }
  return value;
}

// Where an Analyze header names its unit, in four bytes.
enum { ANALYZE_UNIT = 56 };

static void parse_version_1(const uint8_t *bytes, NiftiHeader *header) {
  nifti_1_header narrow;
  memcpy(&narrow, bytes, sizeof narrow);
  if (header->swapped) nifti_swap_as_nifti1(&narrow);
  nifti_2_header *wide = &header->fields;
  narrow.xyzt_units &= 0x3f;
#define X(field, Type) wide->field = +narrow.field;
  PLAIN_FIELDS(X)
#undef X
  for (int k = 0; k < 8; k++) {
    wide->dim[k] = narrow.dim[k];
#define X(field) wide->field = as_written(narrow.field);
    LENGTH_FIELDS(X)
#undef X
  }
  memcpy(wide->descrip, narrow.descrip, sizeof wide->descrip);
  wide->vox_offset = fabsf(narrow.vox_offset) < 0x1p62F ? (int64_t)narrow.vox_offset : -1;
  header->paired = memcmp(narrow.magic, "n+1", 4) != 0;
  if (header->paired && memcmp(narrow.magic, "ni1", 4) != 0) {
    // Analyze 7.5 keeps other things in these places.
    wide->qform_code = wide->sform_code = wide->xyzt_units = wide->intent_code = 0;
    header->standard = "Analyze 7.5";
    char name[5] = "";
    memcpy(name, bytes + ANALYZE_UNIT, sizeof name - 1);
    const LengthUnit unit = length_unit_parse(name);
    if (unit <= UNIT_MICROMETRE) wide->xyzt_units = (int)unit;
  }
}

static bool parse_version_2(const uint8_t *bytes, NiftiHeader *header) {
  memcpy(&header->fields, bytes, sizeof header->fields);
  if (header->swapped) nifti_swap_as_nifti2(&header->fields);
  header->paired = memcmp(header->fields.magic, "ni2", 4) == 0;
  return header->paired || memcmp(header->fields.magic, "n+2", 4) == 0 ||
         FAIL("the header is corrupt: it lacks NIfTI-2's magic string");
}

bool nifti_header_parse(const uint8_t *bytes, size_t length, NiftiHeader *header) {
  const int version = nifti_stored_version(bytes, length);
  if (version == 0) return FAIL("it is not a NIfTI file: it does not start with a NIfTI header");
  const size_t size = stored_size(version);
  if (length < size)
    return FAIL("the file is cut off: it ends after %zu of its header's %zu bytes", length, size);
  *header = (NiftiHeader){.standard = version == 1 ? "NIfTI-1" : "NIfTI-2",
                          .swapped = first_field(bytes) != size};
  if (version == 1) {
    parse_version_1(bytes, header);
  } else if (!parse_version_2(bytes, header)) {
    return false;
  }
  if (header->fields.vox_offset < 0)
    return FAIL("the header is corrupt: vox_offset is no place in a file");
  // The standard reads a smaller offset as the least possible one.
  const int64_t least = header->paired ? 0 : (int64_t)size + 4;
  if (header->fields.vox_offset < least) header->fields.vox_offset = least;
  return true;
}

static bool read_type(int datatype, Array *layout) {
  for (layout->type = 0; layout->type <= PIXEL_FLOAT64; layout->type++) {
    if (datatypes[layout->type] == datatype) return true;
  }
  const char *name = nifti_datatype_string(datatype);
  switch (datatype) {
  case DT_RGB24:
  case DT_RGBA32:
    layout->type = PIXEL_UINT8;
    layout->channel_names = datatype == DT_RGB24 ? "red, green, blue" : "red, green, blue, alpha";
    array_add_axis(layout, datatype == DT_RGB24 ? 3 : 4, CHANNEL_AXIS);
    return true;
  case DT_COMPLEX64:
  case DT_COMPLEX128:
  case DT_COMPLEX256:
    return FAIL("its voxels are complex (%s); brin needs one real number a voxel", name);
  case DT_BINARY:
  case DT_FLOAT128: return FAIL("its voxel type, %s, is not supported", name);
  default: return FAIL("the header is corrupt: %d is not a NIfTI datatype", datatype);
  }
}

// The standard keeps the fifth axis for the components of a vector.
enum { COMPONENTS = 4 };

static bool holds_vectors(const nifti_2_header *fields) {
  return fields->dim[0] > COMPONENTS &&
         (fields->intent_code != 0 ||
          (fields->dim[0] == COMPONENTS + 1 && fields->dim[COMPONENTS] == 1));
}

bool nifti_header_layout(const NiftiHeader *header, Array *layout) {
  const nifti_2_header *fields = &header->fields;
  if (fields->dim[0] < 1 || fields->dim[0] > IMAGE_MAX_DIMENSION) {
    return FAIL("the header is corrupt: it gives %" PRId64 " dimensions", fields->dim[0]);
  }
  *layout = (Array){.big_endian = header->swapped != HOST_BIG_ENDIAN};
  if (!read_type(fields->datatype, layout)) return false;
  const bool vectors = holds_vectors(fields);
  int dimension = 0;
  for (int axis = 0; axis < fields->dim[0]; axis++) {
    const int64_t length = fields->dim[axis + 1];
    if (length < 1) return FAIL("the header is corrupt: axis %d has length %" PRId64, axis, length);
    array_add_axis(layout, (size_t)length,
                   vectors && axis == COMPONENTS ? CHANNEL_AXIS : dimension++);
  }
  nifti_geometry_read(fields, dimension, layout);
  return true;
}

// False if something does not fit.
static bool narrow_header(const nifti_2_header *wide, nifti_1_header *narrow) {
  bool fits = true;
  memcpy(narrow->descrip, wide->descrip, sizeof narrow->descrip);
#define X(field, Type) narrow->field = (Type)wide->field;
  PLAIN_FIELDS(X)
#undef X
  for (int k = 0; k < 8; k++) {
    narrow->dim[k] = (short)wide->dim[k];
    fits &= wide->dim[k] <= INT16_MAX;
#define X(field)                                                                                   \
  narrow->field = (float)wide->field;                                                              \
  fits &= isfinite(narrow->field);
    LENGTH_FIELDS(X)
#undef X
    fits &= narrow->pixdim[k] != 0;
  }
  return fits;
}

NiftiBytes nifti_header_store(const Image *image, bool paired) {
  nifti_2_header wide = {.sizeof_hdr = sizeof wide,
                         .datatype = datatypes[image->type],
                         .bitpix = (int16_t)(8 * pixel_type_size(image->type)),
                         .dim = {image->dimension},
                         .scl_slope = 1};
  for (int axis = 0; axis < IMAGE_MAX_DIMENSION; axis++)
    wide.dim[axis + 1] = (int64_t)image->shape[axis];
  if (holds_vectors(&wide)) wide.dim[0]++; // a sixth axis of length 1 says that it does not
  nifti_geometry_write(image, &wide);

  nifti_1_header narrow = {.sizeof_hdr = sizeof narrow, .regular = 'r'};
  const int version = narrow_header(&wide, &narrow) ? 1 : 2;
  NiftiBytes stored = {.length = stored_size(version) + 4};
  wide.vox_offset = paired ? 0 : (int64_t)stored.length;
  narrow.vox_offset = (float)wide.vox_offset;
  memcpy(narrow.magic, paired ? "ni1" : "n+1", sizeof narrow.magic);
  memcpy(wide.magic, paired ? "ni2\0\r\n\032\n" : "n+2\0\r\n\032\n", sizeof wide.magic);
  memcpy(stored.bytes, version == 1 ? (const void *)&narrow : &wide, stored_size(version));
  return stored;
}
