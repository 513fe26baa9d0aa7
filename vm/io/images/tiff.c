#include "io/images/tiff.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/task.h"
#include "base/vector.h"
#include "base/warning.h"
#include "image/batches.h"
#include "io/arrays/geometry_text.h"
#include "io/arrays/pixel_size.h"
#include "io/files/input.h"
#include "io/files/path.h"
#include "io/tiff/tiff_axes.h"
#include "io/tiff/tiff_calibration.h"
#include "io/tiff/tiff_description.h"
#include "io/tiff/tiff_ome.h"
#include "io/tiff/tiff_write.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct Stack {
  Source source;
  File *bytes;
  TiffFile file;
  TiffFile *others[PARALLEL_MAX_THREADS]; // for further threads, once they are needed
  char *description;
  IndexList pages; // the offset of each one's directory
  TiffPage first;
  TiffLayout layout;
  bool contiguous; // one directory, and the other planes right after its own
  TiffAxes axes;
  Image *calibration; // may be NULL
  // Rows are numbered through all planes, and decoded in *bands*. A band is a plane of a volume, or
  // one row of strips or tiles of a 2D image. If a read takes only part of a band, the band is kept
  // for the next read.
  size_t slice_rows, band_rows, row_bytes;
  uint8_t *band;
  size_t band_top; // SIZE_MAX if there is none
} Stack;

static bool recognizes(const uint8_t *head, size_t length) {
  return length >= 4 && (memcmp(head, "II*\0", 4) == 0 || memcmp(head, "MM\0*", 4) == 0 ||
                         memcmp(head, "II+\0", 4) == 0 || memcmp(head, "MM\0+", 4) == 0);
}

static bool keep_page(Stack *stack) {
  return VECTOR_PUSH(&stack->pages, TIFFCurrentDirOffset(stack->file.tiff));
}

static bool keep_description(Stack *stack) {
  const char *text = NULL;
  if (!TIFFGetField(stack->file.tiff, TIFFTAG_IMAGEDESCRIPTION, &text) || text == NULL) text = "";
  memory_free(stack->description);
  stack->description = memory_copy(text, strlen(text) + 1, 1);
  return stack->description != NULL;
}

// Lists the pages, without thumbnails and masks. An OME file keeps those, since its XML numbers all
// pages.
static bool list_pages(Stack *stack) {
  TIFF *tiff = stack->file.tiff;
  if (!keep_description(stack)) return false;
  const bool all = tiff_is_ome(stack->description);
  const uint64_t start = TIFFCurrentDirOffset(tiff);
  for (;;) {
    uint32_t kind = 0;
    TIFFGetField(tiff, TIFFTAG_SUBFILETYPE, &kind);
    if ((all || (kind & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)) == 0) && !keep_page(stack))
      return false;
    if (TIFFLastDirectory(tiff)) break;
    if (!tiff_next(&stack->file)) return false;
  }
  if (stack->pages.count > 0) return tiff_seek(&stack->file, stack->pages.items[0]);
  return tiff_seek(&stack->file, start) && keep_page(stack);
}

static bool lay_out(Stack *stack, const ReadOptions *options, size_t series, bool quiet) {
  const TiffHeader header = {
      &stack->file, &stack->first, stack->description, stack->pages.count, series, options, quiet};
  return tiff_page_describe(&stack->file, &stack->first) &&
         tiff_read_description(&stack->layout, &header);
}

// Goes to the page after the first `count`, which are forgotten.
static bool drop_pages(Stack *stack, size_t count) {
  IndexList *pages = &stack->pages;
  pages->count -= count;
  memmove(pages->items, pages->items + count, pages->count * sizeof *pages->items);
  return tiff_seek(&stack->file, pages->items[0]);
}

#define SERIES_ADVICE "choose one with `series =` or --series, from 1"

