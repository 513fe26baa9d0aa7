#include "io/images/png.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/warning.h"
#include "image/axes.h"
#include "image/batches.h"
#include "io/arrays/array_source.h"
#include "io/arrays/geometry_text.h"
#include "io/arrays/pixel_size.h"
#include "io/files/input.h"
#include "io/files/output.h"

#include <math.h>
#include <png.h>
#include <string.h>

// libpng leaves by longjmp, so whatever must be freed is held by the caller of the setjmp.
typedef struct Reader {
  Input *input;
  const ReadOptions *options;
  bool quiet;
  uint8_t *rows;
  Image *image;
} Reader;

static void on_error(png_structp png, const char *message) {
  error_set("%s (%s)", (const char *)png_get_error_ptr(png), message);
  png_longjmp(png, 1);
}

static void on_warning(png_structp png, const char *message) {
  (void)png, (void)message;
}

static bool recognizes(const uint8_t *head, size_t length) {
  return length >= 8 && png_sig_cmp(head, 0, 8) == 0;
}

static void read_bytes(png_structp png, png_bytep bytes, size_t count) {
  if (!input_read(png_get_io_ptr(png), bytes, count)) png_longjmp(png, 1);
}

static bool has_grey_palette(png_structp png, png_infop info) {
  png_colorp colours = NULL;
  int count = 0;
  png_get_PLTE(png, info, &colours, &count);
  for (int k = 0; k < count; k++) {
    if (colours[k].red != colours[k].green || colours[k].red != colours[k].blue) return false;
  }
  return true;
}

static void apply_geometry_text(png_structp png, png_infop info, Image *image) {
  png_textp texts = NULL;
  const int count = png_get_text(png, info, &texts, NULL);
  for (int k = 0; k < count; k++) {
    if (strcmp(texts[k].key, "brin") == 0) pixel_size_apply_text(texts[k].text, image);
  }
}

static void set_pixel_size(Image *image, double width, double height) {
  // In millimetres from 10 um on, and in micrometres below.
  const double scale = width >= 1e-5 ? 1e3 : 1e6;
  pixel_size_set(&image->geometry, (double[]){width * scale, height * scale, 0},
                 (double[]){1e9 / scale, 1e9 / scale, 0});
}

// sCAL has the size of a pixel in the subject, and pHYs the pixels per metre of a print.
static void measure(png_structp png, png_infop info, const Reader *reader) {
  int unit = 0;
  double width = 0;
  double height = 0;
  if (png_get_sCAL(png, info, &unit, &width, &height) && unit == PNG_SCALE_METER) {
    if (width < 0.01) {
      set_pixel_size(reader->image, width, height);
      return;
    }
    // ITK calls every spacing metres.
    pixel_size_set(&reader->image->geometry, (double[]){width, height, 0}, (double[3]){0});
    if (!reader->quiet && (width != 1 || height != 1)) {
      warning_add("a PNG file gives pixels of %g metres, as ITK does for any unit: the number is "
                  "kept, with no unit",
                  width);
    }
    return;
  }
  png_uint_32 across = 0;
  png_uint_32 down = 0;
  if (png_get_pHYs(png, info, &across, &down, &unit) && unit == PNG_RESOLUTION_METER &&
      across > 0 && down > 0 &&
      (across == 1000 || across != down || dpi_is_measured(across * 0.0254, reader->quiet)))
    set_pixel_size(reader->image, 1.0 / across, 1.0 / down);
}

// Sets libpng to give a byte or two for each sample, and returns how many samples are of use. A
// palette of greys gives the greys. A palette of colours gives its indices, as labels, unless a
// channel is asked for.
static size_t choose_samples(png_structp png, png_infop info, const ReadOptions *options) {
  const bool palette = png_get_color_type(png, info) == PNG_COLOR_TYPE_PALETTE;
  const bool grey = palette && has_grey_palette(png, info);
  if (grey || (palette && options->has_channel)) png_set_palette_to_rgb(png);
  png_set_packing(png);
  png_read_update_info(png, info);
  return grey ? 1 : png_get_channels(png, info);
}

// Copies one sample of each of `count` pixels, to the voxels from `first` on.
static void take_row(const uint8_t *row, size_t samples, size_t sample, Image *image, size_t first,
                     size_t count) {
  for (size_t x = 0, k = sample; x < count; x++, k += samples) {
    if (image->type == PIXEL_UINT8) {
      ((uint8_t *)image->data)[first + x] = row[k];
    } else {
      ((uint16_t *)image->data)[first + x] = (uint16_t)(row[2 * k] << 8 | row[2 * k + 1]);
    }
  }
}

