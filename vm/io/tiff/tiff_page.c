#include "io/tiff/tiff_page.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/task.h"
#include "io/arrays/array.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

__attribute__((format(printf, 4, 0))) static int
on_error(TIFF *tiff, void *context, const char *module, const char *format, va_list arguments) {
  (void)tiff, (void)module;
  TiffFile *file = context;
  if (file->complaint[0] == '\0')
    (void)vsnprintf(file->complaint, sizeof file->complaint, format, arguments);
  return 1;
}

// Most warnings are about private tags, but libtiff also only warns where it makes up lost data.
__attribute__((format(printf, 4, 0))) static int
on_warning(TIFF *tiff, void *context, const char *module, const char *format, va_list arguments) {
  static const char *const losses[] = {"Premature", "Corrupt", "IO error", "length mismatch"};
  TiffFile *file = context;
  if (file->complaint[0] != '\0') return 1;
  on_error(tiff, context, module, format, arguments);
  for (size_t k = 0; k < sizeof losses / sizeof *losses; k++) {
    if (strstr(file->complaint, losses[k]) != NULL) return 1;
  }
  file->complaint[0] = '\0';
  return 1;
}

static bool fail_damaged(const TiffFile *file) {
  return task_continues() &&
         FAIL("the TIFF file is cut off or damaged (%s)",
              file->complaint[0] != '\0' ? file->complaint : "a page cannot be read");
}

// libtiff complains of a bad optional tag and goes on, which is harmless unless the tag is missing.
static bool check_directory(const TiffFile *file, bool read) {
  if (read && strstr(file->complaint, "IO error") == NULL) return task_continues();
  (void)fail_damaged(file);
  return false;
}

static tmsize_t on_read(thandle_t handle, void *bytes, tmsize_t count) {
  TiffFile *file = handle;
  size_t got = 0;
  if (!file_read(file->bytes, file->position, bytes, (size_t)count, &got)) return -1;
  file->position += got;
  return (tmsize_t)got;
}

static toff_t on_seek(thandle_t handle, toff_t offset, int whence) {
  TiffFile *file = handle;
  if (whence != SEEK_SET) offset += whence == SEEK_END ? file->size : file->position;
  return file->position = offset;
}

static toff_t on_size(thandle_t handle) {
  return ((TiffFile *)handle)->size;
}

static int on_close(thandle_t handle) {
  (void)handle;
  return 0;
}

bool tiff_open(TiffFile *file, File *bytes) {
  *file = (TiffFile){.bytes = bytes, .size = bytes->size};
  TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
  if (options == NULL) return FAIL(ERROR_OUT_OF_MEMORY);
  TIFFOpenOptionsSetErrorHandlerExtR(options, on_error, file);
  TIFFOpenOptionsSetWarningHandlerExtR(options, on_warning, file);
  // Not mapped: a file that shrinks meanwhile would end the process. Nothing is written.
  file->tiff = TIFFClientOpenExt("TIFF", "rm", file, on_read, on_read, on_seek, on_close, on_size,
                                 NULL, NULL, options);
  TIFFOpenOptionsFree(options);
  return check_directory(file, file->tiff != NULL);
}

void tiff_close(TiffFile *file) {
  if (file->tiff != NULL) TIFFClose(file->tiff);
  file->tiff = NULL;
}

bool tiff_seek(TiffFile *file, uint64_t offset) {
  file->complaint[0] = '\0';
  return TIFFCurrentDirOffset(file->tiff) == offset ||
         check_directory(file, TIFFSetSubDirectory(file->tiff, offset) != 0);
}

bool tiff_next(TiffFile *file) {
  file->complaint[0] = '\0';
  return check_directory(file, TIFFReadDirectory(file->tiff) != 0);
}

static uint16_t short_field(TIFF *tiff, uint32_t tag, uint16_t otherwise) {
  uint16_t value = 0;
  return TIFFGetField(tiff, tag, &value) ? value : otherwise;
}

static uint32_t long_field(TIFF *tiff, uint32_t tag, uint32_t otherwise) {
  uint32_t value = 0;
  return TIFFGetField(tiff, tag, &value) ? value : otherwise;
}

static bool choose_type(TiffPage *page) {
  static const PixelType integers[2][4] = {{PIXEL_UINT8, PIXEL_UINT16, PIXEL_UINT32, PIXEL_UINT64},
                                           {PIXEL_INT8, PIXEL_INT16, PIXEL_INT32, PIXEL_INT64}};
  const int bits = page->bits;
  if (page->format == SAMPLEFORMAT_IEEEFP) {
    page->type = bits == 64 ? PIXEL_FLOAT64 : PIXEL_FLOAT32;
    return bits == 16 || bits == 32 || bits == 64 || FAIL("brin reads no floats of %d bits", bits);
  }
  if (page->format > SAMPLEFORMAT_VOID) return FAIL("its pixels are complex numbers");
  page->type = integers[page->format == SAMPLEFORMAT_INT][(bits > 8) + (bits > 16) + (bits > 32)];
  return (bits >= 1 && bits <= 64) || FAIL("brin reads no integers of %d bits", bits);
}

