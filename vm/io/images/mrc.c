#include "io/images/mrc.h"

#include "base/error.h"
#include "io/arrays/array_source.h"
#include "io/images/stored_geometry.h"

#include <math.h>
#include <string.h>

// The places of the header's four-byte words.
enum {
  LENGTHS = 0,
  MODE = 3,
  STARTS = 4,
  SAMPLES = 7,
  CELL = 10,
  ANGLES = 13,
  AXES = 16,
  MINIMUM = 19,
  MAXIMUM = 20,
  SPACE_GROUP = 22,
  EXTENSION = 23,
  VERSION = 27,
  IMOD_STAMP = 38,
  IMOD_FLAGS = 39,
  ORIGIN = 49,
  MAGIC = 52,
  OLD_ORIGIN = 52, // z, x and y, in a header from before the magic word
  WORDS = 256
};
enum {
  MODE_INT8 = 0,
  MODE_INT16 = 1,
  MODE_FLOAT = 2,
  MODE_COMPLEX_INT16 = 3,
  MODE_COMPLEX_FLOAT = 4,
  MODE_UINT16 = 6,
  MODE_HALF = 12,
  MODE_RGB = 16,
  MODE_NIBBLES = 101
};
enum { IMOD = 1146047817, FIRST_STACK_GROUP = 401, LAST_STACK_GROUP = 630 };
enum { FLAG_SIGNED_BYTES = 1, FLAG_STANDARD_ORIGIN = 4, FLAG_NIBBLES = 16 };
// As MAPR, it says that the rows are stored from the top down.
enum { ROWS_FROM_TOP = -2 };

typedef union Header {
  int32_t integers[WORDS];
  uint32_t words[WORDS];
  float reals[WORDS];
} Header;

// Many files have a wrong machine stamp, but only one byte order makes these numbers small.
static bool plausible(const Header *header) {
  bool ok = header->words[MODE] < 256 && header->integers[EXTENSION] >= 0;
  for (int k = 0; k < 3; k++) {
    ok &= header->integers[LENGTHS + k] > 0 &&
          (header->words[AXES + k] <= 3 || (k == 1 && header->integers[AXES + k] == ROWS_FROM_TOP));
  }
  return ok;
}

// `head` has a whole header. Returns whether it is in the other byte order.
static bool load(const uint8_t *head, Header *header) {
  memcpy(header, head, sizeof *header);
  const bool swapped = !plausible(header);
  for (int k = 0; swapped && k < WORDS; k++) header->words[k] = __builtin_bswap32(header->words[k]);
  return swapped;
}

// Some programs end the word with a zero byte, and others with a blank.
static bool has_magic(const uint8_t *head) {
  return memcmp(head + MAGIC * sizeof(int32_t), "MAP", 3) == 0;
}

static bool recognizes(const uint8_t *head, size_t length) {
  if (length < sizeof(Header) || !has_magic(head)) return false;
  Header header;
  load(head, &header);
  return plausible(&header);
}

static bool imod_flag(const Header *header, unsigned flag) {
  return header->integers[IMOD_STAMP] == IMOD && (header->words[IMOD_FLAGS] & flag) != 0;
}

static bool is_mrc2014(const Header *header) {
  return header->integers[VERSION] >= 20140 && header->integers[VERSION] < 30000;
}

// Makes ORIGIN the position of the first voxel. IMOD stores the opposite, unless a flag or the
// version says otherwise. An `old` header has that opposite in other words, which some programs
// fill with junk.
static void standardize_origin(Header *header, bool old) {
  const bool opposite = header->integers[IMOD_STAMP] == IMOD &&
                        !imod_flag(header, FLAG_STANDARD_ORIGIN) && !is_mrc2014(header);
  for (int k = 0; k < 3; k++) {
    float *origin = &header->reals[ORIGIN + k];
    const float moved = header->reals[OLD_ORIGIN + (k + 1) % 3];
    if (opposite) *origin = 0 - *origin;
    if (old && *origin == 0 && fabsf(moved) > 1e-9F && fabsf(moved) < 1e9F) *origin = -moved;
  }
}

static bool read_header(const Input *input, Header *header, Array *array) {
  size_t length = 0;
  const uint8_t *head = input_head(input, &length);
  if (length < sizeof *header) {
    return FAIL("it is cut off, or not an MRC file: it ends after %zu of a header's %zu bytes",
                length, sizeof *header);
  }
  array->big_endian = load(head, header) != HOST_BIG_ENDIAN;
  if (header->integers[AXES + 1] == ROWS_FROM_TOP) header->integers[AXES + 1] = 2;
  standardize_origin(header, !has_magic(head));
  return plausible(header) || FAIL("it is not an MRC file: it does not start with an MRC header");
}

// The standard's bytes are signed, but many programs write them unsigned. IMOD says which in a
// flag. For other programs, the header's range shows it.
static bool has_unsigned_bytes(const Header *header) {
  if (header->integers[IMOD_STAMP] == IMOD) return !imod_flag(header, FLAG_SIGNED_BYTES);
  const float low = header->reals[MINIMUM];
  const float high = header->reals[MAXIMUM];
  return high >= 128 && low <= high && -low <= high - 128;
}

