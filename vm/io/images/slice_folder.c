#include "io/images/slice_folder.h"

#include "base/error.h"
#include "base/parallel.h"
#include "base/task.h"
#include "base/vector.h"
#include "io/arrays/error_prefix.h"
#include "io/files/input.h"
#include "io/files/path.h"
#include "io/images/png.h"
#include "io/images/tiff.h"

#include <ctype.h>
#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

static const char DIGITS[] = "0123456789";

typedef struct Slice {
  char name[NAME_MAX + 1];
  const ImageFormat *format;
  uint64_t channel; // the number that its name gives, or UINT64_MAX
} Slice;

typedef VECTOR(Slice) SliceList;

static const ImageFormat *format_of(const char *name) {
  if (path_ends_with_any(name, tiff_format.suffixes)) return &tiff_format;
  return path_ends_with_any(name, png_format.suffixes) ? &png_format : NULL;
}

// The number in a word such as "c2", "ch02" or "channel2".
static uint64_t channel_in(const char *name) {
  static const char *const words[] = {"c", "ch", "channel"};
  uint64_t channel = UINT64_MAX;
  for (const char *next = name; *next != '\0'; next++) {
    if (next > name && isalpha((unsigned char)next[-1])) continue;
    for (size_t k = 0; k < sizeof words / sizeof *words; k++) {
      const size_t length = strlen(words[k]);
      if (strncasecmp(next, words[k], length) == 0 && isdigit((unsigned char)next[length]))
        channel = strtoull(next + length, NULL, 10);
    }
  }
  return channel;
}

static int compare_naturally(const char *a, const char *b) {
  while (*a != '\0' || *b != '\0') {
    int order = tolower((unsigned char)*a) - tolower((unsigned char)*b);
    size_t length = 1;
    if (isdigit((unsigned char)*a) && isdigit((unsigned char)*b)) {
      a += strspn(a, "0");
      b += strspn(b, "0");
      length = strspn(a, DIGITS);
      order = (int)length - (int)strspn(b, DIGITS);
      if (order == 0) order = strncmp(a, b, length);
    }
    if (order != 0) return order;
    a += length;
    b += length;
  }
  return 0;
}

static int compare_slices(const void *a, const void *b) {
  const char *first = ((const Slice *)a)->name;
  const char *second = ((const Slice *)b)->name;
  const int order = compare_naturally(first, second);
  return order != 0 ? order : strcmp(first, second);
}

static bool list_slices(DIR *folder, SliceList *slices) {
  bool ok = true;
  for (const struct dirent *entry = readdir(folder); ok && entry != NULL; entry = readdir(folder)) {
    Slice slice = {.format = format_of(entry->d_name), .channel = channel_in(entry->d_name)};
    if (entry->d_name[0] == '.' || slice.format == NULL) continue;
    // A broken link stays, to be reported: the volume would lack a slice.
    struct stat status;
    if (fstatat(dirfd(folder), entry->d_name, &status, 0) == 0 && !S_ISREG(status.st_mode))
      continue;
    (void)snprintf(slice.name, sizeof slice.name, "%s", entry->d_name);
    ok = VECTOR_PUSH(slices, slice);
  }
  if (!ok) return false;
  if (slices->count == 0) return FAIL("it is a folder with no TIFF or PNG slices");
  qsort(slices->items, slices->count, sizeof *slices->items, compare_slices);
  for (size_t k = 1; k < slices->count; k++) {
    if (slices->items[k].format == slices->items[0].format) continue;
    return FAIL("the folder mixes TIFF and PNG slices, such as '%s' and '%s'",
                slices->items[0].name, slices->items[k].name);
  }
  return true;
}

// If the names of the files tell channels apart, keeps the files of the chosen channel. The choice
// is then cleared from `options`, so that it does not apply within each file too.
static bool keep_channel(SliceList *slices, ReadOptions *options) {
  IndexList channels = {0};
  bool ok = true;
  for (size_t k = 0; ok && k < slices->count; k++)
    ok = VECTOR_PUSH(&channels, slices->items[k].channel);
  index_list_sort_unique(&channels);
  if (ok && channels.count > 1 && channels.count < slices->count) {
    size_t chosen = 0;
    size_t kept = 0;
    ok = read_options_channel(options, channels.count, "by the names of its files", &chosen);
    for (size_t k = 0; ok && k < slices->count; k++) {
      if (slices->items[k].channel == channels.items[chosen])
        slices->items[kept++] = slices->items[k];
    }
    slices->count = kept;
    options->has_channel = false;
  }
  VECTOR_FREE(&channels);
  return ok;
}

