#include "io/images/tiff.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/task.h"
#include "base/vector.h"
#include "image/batches.h"
#include "io/arrays/geometry_text.h"
#include "io/files/input.h"
#include "io/files/path.h"
#include "io/images/tiff_description.h"
#include "io/images/tiff_ome.h"
#include "io/images/tiff_write.h"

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
  size_t channel;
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

// Lists the pages, without thumbnails and masks. An OME file keeps those, since its XML numbers all
// pages.
static bool list_pages(Stack *stack) {
  TIFF *tiff = stack->file.tiff;
  const char *text = NULL;
  if (!TIFFGetField(tiff, TIFFTAG_IMAGEDESCRIPTION, &text) || text == NULL) text = "";
  stack->description = memory_copy(text, strlen(text) + 1, 1);
  if (stack->description == NULL) return false;
  const bool all = tiff_is_ome(text);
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

// Goes to the first page of the series that was chosen, and lays that out.
static bool choose_series(Stack *stack, const char *path, const ReadOptions *options) {
  const size_t pages = stack->pages.count;
  const size_t series = options->series > 0 ? options->series - 1 : 0;
  OmeSeries found = {.count = 1};
  if (tiff_is_ome(stack->description) && !tiff_find_ome_series(stack->description, series, &found))
    return false;
  if (series > 0) {
    if (series >= found.count)
      return FAIL("it has no series %zu: they count from 0, and it has %zu", series, found.count);
    if (found.first_page >= pages) return FAIL("its series %zu is on none of its pages", series);
    if (!tiff_seek(&stack->file, stack->pages.items[found.first_page])) return false;
  }
  if (!tiff_page_describe(&stack->file, &stack->first) ||
      !tiff_read_description(&stack->layout, stack->description, stack->file.tiff, &stack->first,
                             pages, series))
    return false;
  // The XML may also describe the series of other files.
  return options->series > 0 || found.count <= 1 || stack->layout.planes >= pages ||
         FAIL("it holds %zu series: name one from 0 to %zu, as in '%s:0'", found.count,
              found.count - 1, path);
}

static bool choose_channel(Stack *stack, const ReadOptions *options) {
  const size_t count = stack->layout.channel.length * stack->first.samples;
  uint16_t colours = 0;
  TIFFGetField(stack->file.tiff, TIFFTAG_PHOTOMETRIC, &colours);
  const char *names = NULL;
  if (colours == PHOTOMETRIC_RGB && count == 3) names = "red, green, blue";
  if (colours == PHOTOMETRIC_RGB && count == 4) names = "red, green, blue, alpha";
  return read_options_channel(options, count, names, &stack->channel);
}

// The page of the image's plane at `index`.
static size_t page_number(const Stack *stack, size_t index) {
  const TiffLayout *layout = &stack->layout;
  size_t plane = stack->channel / stack->first.samples * layout->channel.stride;
  for (int axis = 0; axis < TIFF_MAX_AXES; axis++) {
    plane += index % layout->axes[axis].length * layout->axes[axis].stride;
    index /= layout->axes[axis].length;
  }
  return layout->pages != NULL ? layout->pages[plane] : plane;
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
  for (size_t index = 0; index < layout->planes / layout->channel.length; index++) {
    TiffPage page;
    if (!visit(stack, &stack->file, page_number(stack, index), &page)) return false;
    least += page.least_bytes;
    if (least > stack->file.size) return FAIL("its pages promise more data than the file holds");
  }
  return true;
}

// The rows are of one plane.
static bool read_rows(const Stack *stack, TiffFile *file, size_t top, size_t rows, void *pixels) {
  const TiffPage *first = &stack->first;
  const size_t number = page_number(stack, top / first->height);
  const size_t sample = stack->channel % first->samples;
  if (stack->contiguous) {
    return tiff_seek(file, stack->pages.items[0]) &&
           tiff_page_read_following(file, first, number, sample, pixels);
  }
  TiffPage page;
  return visit(stack, file, number, &page) &&
         tiff_page_read(file, &page, sample, top % first->height, rows, pixels);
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
}

static bool describe(Stack *stack, Image *image) {
  const TiffPage *first = &stack->first;
  image->shape[0] = first->width;
  image->shape[1] = first->height;
  image->dimension = 2;
  for (int axis = 2; axis < IMAGE_MAX_DIMENSION; axis++) {
    image->shape[axis] = stack->layout.axes[axis - 2].length;
    if (image->shape[axis] > 1) image->dimension = axis + 1;
  }
  image->type = first->type;
  image->geometry = stack->layout.geometry;
  if (!shape_size(image->dimension, image->shape, &image->size)) return false;
  geometry_text_apply(stack->description, image);
  const bool by_rows = image->dimension <= 2 && !stack->contiguous;
  stack->slice_rows = image->dimension <= 2 ? 1 : image_slice_size(image) / first->width;
  stack->band_rows = at_most(by_rows ? first->block_height : first->height, first->height);
  stack->row_bytes = first->width * pixel_type_size(first->type);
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

static Image *read_tiff(const char *path, Input *input, const ReadOptions *options) {
  const Source kind = {.read = read_slices, .release = release};
  Image *image = check_kind(input) ? image_on_source(&(Image){0}, &kind, sizeof(Stack)) : NULL;
  if (image == NULL) return NULL;
  Stack *stack = (Stack *)image->source;
  stack->bytes = file_share(input_file(input));
  if (tiff_open(&stack->file, stack->bytes) && list_pages(stack) &&
      choose_series(stack, path, options) && choose_channel(stack, options) &&
      check_planes(stack) && describe(stack, image))
    return image->dimension > 1 ? image : read_line(image);
  image_free(image);
  return NULL;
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
  chosen.series = digits != NULL ? strtoull(digits, NULL, 10) + 1 : 0;
  Input *input = input_open(digits != NULL ? file : path);
  Image *image = input != NULL ? read_tiff(path, input, &chosen) : NULL;
  input_close(input);
  return image;
}

const ImageFormat tiff_format = {.name = "TIFF",
                                 .suffixes =
                                     (const char *const[]){".tif", ".tiff", ".btf", ".tf8", NULL},
                                 .recognizes = recognizes,
                                 .read = read_tiff,
                                 .write = tiff_write};