static bool choose_ome_series(Stack *stack, const char *path, const ReadOptions *options) {
  const size_t pages = stack->pages.count;
  const bool chosen = options->series > 0 || options->series_name[0] != '\0';
  OmeSeries found;
  if (!tiff_find_ome_series(stack->description, options, &found)) return false;
  if (found.index == SIZE_MAX)
    return FAIL("it has no series '%s', but %s", options->series_name, found.names);
  if (found.index > 0) {
    if (found.index >= found.count)
      return FAIL("it has no series %zu, but %s", options->series, found.names);
    if (found.first_page >= pages) return FAIL("that series is on none of its pages");
    if (!tiff_seek(&stack->file, stack->pages.items[found.first_page])) return false;
  }
  // The XML may also describe the series of other files.
  return lay_out(stack, options, found.index, path == NULL) &&
         (chosen || found.count <= 1 || stack->layout.planes >= pages ||
          FAIL("it holds %zu series: name one from 0 to %zu, as in '%s:0', or " SERIES_ADVICE
               " or by name: %s",
               found.count, found.count - 1, path != NULL ? path : "file.tif", found.names));
}

// Goes to the first page of the series that was chosen, and lays that out.
static bool choose_series(Stack *stack, const char *path, const ReadOptions *options) {
  const TiffLayout *layout = &stack->layout;
  if (tiff_is_ome(stack->description)) return choose_ome_series(stack, path, options);
  if (options->series_name[0] != '\0') return FAIL("its series have no names: " SERIES_ADVICE);
  if (!lay_out(stack, options, 0, path == NULL)) return false;
  if (options->series == 0 && layout->repeats > 1)
    return FAIL("it holds %zu positions or tiles: " SERIES_ADVICE, layout->repeats);
  if (options->series == 0) {
    return layout->planes >= stack->pages.count ||
           FAIL("it holds several arrays: the first covers %zu of its %zu pages; " SERIES_ADVICE,
                layout->planes, stack->pages.count);
  }
  for (size_t passed = 1; passed < options->series; passed++) {
    if (layout->planes >= stack->pages.count) {
      return FAIL("it has no series %zu: they count from 1, and it has %zu", options->series,
                  passed);
    }
    if (!drop_pages(stack, layout->planes)) return false;
    if (layout->repeats > 1) continue;
    if (!keep_description(stack)) return false;
    if (tiff_is_ome(stack->description)) return FAIL("it has OME-XML after its first page");
    if (!lay_out(stack, options, 0, path == NULL)) return false;
  }
  return true;
}

static bool choose_axes(Stack *stack, const ReadOptions *options) {
  uint16_t colours = 0;
  TIFFGetField(stack->file.tiff, TIFFTAG_PHOTOMETRIC, &colours);
  return tiff_axes_choose(&stack->axes, &stack->layout, &stack->first, colours == PHOTOMETRIC_RGB,
                          options);
}

// The page that holds the image's plane at `index`, and the sample of that page.
static size_t page_number(const Stack *stack, size_t index, size_t *sample) {
  const size_t place = tiff_axes_locate(&stack->axes, index);
  const size_t plane = place / stack->first.samples;
  *sample = place % stack->first.samples;
  return stack->layout.pages != NULL ? stack->layout.pages[plane] : plane;
}

static bool visit(const Stack *stack, TiffFile *file, size_t number, TiffPage *page) {
  const TiffPage *first = &stack->first;
  if (number >= stack->pages.count)
    return FAIL("its OME-XML has a plane that is on none of its pages");
  if (!tiff_seek(file, stack->pages.items[number]) || !tiff_page_describe(file, page)) return false;
  return (page->width == first->width && page->height == first->height &&
          page->samples == first->samples && page->type == first->type) ||
         FAIL("its pages are no stack: the first is %ux%u with %d of %s to a pixel, but page %zu "
              "is %ux%u with %d of %s",
              first->width, first->height, first->samples, pixel_type_name(first->type), number,
              page->width, page->height, page->samples, pixel_type_name(page->type));
}