// Applies the option `axes` to the image, which has a plane for each sample.
static bool arrange(Reader *reader, Array *array) {
  const Image *planes = reader->image;
  // The samples were the fastest axis, and are now the slowest.
  const int from[3] = {1, 2, 0};
  const Array stored = *array;
  for (int k = 0; k < 3; k++) {
    array->lengths[k] = stored.lengths[from[k]];
    array->axes[k] = stored.axes[from[k]];
    array->named_axes[k] = stored.named_axes[from[k]];
  }
  array->geometry = planes->geometry;
  Image *image = array_arrange(array, planes->data);
  image_free(reader->image);
  reader->image = image;
  return image != NULL;
}

static bool read_pixels(png_structp png, png_infop info, Reader *reader) {
  png_set_read_fn(png, reader->input, read_bytes);
  png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
  // Of the optional chunks only text and sizes are wanted. Others may unpack to gigabytes.
  png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, NULL, -1);
  png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_AS_DEFAULT,
                              (png_const_bytep) "tEXt\0pHYs\0sCAL", 3);
  png_read_info(png, info);
  const size_t shape[2] = {png_get_image_width(png, info), png_get_image_height(png, info)};
  const double unpacked = (double)png_get_rowbytes(png, info) * (double)shape[1];
  if (!input_expect(reader->input, (uint64_t)(unpacked / BEST_DEFLATE_RATIO)))
    return FAIL("the file is cut off: it is too small for %zux%zu pixels", shape[0], shape[1]);
  const int passes = png_set_interlace_handling(png);
  static const char *const names[] = {NULL, NULL, "grey, alpha", "red, green, blue",
                                      "red, green, blue, alpha"};
  const size_t samples = choose_samples(png, info, reader->options);
  Array array = {.rank = 3,
                 .lengths = {samples, shape[0], shape[1]},
                 .axes = {CHANNEL_AXIS, 0, 1},
                 .channel_names = names[samples],
                 .big_endian = HOST_BIG_ENDIAN,
                 .type = png_get_bit_depth(png, info) == 16 ? PIXEL_UINT16 : PIXEL_UINT8};
  if (!array_prepare(&array, reader->options)) return false;
  const bool renamed = memcmp(array.axes, array.named_axes, 3 * sizeof *array.axes) != 0;
  const size_t planes = renamed ? samples : 1;
  const size_t row_bytes = png_get_rowbytes(png, info);
  reader->image = image_new(planes > 1 ? 3 : 2, (size_t[]){shape[0], shape[1], planes}, array.type);
  reader->rows = memory_zeroed(passes > 1 ? shape[1] : 1, row_bytes);
  if (reader->image == NULL || reader->rows == NULL) return false;
  for (int pass = 1; pass <= passes; pass++) {
    for (size_t y = 0; y < shape[1]; y++) {
      uint8_t *row = reader->rows + (passes > 1 ? y * row_bytes : 0);
      png_read_row(png, row, NULL);
      for (size_t k = 0; pass == passes && k < planes; k++) {
        take_row(row, png_get_channels(png, info), renamed ? k : array.channel, reader->image,
                 (k * shape[1] + y) * shape[0], shape[0]);
      }
    }
  }
  png_read_end(png, info);
  if (reader->options->spacings == 0) measure(png, info, reader);
  apply_geometry_text(png, info, reader->image);
  return input_verify(reader->input) && (!renamed || arrange(reader, &array));
}

static bool try_reading(png_structp png, png_infop info, Reader *reader) {
  if (setjmp(png_jmpbuf(png))) return false;
  return read_pixels(png, info, reader);
}

static Image *read_png(const char *path, Input *input, const ReadOptions *options) {
  static char damaged[] = "the PNG file is damaged";
  size_t length = 0;
  const uint8_t *head = input_head(input, &length);
  if (png_sig_cmp(head, 0, length) != 0) {
    error_set("it is not a PNG file, despite its name");
    return NULL;
  }
  Reader reader = {.input = input, .options = options, .quiet = path == NULL};
  png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, damaged, on_error, on_warning);
  png_infop info = png_create_info_struct(png);
  const bool ok = info != NULL ? try_reading(png, info, &reader) : FAIL(ERROR_OUT_OF_MEMORY);
  png_destroy_read_struct(&png, &info, NULL);
  memory_free(reader.rows);
  if (ok) return reader.image;
  image_free(reader.image);
  return NULL;
}

static void write_bytes(png_structp png, png_bytep bytes, size_t count) {
  if (!output_write(png_get_io_ptr(png), bytes, count)) png_longjmp(png, 1);
}

static void flush_nothing(png_structp png) {
  (void)png;
}

static bool widen_depth(void *depth, const Image *view) {
  for (size_t k = 0; k < view->size; k++) {
    const PixelValue value = image_get(view, k);
    if (value > UINT8_MAX) *(int *)depth = 16;
    if (pixel_type_holds(PIXEL_UINT16, value)) continue;
    return FAIL("PNG holds whole numbers from 0 to 65535, but voxel (%s) is %s: write TIFF, or use "
                "brin.picture",
                image_position_text(view, k).text, pixel_text(value).text);
  }
  return true;
}

