// ImageJ expects the planes of a stack to follow each other without a gap, and an Output cannot
// seek. libtiff meets neither need, so this lays the file out itself: the header, the first
// directory and its values, all voxels, and the other directories. Numbers are in this machine's
// byte order.
#include "io/tiff/tiff_write.h"

#include "base/error.h"
#include "io/arrays/geometry_text.h"
#include "io/arrays/voxel_stream.h"
#include "io/files/path.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <tiff.h>

enum { TAGS = 11, DESCRIPTION = 2048, BUFFER = 1 << 14, LARGEST_DIRECTORY = 512 };

typedef struct Writer {
  const Image *image;
  size_t word; // the bytes of an offset: 4, or 8 in BigTIFF
  size_t planes, plane_bytes;
  char description[DESCRIPTION];
  uint64_t resolutions, text, first_directory, voxels, other_directories; // offsets
  uint32_t resolution[2][2];
  LengthUnit unit; // of the resolution and the description
  size_t used;
  uint8_t buffer[BUFFER];
} Writer;

static const char *imagej_unit(LengthUnit unit) {
  if (unit == UNIT_UNKNOWN) return "pixel";
  if (unit == UNIT_INCH) return "inch";
  return unit == UNIT_MICROMETRE ? "micron" : length_unit_name(unit);
}

static uint16_t resolution_unit(LengthUnit unit) {
  if (unit == UNIT_INCH) return RESUNIT_INCH;
  return unit == UNIT_CENTIMETRE ? RESUNIT_CENTIMETER : RESUNIT_NONE;
}

static bool has_step(const Writer *writer, int axis) {
  return (writer->image->geometry.unknown_steps >> axis & 1) == 0 &&
         (axis < 2 || writer->image->dimension > 2);
}

static double step(const Writer *writer, int axis) {
  const Geometry *geometry = &writer->image->geometry;
  return unit_convert(geometry->spacing[axis], length_unit_nanometres(geometry->unit),
                      writer->unit);
}

static void describe(Writer *writer) {
  const Image *image = writer->image;
  const Geometry *geometry = &image->geometry;
  const size_t frames = writer->planes / image->shape[2];
  char time[128] = "";
  if (frames > 1) {
    (void)snprintf(time, sizeof time, "frames=%zu\nhyperstack=true\nfinterval=%.15g\n", frames,
                   geometry->spacing[3]);
  }
  char spacing[64] = "";
  if (has_step(writer, 2))
    (void)snprintf(spacing, sizeof spacing, "spacing=%.15g\n", step(writer, 2));
  double origin[3]; // ImageJ's is the voxel at which the coordinates along the axes are 0
  for (int axis = 0; axis < 3; axis++) {
    origin[axis] = 0;
    for (int k = 0; k < 3; k++)
      origin[axis] -= geometry->origin[k] * geometry->direction[axis][k] / geometry->spacing[axis];
  }
  (void)snprintf(writer->description, DESCRIPTION,
                 "ImageJ=1.11a\nimages=%zu\nslices=%zu\n%sunit=%s\n%s"
                 "xorigin=%.15g\nyorigin=%.15g\nzorigin=%.15g\n%s",
                 writer->planes, image->shape[2], time, imagej_unit(writer->unit), spacing,
                 origin[0], origin[1], origin[2], geometry_text(image).text);
}

// `value` as a TIFF fraction: the last convergent of its continued fraction whose terms fit 31
// bits, since ImageJ reads them as signed.
static void approximate(double value, uint32_t fraction[2]) {
  double older[2] = {0, 1};
  double newer[2] = {1, 0};
  double rest = fmin(fmax(value, 1.0 / (INT32_MAX - 1)), INT32_MAX);
  for (;;) {
    const double whole = floor(rest);
    const double next[2] = {whole * newer[0] + older[0], whole * newer[1] + older[1]};
    if (next[0] > INT32_MAX || next[1] > INT32_MAX) break;
    memcpy(older, newer, sizeof older);
    memcpy(newer, next, sizeof newer);
    if (rest == whole) break;
    rest = 1 / (rest - whole);
  }
  for (int k = 0; k < 2; k++) fraction[k] = (uint32_t)newer[k];
}

static size_t tag_count(const Writer *writer, size_t plane) {
  return (size_t)TAGS + (plane == 0) + has_step(writer, 0) + has_step(writer, 1);
}

static size_t directory_size(const Writer *writer, size_t plane) {
  const size_t tags = tag_count(writer, plane);
  return (writer->word == 8 ? 8 : 2) + tags * (4 + 2 * writer->word) + writer->word;
}

static uint64_t aligned(uint64_t offset) {
  return (offset + 7) / 8 * 8;
}

// Returns the size of the file.
static uint64_t plan(Writer *writer, size_t word) {
  writer->word = word;
  writer->first_directory = 2 * word;
  writer->resolutions = aligned(writer->first_directory + directory_size(writer, 0));
  writer->text = writer->resolutions + sizeof writer->resolution;
  writer->voxels = aligned(writer->text + strlen(writer->description) + 1);
  writer->other_directories = aligned(writer->voxels + writer->planes * writer->plane_bytes);
  return writer->other_directories + (writer->planes - 1) * directory_size(writer, 1);
}

static void put_bytes(Writer *writer, const void *bytes, size_t count) {
  memcpy(writer->buffer + writer->used, bytes, count);
  writer->used += count;
}

static void put(Writer *writer, uint64_t value, size_t size) {
  const size_t skipped = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? 0 : sizeof value - size;
  put_bytes(writer, (const uint8_t *)&value + skipped, size);
}