static bool check_planes(Stack *stack) {
  const TiffLayout *layout = &stack->layout;
  stack->contiguous =
      stack->pages.count == 1 && layout->planes > 1 && !tiff_is_ome(stack->description);
  if (stack->contiguous)
    return tiff_page_expect_following(&stack->file, &stack->first, layout->planes);
  if (layout->planes > stack->pages.count) {
    return FAIL("the file is cut off: it describes %zu pages, but has %zu", layout->planes,
                stack->pages.count);
  }
  uint64_t least = 0;
  for (size_t index = 0; index < stack->axes.count; index++) {
    TiffPage page;
    size_t sample = 0;
    if (!visit(stack, &stack->file, page_number(stack, index, &sample), &page)) return false;
    least += page.least_bytes / (stack->axes.spreads_samples ? page.samples : 1);
    if (least > stack->file.size) return FAIL("its pages promise more data than the file holds");
  }
  return true;
}

// The rows are of one plane.
static bool read_rows(const Stack *stack, TiffFile *file, size_t top, size_t rows, void *pixels) {
  const TiffPage *first = &stack->first;
  size_t sample = 0;
  const size_t number = page_number(stack, top / first->height, &sample);
  TiffPage page;
  const bool ok = stack->contiguous
                      ? tiff_seek(file, stack->pages.items[0]) &&
                            tiff_page_read_following(file, first, number, sample, pixels)
                      : visit(stack, file, number, &page) &&
                            tiff_page_read(file, &page, sample, top % first->height, rows, pixels);
  if (ok && stack->calibration != NULL)
    tiff_calibrate(stack->calibration, first->type, pixels, rows * first->width);
  return ok;
}

// Consecutive whole bands, divided into one run for each thread.
typedef struct Bands {
  Stack *stack;
  size_t top, rows, count, runs;
  uint8_t *pixels;
} Bands;

static TiffFile *file_for_run(Stack *stack, size_t run) {
  if (run > 0 && stack->others[run] == NULL)
    stack->others[run] = memory_zeroed(1, sizeof(TiffFile));
  TiffFile *file = run > 0 ? stack->others[run] : &stack->file;
  return file != NULL && (file->tiff != NULL || tiff_open(file, stack->bytes)) ? file : NULL;
}

static bool read_run(void *context, size_t run) {
  const Bands *bands = context;
  const Stack *stack = bands->stack;
  TiffFile *file = file_for_run(bands->stack, run);
  const size_t from = bands->count * run / bands->runs * stack->band_rows;
  const size_t end =
      at_most(bands->count * (run + 1) / bands->runs * stack->band_rows, bands->rows);
  for (size_t row = from; file != NULL && row < end; row += stack->first.height) {
    if (task_progress("reading", (double)(row - from) / (double)(end - from)) &&
        read_rows(stack, file, bands->top + row, at_most(end - row, stack->first.height),
                  bands->pixels + row * stack->row_bytes))
      continue;
    // libtiff may be left within a directory.
    tiff_close(file);
    return false;
  }
  return file != NULL;
}

static bool read_bands(Stack *stack, size_t top, size_t rows, void *pixels) {
  Bands bands = {.stack = stack, .top = top, .rows = rows, .pixels = pixels};
  bands.count = (rows + stack->band_rows - 1) / stack->band_rows;
  enum { WORTH_A_THREAD = 1 << 20 };
  bands.runs = at_most(at_most(bands.count, rows * stack->row_bytes / WORTH_A_THREAD + 1),
                       (size_t)parallel_threads());
  return parallel_for("reading", bands.runs, read_run, &bands);
}

static bool keep_band(Stack *stack, size_t top, size_t rows) {
  if (stack->band_top == top) return true;
  if (stack->band == NULL) stack->band = memory_new(stack->band_rows, stack->row_bytes);
  const bool ok = stack->band != NULL && read_bands(stack, top, rows, stack->band);
  stack->band_top = ok ? top : SIZE_MAX;
  return ok;
}