static bool choose_depth(const Image *image, int *depth) {
  if (image->size != image->shape[0] * image->shape[1]) {
    return FAIL("a PNG file holds one plane, but the image is %s: crop it, or write TIFF%s",
                image_shape_text(image).text, image->dimension > 3 ? MORE_AXES_ADVICE : "");
  }
  *depth = image->type == PIXEL_UINT16 ? 16 : 8;
  return image->type == PIXEL_UINT8 || image->type == PIXEL_UINT16 ||
         image_visit(image, "checking", widen_depth, depth);
}

typedef struct Writer {
  png_structp png;
  png_infop info;
  const Image *image;
  int depth;
  uint8_t *row;
  size_t x; // a batch of a 1D image ends within the row
} Writer;

// Gives pHYs the pixels per metre, if whole numbers hold them within a thousandth.
static void write_resolution(const Writer *writer) {
  const Geometry *geometry = &writer->image->geometry;
  if (geometry->unit == UNIT_UNKNOWN || (geometry->unknown_steps & 3) != 0) return;
  png_uint_32 counts[2];
  for (int axis = 0; axis < 2; axis++) {
    const double count = 1e9 / length_unit_nanometres(geometry->unit) / geometry->spacing[axis];
    if (!(count <= PNG_UINT_31_MAX && fabs(round(count) - count) < count / 1000)) return;
    counts[axis] = (png_uint_32)round(count);
  }
  png_set_pHYs(writer->png, writer->info, counts[0], counts[1], PNG_RESOLUTION_METER);
}

static void write_header(const Writer *writer) {
  static char key[] = "brin";
  png_structp png = writer->png;
  const size_t *shape = writer->image->shape;
  GeometryText geometry = geometry_text(writer->image);
  const png_text text = {
      .compression = PNG_TEXT_COMPRESSION_NONE, .key = key, .text = geometry.text};
  png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
  png_set_compression_buffer_size(png, 1 << 18);
  png_set_IHDR(png, writer->info, (png_uint_32)shape[0], (png_uint_32)shape[1], writer->depth,
               PNG_COLOR_TYPE_GRAY, PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT,
               PNG_FILTER_TYPE_DEFAULT);
  png_set_text(png, writer->info, &text, 1);
  write_resolution(writer);
  png_write_info(png, writer->info);
}

static void write_pixels(Writer *writer, const Image *view) {
  const Image *image = writer->image;
  if (view->first_slice == 0) write_header(writer);
  for (size_t k = 0; k < view->size; k++) {
    const uint16_t value = (uint16_t)image_get(view, k);
    uint8_t *next = writer->row + writer->x * (size_t)(writer->depth / 8);
    if (writer->depth == 16) *next++ = (uint8_t)(value >> 8);
    *next = (uint8_t)value;
    if (++writer->x < image->shape[0]) continue;
    png_write_row(writer->png, writer->row);
    writer->x = 0;
  }
  if (view->first_slice + image_slice_count(view) == image_slice_count(image))
    png_write_end(writer->png, NULL);
}

static bool try_writing(void *writer, const Image *view) {
  if (setjmp(png_jmpbuf(((Writer *)writer)->png))) return false;
  write_pixels(writer, view);
  return true;
}

static bool write_png(const char *path, const Image *image) {
  static char failed[] = "cannot write the PNG file";
  int depth = 0;
  if (image->shape[0] > PNG_UINT_31_MAX || image->shape[1] > PNG_UINT_31_MAX)
    return FAIL("cannot write '%s': a side of a PNG file must be below 2^31", path);
  if (!choose_depth(image, &depth)) return FAIL("cannot write '%s': %s", path, error_message());
  png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, failed, on_error, on_warning);
  png_infop info = png_create_info_struct(png);
  uint8_t *row = memory_new(image->shape[0], 2);
  const bool ready = row != NULL && (info != NULL || FAIL(ERROR_OUT_OF_MEMORY));
  Output *output = ready ? output_open(path) : NULL;
  if (output != NULL) png_set_write_fn(png, output, write_bytes, flush_nothing);
  Writer writer = {.png = png, .info = info, .image = image, .depth = depth, .row = row};
  const bool ok = output != NULL && image_visit(image, "writing", try_writing, &writer);
  png_destroy_write_struct(&png, &info);
  memory_free(row);
  return output_close(output, ok);
}

const ImageFormat png_format = {.name = "PNG",
                                .suffixes = (const char *const[]){".png", NULL},
                                .recognizes = recognizes,
                                .read = read_png,
                                .write = write_png};