// More than the codec can expand a byte to.
static uint64_t best_ratio(uint16_t compression) {
  switch (compression) {
  case COMPRESSION_NONE: return 1;
  case COMPRESSION_PACKBITS: return 64;
  case COMPRESSION_DEFLATE:
  case COMPRESSION_ADOBE_DEFLATE: return BEST_DEFLATE_RATIO;
  case COMPRESSION_LZW: return 4096;
  default: return 1 << 18;
  }
}

static size_t row_bytes(const TiffPage *page) {
  return ((size_t)page->block_width * (page->planar ? 1U : page->samples) * page->bits + 7) / 8;
}

static bool fail_short(const TiffFile *file, double promised) {
  return FAIL("the file is cut off: its header promises %.0f bytes, but it holds %" PRIu64,
              promised, file->size);
}

static bool check_blocks(const TiffFile *file, TiffPage *page) {
  TIFF *tiff = file->tiff;
  const uint32_t blocks = page->tiled ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff);
  const double rows = page->tiled ? (double)blocks * page->block_height
                                  : (double)page->height * (page->planar ? page->samples : 1);
  const double least = rows * (double)row_bytes(page) / (double)best_ratio(page->compression);
  if (blocks == 0) return fail_damaged(file);
  if (least > (double)file->size) return fail_short(file, least);
  if (page->tiled && (double)page->block_height * (double)row_bytes(page) > INT32_MAX)
    return FAIL("its tiles have 2 GiB or more each, which is more than brin reads");
  page->least_bytes = (uint64_t)least;
  for (uint32_t block = 0; block < blocks; block++) {
    const uint64_t offset = TIFFGetStrileOffset(tiff, block);
    const uint64_t count = TIFFGetStrileByteCount(tiff, block);
    if (offset == 0 || count == 0) return FAIL("the file is cut off or damaged: a page lacks data");
    if (offset > file->size || count > file->size - offset)
      return fail_short(file, (double)offset + (double)count);
  }
  return true;
}

static bool prepare_colour(TIFF *tiff, const TiffPage *page) {
  if (short_field(tiff, TIFFTAG_PHOTOMETRIC, 0) != PHOTOMETRIC_YCBCR) return true;
  if (page->compression == COMPRESSION_JPEG && !page->planar)
    return TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB) || FAIL("bad JPEG data");
  uint16_t across = 0;
  uint16_t down = 0;
  TIFFGetFieldDefaulted(tiff, TIFFTAG_YCBCRSUBSAMPLING, &across, &down);
  return (across == 1 && down == 1) || FAIL("brin reads subsampled YCbCr colour only from JPEG");
}

bool tiff_page_describe(TiffFile *file, TiffPage *page) {
  TIFF *tiff = file->tiff;
  *page = (TiffPage){.width = long_field(tiff, TIFFTAG_IMAGEWIDTH, 0),
                     .height = long_field(tiff, TIFFTAG_IMAGELENGTH, 0),
                     .samples = short_field(tiff, TIFFTAG_SAMPLESPERPIXEL, 1),
                     .bits = short_field(tiff, TIFFTAG_BITSPERSAMPLE, 1),
                     .format = short_field(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT),
                     .compression = short_field(tiff, TIFFTAG_COMPRESSION, COMPRESSION_NONE),
                     .planar = short_field(tiff, TIFFTAG_PLANARCONFIG, 0) == PLANARCONFIG_SEPARATE,
                     .tiled = TIFFIsTiled(tiff) != 0};
  page->block_width = page->tiled ? long_field(tiff, TIFFTAG_TILEWIDTH, 0) : page->width;
  page->block_height =
      long_field(tiff, page->tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, page->height);
  if (!page->tiled && page->block_height > page->height) page->block_height = page->height;
  if (!page->width || !page->height || !page->block_width || !page->block_height || !page->samples)
    return FAIL("a page of the TIFF file has no pixels");
  if (long_field(tiff, TIFFTAG_IMAGEDEPTH, 1) != 1 || long_field(tiff, TIFFTAG_TILEDEPTH, 1) != 1)
    return FAIL("its pages are volumes (ImageDepth), which brin does not read");
  if (!TIFFIsCODECConfigured(page->compression))
    return FAIL("its compression, number %d, is one that libtiff cannot decode", page->compression);
  return choose_type(page) && prepare_colour(tiff, page) && check_blocks(file, page);
}