static bool read_slices(Source *source, size_t first, size_t count, void *voxels) {
  Stack *stack = (Stack *)source;
  const size_t end = (first + count) * stack->slice_rows;
  const size_t whole_end = end % stack->first.height == 0 ? end : end - end % stack->band_rows;
  uint8_t *pixels = voxels;
  bool ok = true;
  for (size_t row = first * stack->slice_rows, rows = 0; ok && row < end; row += rows) {
    const size_t top = row - row % stack->band_rows;
    if (row == top && row < whole_end) {
      rows = whole_end - row;
      ok = read_bands(stack, row, rows, pixels);
    } else {
      rows = at_most(top + stack->band_rows, end) - row;
      ok = keep_band(stack, top, at_most(stack->first.height - top, stack->band_rows));
      if (ok) memcpy(pixels, stack->band + (row - top) * stack->row_bytes, rows * stack->row_bytes);
    }
    pixels += rows * stack->row_bytes;
  }
  return file_unchanged(stack->bytes) && ok;
}

static void release(Source *source) {
  Stack *stack = (Stack *)source;
  tiff_close(&stack->file);
  for (size_t k = 0; k < PARALLEL_MAX_THREADS; k++) {
    if (stack->others[k] != NULL) tiff_close(stack->others[k]);
    memory_free(stack->others[k]);
  }
  file_close(stack->bytes);
  memory_free(stack->description);
  VECTOR_FREE(&stack->pages);
  memory_free(stack->layout.pages);
  memory_free(stack->band);
  image_free(stack->calibration);
}

// Sets the shape from the size of a page and the further axes.
static bool set_shape(Image *image, const TiffPage *page, const TiffAxis *further) {
  image->shape[0] = page->width;
  image->shape[1] = page->height;
  image->dimension = 2;
  for (int axis = 2; axis < IMAGE_MAX_DIMENSION; axis++) {
    image->shape[axis] = further[axis - 2].length;
    if (image->shape[axis] > 1) image->dimension = axis + 1;
  }
  return shape_size(image->dimension, image->shape, &image->size);
}

static bool describe(Stack *stack, Image *image) {
  const TiffPage *first = &stack->first;
  if (!tiff_calibration_read(stack->description, first->type, &stack->calibration)) return false;
  image->type = stack->calibration != NULL ? stack->calibration->type : first->type;
  image->geometry = stack->layout.geometry;
  // The lines that brin wrote hold for the axes as the file states them.
  TiffAxis stated[IMAGE_MAX_DIMENSION - 2];
  for (int axis = 2; axis < IMAGE_MAX_DIMENSION; axis++)
    stated[axis - 2] = tiff_layout_axis(&stack->layout, axis);
  if (!set_shape(image, first, stated)) return false;
  pixel_size_apply_text(stack->description, image);
  if (stack->axes.renamed) {
    if (!set_shape(image, first, stack->axes.further)) return false;
    if (stack->axes.further[1].stride != stated[1].stride * first->samples)
      image->geometry.spacing[TIME_AXIS] = 1;
  }
  const bool by_rows = image->dimension <= 2 && !stack->contiguous;
  stack->slice_rows = image->dimension <= 2 ? 1 : image_slice_size(image) / first->width;
  stack->band_rows = at_most(by_rows ? first->block_height : first->height, first->height);
  stack->row_bytes = first->width * pixel_type_size(image->type);
  stack->band_top = SIZE_MAX;
  stack->source.depth = image->dimension == 2 ? stack->band_rows : 1;
  return true;
}

// The slices of a 1D image are parts of a row, so that is read at once.
static Image *read_line(Image *line) {
  Image *image = image_new_like(line, line->type);
  const bool ok = image != NULL && read_slices(line->source, 0, 1, image->data);
  image_free(line);
  if (ok) return image;
  image_free(image);
  return NULL;
}

static bool check_kind(const Input *input) {
  size_t length = 0;
  const uint8_t *head = input_head(input, &length);
  if (length < 4) return FAIL("the file is cut off");
  if (!recognizes(head, length)) return FAIL("it is not a TIFF file, despite its name");
  return input_has_random_access(input) ||
         FAIL("a TIFF file cannot be read through gzip or a pipe: unpack or save it first");
}

static uint16_t orientation_of(const Stack *stack) {
  uint16_t orientation = 0;
  return TIFFGetField(stack->file.tiff, TIFFTAG_ORIENTATION, &orientation) ? orientation
                                                                           : ORIENTATION_TOPLEFT;
}