static void put_key(Writer *writer, uint16_t tag, TIFFDataType type, size_t count) {
  put(writer, tag, 2);
  put(writer, type, 2);
  put(writer, count, writer->word);
}

static void put_number(Writer *writer, uint16_t tag, size_t size, uint64_t value) {
  static const TIFFDataType types[] = {[2] = TIFF_SHORT, [4] = TIFF_LONG, [8] = TIFF_LONG8};
  put_key(writer, tag, types[size], 1);
  put(writer, value, size);
  put(writer, 0, writer->word - size);
}

static void put_resolution(Writer *writer, uint16_t tag, size_t axis) {
  put_key(writer, tag, TIFF_RATIONAL, 1);
  if (writer->word == 8) {
    put_bytes(writer, writer->resolution[axis], 8);
  } else {
    put(writer, writer->resolutions + 8 * axis, 4);
  }
}

static uint16_t sample_format(PixelType type) {
  if (pixel_type_is_float(type)) return SAMPLEFORMAT_IEEEFP;
  return pixel_type_min(type) < 0 ? SAMPLEFORMAT_INT : SAMPLEFORMAT_UINT;
}

static void put_directory(Writer *writer, size_t plane) {
  const Image *image = writer->image;
  const size_t word = writer->word;
  put(writer, tag_count(writer, plane), word == 8 ? 8 : 2);
  put_number(writer, TIFFTAG_IMAGEWIDTH, 4, image->shape[0]);
  put_number(writer, TIFFTAG_IMAGELENGTH, 4, image->shape[1]);
  put_number(writer, TIFFTAG_BITSPERSAMPLE, 2, 8 * pixel_type_size(image->type));
  put_number(writer, TIFFTAG_COMPRESSION, 2, COMPRESSION_NONE);
  put_number(writer, TIFFTAG_PHOTOMETRIC, 2, PHOTOMETRIC_MINISBLACK);
  if (plane == 0) {
    put_key(writer, TIFFTAG_IMAGEDESCRIPTION, TIFF_ASCII, strlen(writer->description) + 1);
    put(writer, writer->text, word);
  }
  put_number(writer, TIFFTAG_STRIPOFFSETS, word, writer->voxels + plane * writer->plane_bytes);
  put_number(writer, TIFFTAG_SAMPLESPERPIXEL, 2, 1);
  put_number(writer, TIFFTAG_ROWSPERSTRIP, 4, image->shape[1]);
  put_number(writer, TIFFTAG_STRIPBYTECOUNTS, word, writer->plane_bytes);
  if (has_step(writer, 0)) put_resolution(writer, TIFFTAG_XRESOLUTION, 0);
  if (has_step(writer, 1)) put_resolution(writer, TIFFTAG_YRESOLUTION, 1);
  put_number(writer, TIFFTAG_RESOLUTIONUNIT, 2, resolution_unit(writer->unit));
  put_number(writer, TIFFTAG_SAMPLEFORMAT, 2, sample_format(image->type));
  const uint64_t next = writer->other_directories + plane * directory_size(writer, 1);
  put(writer, plane + 1 < writer->planes ? next : 0, word);
}

static void put_head(Writer *writer) {
  put(writer, __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? TIFF_LITTLEENDIAN : TIFF_BIGENDIAN, 2);
  put(writer, writer->word == 8 ? TIFF_VERSION_BIG : TIFF_VERSION_CLASSIC, 2);
  if (writer->word == 8) {
    put(writer, 8, 2);
    put(writer, 0, 2);
  }
  put(writer, writer->first_directory, writer->word);
  put_directory(writer, 0);
  put(writer, 0, writer->resolutions - writer->used);
  put_bytes(writer, writer->resolution, sizeof writer->resolution);
  put_bytes(writer, writer->description, strlen(writer->description) + 1);
  put(writer, 0, writer->voxels - writer->used);
}

static bool flush(Writer *writer, Output *output) {
  const size_t count = writer->used;
  writer->used = 0;
  return output_write(output, writer->buffer, count);
}

static bool write_stack(Writer *writer, Output *output) {
  const size_t bytes = writer->planes * writer->plane_bytes;
  put_head(writer);
  if (!flush(writer, output) || !voxels_write(writer->image, output)) return false;
  if (writer->planes > 1) put(writer, 0, writer->other_directories - writer->voxels - bytes);
  for (size_t plane = 1; plane < writer->planes; plane++) {
    put_directory(writer, plane);
    if (writer->used > BUFFER - LARGEST_DIRECTORY && !flush(writer, output)) return false;
  }
  return flush(writer, output);
}

bool tiff_write(const char *path, const Image *image) {
  const size_t area = image->shape[0] * image->shape[1];
  if (image->shape[0] > UINT32_MAX || image->shape[1] > UINT32_MAX)
    return FAIL("cannot write '%s': a side of a TIFF page must be below 2^32", path);
  Writer writer = {.image = image,
                   .planes = image->size / area,
                   .plane_bytes = area * pixel_type_size(image->type)};
  // ITK takes a resolution only per centimetre or inch, which are the units that the tag can name.
  writer.unit = image->geometry.unit == UNIT_MILLIMETRE ? UNIT_CENTIMETRE : image->geometry.unit;
  describe(&writer);
  for (int axis = 0; axis < 2; axis++)
    approximate(1 / step(&writer, axis), writer.resolution[axis]);
  if (plan(&writer, 4) > UINT32_MAX || path_ends_with(path, ".btf") || path_ends_with(path, ".tf8"))
    plan(&writer, 8);
  Output *output = output_open(path);
  return output_close(output, output != NULL && write_stack(&writer, output));
}
