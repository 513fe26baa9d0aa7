#include "io/formats.h"

#include "base/error.h"
#include "image/source.h"
#include "io/metaimage.h"
#include "io/mrc.h"
#include "io/nifti.h"
#include "io/npy.h"
#include "io/nrrd.h"
#include "io/path.h"
#include "io/payload.h"
#include "io/png_image.h"
#include "io/polygon_files.h"
#include "io/slice_folder.h"
#include "io/tiff_file.h"

static const ImageFormat *const formats[] = {
    &nifti_format, &tiff_format, &png_format,       &nrrd_format,
    &npy_format,   &mrc_format,  &metaimage_format, NULL,
};

bool read_options_channel(const ReadOptions *options, size_t count, const char *names,
                          size_t *channel) {
  *channel = options->has_channel ? options->channel : 0;
  if (options->has_channel ? *channel < count : count == 1) return true;
  if (count == 1) return FAIL("it has no channel %zu: its only channel is 0", *channel);
  error_set("it has %zu channels", count);
  if (names != NULL) error_set("%s (%s)", error_message(), names);
  if (options->has_channel) error_set("%s, and no channel %zu", error_message(), *channel);
  return FAIL("%s: choose one from 0 to %zu, with --channel 0 or brin.read(path, { channel = 0 })",
              error_message(), count - 1);
}

static const ImageFormat *format_by_name(const char *path) {
  for (const ImageFormat *const *format = formats; *format != NULL; format++) {
    for (const char *const *suffix = (*format)->suffixes; *suffix != NULL; suffix++) {
      if (path_ends_with(path, *suffix)) return *format;
    }
  }
  return NULL;
}

static const ImageFormat *format_of(const char *path, const Input *input) {
  size_t length = 0;
  const uint8_t *head = input_head(input, &length);
  // Some marks are weak: an MRC file that is 348 wide starts as NIfTI does.
  const ImageFormat *named = format_by_name(path);
  if (named != NULL && named->recognizes(head, length)) return named;
  for (const ImageFormat *const *format = formats; *format != NULL; format++) {
    if ((*format)->recognizes(head, length)) return *format;
  }
  return named;
}

static void append_known_formats(bool written) {
  for (const ImageFormat *const *format = formats; *format != NULL; format++) {
    if (written && (*format)->write == NULL) continue;
    const char *const *suffixes = (*format)->suffixes;
    error_set("%s%s %s", error_message(), format == formats ? "" : ",", (*format)->name);
    for (size_t k = 0; suffixes[k] != NULL; k++) {
      error_set("%s%s%s%s", error_message(), k == 0 ? " (" : ", ", suffixes[k],
                suffixes[k + 1] == NULL ? ")" : "");
    }
  }
}

static Image *read_input(const char *path, Input *input, const ReadOptions *options,
                         const char **name) {
  const ImageFormat *format = format_of(path, input);
  if (format != NULL && name != NULL)
    *name = format->variant != NULL ? format->variant(path, input) : format->name;
  if (format != NULL) return format->read(path, input, options);
  if (polygons_named(path)) {
    error_set("it is a polygon mesh, not an image: use brin.read_mesh");
    return NULL;
  }
  error_set("unknown image format; brin reads");
  append_known_formats(false);
  error_set("%s, and raw data of a given shape and type", error_message());
  return NULL;
}

static bool is_raw(const char *path, const ReadOptions *options) {
  (void)path;
  return options->dimension > 0;
}

static bool is_slices(const char *path, const ReadOptions *options) {
  (void)options;
  return is_folder(path);
}

// What is not known by the start of one file. The first that claims a path opens it, as the `read`
// of an ImageFormat does: image_open adds the path to its errors, and to those of its source.
static const struct {
  const char *name;
  bool (*claims)(const char *path, const ReadOptions *options);
  Image *(*open)(const char *path, const ReadOptions *options);
} stores[] = {
    {"raw", is_raw, payload_read_raw},
    {"slices", is_slices, slice_folder_read},
};

static Image *open_path(const char *path, const ReadOptions *options, const char **name) {
  for (size_t k = 0; k < sizeof stores / sizeof *stores; k++) {
    if (!stores[k].claims(path, options)) continue;
    if (name != NULL) *name = stores[k].name;
    return stores[k].open(path, options);
  }
  Input *input = input_open(path);
  Image *image = input != NULL ? read_input(path, input, options, name) : NULL;
  input_close(input);
  return image;
}

static bool replace_spacing(Image *image, const ReadOptions *options) {
  if (options->spacings > 1 && options->spacings != image->dimension) {
    return FAIL("it has %d dimensions, but the spacing has %d numbers", image->dimension,
                options->spacings);
  }
  for (int axis = 0; options->spacings > 0 && axis < image->dimension; axis++) {
    image->geometry.spacing[axis] = options->spacing[options->spacings > 1 ? axis : 0];
    if (axis < 3) image->geometry.nifti.pixdim[axis] = image->geometry.spacing[axis];
  }
  return true;
}

static bool fail_reading(const char *path) {
  return FAIL("cannot read '%s': %s", path, error_message());
}

// What a reader gave, in memory or not, with errors that name the file.
typedef struct Named {
  Source source;
  Image *image;
  char path[];
} Named;

static bool read_named(Source *source, size_t first, size_t count, void *voxels) {
  const Named *named = (Named *)source;
  return image_read_slices(named->image, first, count, voxels) || fail_reading(named->path);
}

static void release_named(Source *source) {
  image_free(((Named *)source)->image);
}

// Takes over `image` if it succeeds.
static Image *with_name(Image *image, const char *path, size_t slab) {
  if (image->source == NULL && slab == 0) return image;
  const Source kind = {.read = read_named,
                       .release = release_named,
                       .depth = image->source != NULL ? image->source->depth : 1,
                       .batch = slab};
  Image *opened = image_on_source(image, &kind, sizeof(Named) + strlen(path) + 1);
  if (opened == NULL) return NULL;
  Named *named = (Named *)opened->source;
  named->image = image;
  memcpy(named->path, path, strlen(path) + 1);
  return opened;
}

Image *image_open(const char *path, const ReadOptions *options, const char **name) {
  Image *image = open_path(path, options, name);
  Image *opened = image != NULL && replace_spacing(image, options)
                      ? with_name(image, path, options->slab)
                      : NULL;
  if (opened != NULL) return opened;
  image_free(image);
  (void)fail_reading(path);
  return NULL;
}

Image *image_read(const char *path, const ReadOptions *options, const char **name) {
  Image *opened = image_open(path, options, name);
  if (opened == NULL || opened->source == NULL) return opened;
  Image *image = image_copy(opened);
  image_free(opened);
  return image;
}

bool image_write(const Image *image, const char *path) {
  const ImageFormat *format = format_by_name(path);
  if (format != NULL && format->write != NULL) return format->write(path, image);
  error_set("cannot write '%s': the name gives no known format; brin writes", path);
  append_known_formats(true);
  return false;
}