typedef struct Folder {
  Source source;
  DIR *directory; // the slices are found through it, wherever it or the process moves
  SliceList slices;
  ReadOptions options; // for a slice
  size_t shape[2];
  PixelType type;
} Folder;

static Image *open_slice(const Folder *folder, size_t z) {
  const Slice *slice = &folder->slices.items[z];
  Input *input = input_open_in(dirfd(folder->directory), slice->name);
  Image *image = NULL;
  if (input != NULL) {
    size_t length = 0;
    const uint8_t *head = input_head(input, &length);
    const ImageFormat *other = slice->format == &png_format ? &tiff_format : &png_format;
    const ImageFormat *format = other->recognizes(head, length) ? other : slice->format;
    image = format->read(slice->name, input, &folder->options);
  }
  input_close(input);
  image = image_prefix_errors(image, "slice", slice->name, 0);
  if (image == NULL || image->size == image->shape[0] * image->shape[1]) return image;
  error_set("'%s' is no slice, but a stack of %s: read that file itself", slice->name,
            image_shape_text(image).text);
  image_free(image);
  return NULL;
}

static bool check_alike(const Folder *folder, size_t z, const Image *slice) {
  const Slice *names = folder->slices.items;
  return (memcmp(slice->shape, folder->shape, sizeof folder->shape) == 0 &&
          slice->type == folder->type) ||
         FAIL("its slices differ: '%s' is %zux%zu %s, but '%s' is %zux%zu %s", names[0].name,
              folder->shape[0], folder->shape[1], pixel_type_name(folder->type), names[z].name,
              slice->shape[0], slice->shape[1], pixel_type_name(slice->type));
}

typedef struct Group {
  const Folder *folder;
  size_t first, bytes; // of a slice
  uint8_t *voxels;
} Group;

static bool read_slice(void *context, size_t index) {
  const Group *group = context;
  Image *slice = open_slice(group->folder, group->first + index);
  const bool ok =
      slice != NULL && check_alike(group->folder, group->first + index, slice) &&
      image_read_slices(slice, 0, image_slice_count(slice), group->voxels + index * group->bytes);
  image_free(slice);
  return ok;
}

// It runs as a pass (base/task.h), which hides the progress that each single file reports.
static bool read_slices(Source *source, size_t first, size_t count, void *voxels) {
  const Folder *folder = (Folder *)source;
  const size_t bytes = folder->shape[0] * folder->shape[1] * pixel_type_size(folder->type);
  const size_t step = 8 * (size_t)parallel_threads();
  bool ok = true;
  task_begin_pass();
  for (size_t done = 0; ok && done < count; done += step) {
    Group group = {folder, first + done, bytes, (uint8_t *)voxels + done * bytes};
    ok = task_pass_progress("reading", (double)done / (double)count) &&
         parallel_for("reading", at_most(count - done, step), read_slice, &group);
  }
  task_end_pass();
  return ok;
}

static void release(Source *source) {
  Folder *folder = (Folder *)source;
  closedir(folder->directory);
  VECTOR_FREE(&folder->slices);
}

// The volume takes its type, its geometry and the size of its slices from the first slice.
static Image *stack_slices(Folder *folder, const Image *slice) {
  memcpy(folder->shape, slice->shape, sizeof folder->shape);
  folder->type = slice->type;
  Image layout = *slice;
  layout.dimension = 3;
  layout.shape[2] = folder->slices.count;
  Image *volume = shape_size(3, layout.shape, &layout.size)
                      ? image_on_source(&layout, &folder->source, sizeof *folder)
                      : NULL;
  if (volume == NULL) return NULL;
  folder->source = *volume->source;
  *(Folder *)volume->source = *folder;
  return volume;
}

Image *slice_folder_open(const char *path, const ReadOptions *options) {
  Folder folder = {.source = {.read = read_slices, .release = release},
                   .directory = opendir(path),
                   .options = *options};
  if (folder.directory == NULL) {
    (void)file_fail();
    return NULL;
  }
  const bool listed = list_slices(folder.directory, &folder.slices) &&
                      keep_channel(&folder.slices, &folder.options);
  Image *slice = listed ? open_slice(&folder, 0) : NULL;
  Image *volume = slice != NULL ? stack_slices(&folder, slice) : NULL;
  image_free(slice);
  if (volume == NULL) release(&folder.source);
  return volume;
}