static bool read_mode(const Header *header, Array *array) {
  const int mode = header->integers[MODE];
  if (mode == MODE_NIBBLES || (mode == MODE_INT8 && imod_flag(header, FLAG_NIBBLES))) {
    return FAIL(
        "its MRC mode is %d, with two voxels in a byte: unpack it with IMOD's newstack -mode 1",
        mode);
  }
  switch (mode) {
  case MODE_INT8: array->type = has_unsigned_bytes(header) ? PIXEL_UINT8 : PIXEL_INT8; break;
  case MODE_INT16:
  case MODE_COMPLEX_INT16: array->type = PIXEL_INT16; break;
  case MODE_FLOAT:
  case MODE_COMPLEX_FLOAT: array->type = PIXEL_FLOAT32; break;
  case MODE_UINT16:
  case MODE_HALF: array->type = PIXEL_UINT16; break;
  case MODE_RGB: array->type = PIXEL_UINT8; break;
  default: return FAIL("its MRC mode is %d; brin reads 0, 1, 2, 3, 4, 6, 12 and 16", mode);
  }
  if (mode == MODE_RGB || mode == MODE_COMPLEX_INT16 || mode == MODE_COMPLEX_FLOAT) {
    array->channel_names = mode == MODE_RGB ? "red, green, blue" : "real, imaginary";
    array_add_axis(array, mode == MODE_RGB ? 3 : 2, CHANNEL_AXIS);
  }
  return true;
}

// `axes` receives the image's axis for the columns, rows and sections. A single section is no axis,
// unless the user has `named` the axes.
static bool read_axes(const Header *header, bool named, int *axes, Array *array) {
  const int32_t *given = &header->integers[AXES];
  unsigned seen = 0;
  for (int k = 0; k < 3; k++) {
    axes[k] = given[0] + given[1] + given[2] == 0 ? k : given[k] - 1;
    seen |= 1U << (axes[k] + 1);
  }
  if (seen != 0xe) {
    return FAIL("the header is corrupt: its axis order is %d, %d, %d", given[0], given[1],
                given[2]);
  }
  const int32_t group = header->integers[SPACE_GROUP];
  const size_t sections = header->words[LENGTHS + 2];
  const size_t depth = header->words[SAMPLES + 2];
  const bool stack =
      group >= FIRST_STACK_GROUP && group <= LAST_STACK_GROUP && depth > 0 && sections % depth == 0;
  for (int k = 0; k < 2; k++) array_add_axis(array, header->words[LENGTHS + k], axes[k]);
  if (sections > 1 || axes[2] != 2 || named)
    array_add_axis(array, stack ? depth : sections, axes[2]);
  if (sections > 1 && stack) array_add_axis(array, sections / depth, 3);
  return true;
}

// As in crystallography: the first edge lies along x, and the second in the xy plane.
static void slant(const float *angles, Geometry *geometry) {
  double cosines[3];
  for (int k = 0; k < 3; k++) {
    if (!(angles[k] > 0 && angles[k] < 180)) return;
    cosines[k] = sin((90 - (double)angles[k]) * M_PI / 180);
  }
  const double sine = sqrt(1 - cosines[2] * cosines[2]);
  const double y = (cosines[0] - cosines[1] * cosines[2]) / sine;
  const double height = 1 - cosines[1] * cosines[1] - y * y;
  if (!(height * sine * sine > 1e-10)) return;
  const double edges[3][3] = {{1, 0, 0}, {cosines[2], sine, 0}, {cosines[1], y, sqrt(height)}};
  memcpy(geometry->direction, edges, sizeof edges);
}

static void place(const Header *header, const int *axes, Array *array) {
  Geometry *geometry = &array->geometry;
  slant(&header->reals[ANGLES], geometry);
  geometry->assumed_space = SPACE_LPS;
  unsigned unknown = 0;
  bool has_origin = false;
  for (int k = 0; k < 3; k++) {
    const double spacing = header->integers[SAMPLES + k] > 0
                               ? (double)header->reals[CELL + k] / header->integers[SAMPLES + k]
                               : 0;
    if (isfinite(spacing) && spacing > 0) {
      geometry->spacing[k] = spacing;
      geometry->unit = UNIT_ANGSTROM;
    } else {
      unknown |= 1U << k;
    }
    if (isfinite(header->reals[ORIGIN + k])) geometry->origin[k] = header->reals[ORIGIN + k];
    has_origin |= geometry->origin[k] != 0;
  }
  array_settle_geometry(array, unknown, "");
  for (int k = 0; !has_origin && k < 3; k++) {
    const double distance = header->integers[STARTS + k] * geometry->spacing[axes[k]];
    for (int c = 0; c < 3; c++) geometry->origin[c] += distance * geometry->direction[axes[k]][c];
  }
}

static Image *read_image(const char *path, Input *input, const ReadOptions *options) {
  (void)path;
  Header header;
  Array array = {.geometry = geometry_default()};
  int axes[3];
  if (!read_header(input, &header, &array) || !read_mode(&header, &array) ||
      !read_axes(&header, options->axes[0] != '\0', axes, &array))
    return NULL;
  place(&header, axes, &array);
  if (!array_prepare(&array, options)) return NULL;
  if (header.integers[MODE] == MODE_HALF) array.coding = CODING_HALF;
  return array_open(&array, input, sizeof header + header.words[EXTENSION]);
}

static const char *const suffixes[] = {".mrc", ".mrc.gz", ".map", ".map.gz", ".mrcs",
                                       ".rec", ".ccp4",   ".st",  ".ali",    NULL};

const ImageFormat mrc_format = {
    .name = "MRC", .suffixes = suffixes, .recognizes = recognizes, .read = read_image};