static void warn_of_doubts(const char *path, const Stack *stack, const Image *image,
                           const ReadOptions *options) {
  if (orientation_of(stack) != ORIENTATION_TOPLEFT) {
    warning_add("'%.300s' is read as it is stored, as by ImageJ and tifffile, but its Orientation "
                "tag, %d, asks viewers to mirror or turn it",
                path, orientation_of(stack));
  }
  if (!stack->axes.upright) return;
  if (options->spacings == 0) pixel_size_warn_of_z(path, image);
  const bool has_step = geometry_has_spacing(&image->geometry, 3) &&
                        (image->geometry.unknown_steps >> Z_AXIS & 1) == 0;
  const bool surely_film = options->axes[0] != '\0' || (stack->layout.timed && !has_step) ||
                           text_value_of(stack->description, "brin_shape") != NULL;
  if (image->shape[Z_AXIS] == 1 && image->shape[TIME_AXIS] > 1 && !surely_film) {
    warning_add("'%.300s' has %zu frames of one slice, and is read as a film; if the frames are "
                "slices, " AXES_ADVICE,
                path, image->shape[TIME_AXIS]);
  }
}

static Image *read_tiff(const char *path, Input *input, const ReadOptions *options) {
  const Source kind = {.read = read_slices, .release = release};
  Image *image = check_kind(input) ? image_on_source(&(Image){0}, &kind, sizeof(Stack)) : NULL;
  if (image == NULL) return NULL;
  Stack *stack = (Stack *)image->source;
  stack->bytes = file_share(input_file(input));
  if (!tiff_open(&stack->file, stack->bytes) || !list_pages(stack) ||
      !choose_series(stack, path, options) || !choose_axes(stack, options) ||
      !check_planes(stack) || !describe(stack, image)) {
    image_free(image);
    return NULL;
  }
  if (path != NULL) warn_of_doubts(path, stack, image, options);
  if (!stack->axes.upright) return tiff_axes_arrange(stack->axes, image);
  return image->dimension > 1 ? image : read_line(image);
}

// Gives the file's path, and the digits after its colon; NULL if the path is not of that kind.
static const char *split_series(const char *path, char file[PATH_MAX]) {
  const char *colon = strrchr(path, ':');
  const size_t digits = colon != NULL ? strspn(colon + 1, "0123456789") : 0;
  if (digits == 0 || digits > 9 || colon[1 + digits] != '\0' || access(path, F_OK) == 0)
    return NULL;
  (void)snprintf(file, PATH_MAX, "%.*s", (int)(colon - path), path);
  return path_ends_with_any(file, tiff_format.suffixes) ? colon + 1 : NULL;
}

bool tiff_series_claims(const char *path, const ReadOptions *options) {
  (void)options;
  char file[PATH_MAX];
  return split_series(path, file) != NULL;
}

Image *tiff_series_open(const char *path, const ReadOptions *options) {
  char file[PATH_MAX];
  const char *digits = split_series(path, file);
  ReadOptions chosen = *options;
  if (digits != NULL && (options->series > 0 || options->series_name[0] != '\0')) {
    error_set("both its path and `series =` or --series name a series");
    return NULL;
  }
  if (digits != NULL) chosen.series = strtoull(digits, NULL, 10) + 1;
  Input *input = input_open(digits != NULL ? file : path);
  Image *image = input != NULL ? read_tiff(path, input, &chosen) : NULL;
  input_close(input);
  static const char missing[] = "it has no series ";
  if (image == NULL && digits != NULL && strncmp(error_message(), missing, strlen(missing)) == 0)
    error_set("%s%s: after a colon they count from 0", missing, digits);
  return image;
}

const ImageFormat tiff_format = {.name = "TIFF",
                                 .suffixes =
                                     (const char *const[]){".tif", ".tiff", ".btf", ".tf8", NULL},
                                 .recognizes = recognizes,
                                 .read = read_tiff,
                                 .write = tiff_write};