// libtiff leaves 16 and 24 bits in this machine's order. Other depths start at their highest bit.
static uint64_t sample_bits(const uint8_t *row, size_t index, unsigned bits) {
  const bool native = (bits == 16 || bits == 24) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;
  uint64_t value = 0;
  if (native) {
    memcpy(&value, row + index * bits / 8, bits / 8);
    return value;
  }
  for (size_t bit = index * bits; bit < (index + 1) * bits; bit++)
    value = value << 1 | ((uint64_t)row[bit / 8] >> (7 - bit % 8) & 1);
  return value;
}

static void unpack_row(const TiffPage *page, const uint8_t *row, size_t sample, size_t count,
                       uint8_t *pixels) {
  const size_t size = pixel_type_size(page->type);
  const size_t step = page->planar ? 1 : page->samples;
  const size_t first = page->planar ? 0 : sample;
  if (page->bits == 8 * size) {
    if (step == 1) memcpy(pixels, row, count * size);
    for (size_t x = 0; step > 1 && x < count; x++)
      memcpy(pixels + x * size, row + (first + x * step) * size, size);
    return;
  }
  const uint64_t sign = page->format == SAMPLEFORMAT_INT ? (uint64_t)1 << (page->bits - 1) : 0;
  for (size_t x = 0; x < count; x++) {
    const uint64_t value = (sample_bits(row, first + x * step, page->bits) ^ sign) - sign;
    if (page->format == SAMPLEFORMAT_IEEEFP) {
      ((float *)pixels)[x] = float_from_half((uint16_t)value);
      continue;
    }
    switch (size) {
    case 1: pixels[x] = (uint8_t)value; break;
    case 2: ((uint16_t *)pixels)[x] = (uint16_t)value; break;
    case 4: ((uint32_t *)pixels)[x] = (uint32_t)value; break;
    default: ((uint64_t *)pixels)[x] = value;
    }
  }
}

static bool read_block(TiffFile *file, const TiffPage *page, uint32_t x, uint32_t y, size_t sample,
                       uint8_t *block) {
  TIFF *tiff = file->tiff;
  const uint16_t plane = page->planar ? (uint16_t)sample : 0;
  const size_t rows = at_most(page->block_height, page->tiled ? SIZE_MAX : page->height - y);
  const tmsize_t wanted = (tmsize_t)(rows * row_bytes(page));
  file->complaint[0] = '\0';
  const tmsize_t got =
      page->tiled ? TIFFReadEncodedTile(tiff, TIFFComputeTile(tiff, x, y, 0, plane), block, wanted)
                  : TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, y, plane), block, wanted);
  return got == wanted && file->complaint[0] == '\0' ? task_continues() : fail_damaged(file);
}

bool tiff_page_read(TiffFile *file, const TiffPage *page, size_t sample, size_t top, size_t rows,
                    void *pixels) {
  const size_t size = pixel_type_size(page->type);
  uint8_t *block = memory_zeroed(page->block_height, row_bytes(page));
  bool ok = block != NULL;
  for (size_t y = top - top % page->block_height; ok && y < top + rows; y += page->block_height) {
    const size_t end = at_most(y + page->block_height, top + rows);
    for (size_t x = 0; ok && x < page->width; x += page->block_width) {
      ok = read_block(file, page, (uint32_t)x, (uint32_t)y, sample, block);
      for (size_t row = y > top ? y : top; ok && row < end; row++) {
        unpack_row(page, block + (row - y) * row_bytes(page), sample,
                   at_most(page->block_width, page->width - x),
                   (uint8_t *)pixels + ((row - top) * page->width + x) * size);
      }
    }
  }
  memory_free(block);
  return ok;
}

bool tiff_page_expect_following(TiffFile *file, const TiffPage *page, size_t count) {
  if (page->compression != COMPRESSION_NONE || page->tiled ||
      page->bits != 8 * pixel_type_size(page->type))
    return FAIL("the file is cut off: it describes %zu pages, but has only one", count);
  const double end =
      (double)TIFFGetStrileOffset(file->tiff, 0) + (double)count * (double)page->least_bytes;
  return end <= (double)file->size || fail_short(file, end);
}

bool tiff_page_read_following(TiffFile *file, const TiffPage *page, size_t index, size_t sample,
                              void *pixels) {
  const size_t size = pixel_type_size(page->type);
  const size_t count = (size_t)page->width * page->height;
  const size_t bytes = row_bytes(page) * page->height;
  const uint64_t start = TIFFGetStrileOffset(file->tiff, 0) + index * page->least_bytes +
                         (page->planar ? sample * bytes : 0);
  uint8_t *plane = memory_new(bytes, 1);
  size_t got = 0;
  const bool ok = plane != NULL && file_read(file->bytes, start, plane, bytes, &got) &&
                  (got == bytes || FAIL("the file is cut off"));
  if (ok) unpack_row(page, plane, sample, count, pixels);
  if (ok && TIFFIsByteSwapped(file->tiff)) swap_bytes(pixels, count, size);
  memory_free(plane);
  return ok;
}
