#include "io/arrays/voxel_storage.h"

#include "base/error.h"
#include "base/task.h"
#include "io/arrays/array_source.h"
#include "io/arrays/error_prefix.h"
#include "io/files/path.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>

enum { POLL_EVERY = 1 << 15 };

static bool seek(FILE *file, uint64_t position) {
  return fseeko(file, (off_t)position, SEEK_SET) == 0 || FAIL("%s", strerror(errno));
}

// The bytes of a file from `start` on.
typedef struct Extent {
  uint64_t start, length;
} Extent;

static bool skip_to_extent(const VoxelStorage *storage, FILE *file, Extent *extent) {
  for (int64_t line = 0; line < storage->lines;) {
    const int byte = getc_unlocked(file);
    if (byte == EOF) return FAIL("the file is cut off: it ends within the lines to skip");
    line += byte == '\n';
  }
  extent->start = (uint64_t)ftello(file) + (uint64_t)storage->file_skip;
  if (fseeko(file, 0, SEEK_END) != 0) return FAIL("%s", strerror(errno));
  const uint64_t size = (uint64_t)ftello(file);
  extent->length = size - extent->start;
  return input_suffices(extent->start, "holds", size);
}

static Image *open_binary(const VoxelStorage *storage, const Array *array, FILE *file,
                          Extent extent) {
  static const Codec *const codecs[] = {
      [ENCODING_DEFLATE] = &deflate_codec, [ENCODING_BZIP2] = &bzip2_codec};
  // A file that had to be converted is in memory.
  if (fileno(file) < 0) {
    error_set("its header is not plain text with line feeds, as it must be before binary voxels");
    return NULL;
  }
  Input *input = input_within(file_adopt(fcntl(fileno(file), F_DUPFD_CLOEXEC, 0)), extent.start,
                              codecs[storage->encoding], storage->exact);
  uint64_t length = 0;
  Image *image = NULL;
  if (input != NULL && storage->skip >= 0) {
    image = array_open(array, input, (uint64_t)storage->skip);
  } else if (input != NULL && input_expect(input, array->bytes) && input_measure(input, &length) &&
             input_suffices(array->bytes,
                            storage->encoding == ENCODING_RAW ? "holds" : "unpacks to", length)) {
    image = array_open(array, input, length - array->bytes);
  }
  input_close(input);
  return image;
}

static int next_visible(FILE *file) {
  int byte = getc_unlocked(file);
  while (isspace(byte)) byte = getc_unlocked(file);
  return byte;
}

static bool read_hex(FILE *file, uint8_t *bytes, size_t count) {
  for (size_t k = 0; k < 2 * count; k++) {
    const int digit = next_visible(file);
    if (digit == EOF) return input_suffices(count, "holds", k / 2);
    if (!isxdigit(digit)) return FAIL("its voxels are not all hexadecimal digits");
    bytes[k / 2] =
        (uint8_t)(bytes[k / 2] << 4 | (isdigit(digit) ? digit - '0' : tolower(digit) - 'a' + 10));
    if (k % POLL_EVERY == 0 && !task_continues()) return false;
  }
  return true;
}

static bool read_text(FILE *file, Image *stored) {
  for (size_t k = 0; k < stored->size; k++) {
    char word[400];
    size_t length = 0;
    for (int byte = next_visible(file); byte != EOF && !isspace(byte); byte = getc_unlocked(file)) {
      if (length + 1 == sizeof word || !isprint(byte))
        return FAIL("its voxels are not numbers in text");
      word[length++] = (char)byte;
    }
    if (length == 0) {
      return FAIL("the file is cut off: its header promises %zu numbers, but it holds %zu",
                  stored->size, k);
    }
    word[length - (length > 1 && word[length - 1] == ',')] = '\0';
    char *end = NULL;
    // Rounding twice could miss the nearest double.
    const PixelValue value =
        stored->type == PIXEL_FLOAT64 ? strtod(word, &end) : strtold(word, &end);
    if (*end != '\0') return FAIL("its voxel '%.40s' is not a number", word);
    if (!pixel_type_check(stored->type, value) || !task_continues()) return false;
    image_set(stored, k, value);
  }
  return next_visible(file) == EOF ||
         FAIL("it holds more than the %zu numbers that its header promises", stored->size);
}

static bool find_text(const VoxelStorage *storage, const Array *array, FILE *file, Extent extent) {
  if (storage->skip < 0)
    return FAIL("the header is corrupt: text cannot be found from the end of the file");
  const uint64_t least = storage->encoding == ENCODING_TEXT ? array->count : array->bytes;
  return input_suffices((uint64_t)storage->skip + least, "holds", extent.length) &&
         seek(file, extent.start + (uint64_t)storage->skip);
}

static Image *open_here(const VoxelStorage *storage, const Array *array, FILE *file) {
  Extent extent;
  const bool numbers = storage->encoding == ENCODING_TEXT;
  if (!skip_to_extent(storage, file, &extent)) return NULL;
  if (!numbers && storage->encoding != ENCODING_HEX)
    return open_binary(storage, array, file, extent);
  Image *stored =
      find_text(storage, array, file, extent) ? image_new(1, &array->count, array->type) : NULL;
  const bool ok = stored != NULL &&
                  (numbers ? read_text(file, stored) : read_hex(file, stored->data, array->bytes));
  Array decoded = *array;
  if (numbers) decoded.big_endian = HOST_BIG_ENDIAN;
  Image *image = ok ? array_arrange(&decoded, stored->data) : NULL;
  image_free(stored);
  return image;
}

FILE *open_regular_file(const char *path) {
  struct stat status;
  if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) {
    error_set("it is %s, not a file", S_ISDIR(status.st_mode) ? "a folder" : "a pipe or device");
    return NULL;
  }
  FILE *file = fopen(path, "rbe");
  if (file == NULL) (void)file_fail();
  return file;
}

static Image *open_file(const VoxelStorage *storage, const Array *array, const char *path) {
  FILE *file = open_regular_file(path);
  if (file == NULL) return NULL;
  Image *image = open_here(storage, array, file);
  (void)fclose(file);
  return image;
}

Image *voxel_storage_open(const VoxelStorage *storage, const Array *array, const char *path,
                          FILE *header) {
  const char *name = storage->name;
  if (name == NULL) return open_here(storage, array, header);
  if (strcmp(name, "LIST") == 0 || strncmp(name, "LIST ", 5) == 0 ||
      (strchr(name, '%') != NULL && isdigit((unsigned char)name[strlen(name) - 1]))) {
    error_set("its voxels are spread over several files, which brin does not read: join them with "
              "plastimatch convert --input FILE --output-img out.nrrd");
    return NULL;
  }
  char detached[2 * PATH_MAX];
  (void)snprintf(detached, sizeof detached, "%.*s%s", name[0] == '/' ? 0 : path_folder_length(path),
                 path, name);
  return image_prefix_errors(open_file(storage, array, detached), "its voxel file", detached, 0);
}

Image *raw_image_open(const char *path, const ReadOptions *options) {
  Array array = {
      .type = options->type, .big_endian = options->big_endian, .geometry = geometry_default()};
  for (int axis = 0; axis < options->dimension; axis++)
    array_add_axis(&array, options->shape[axis], axis);
  const VoxelStorage storage = {.encoding =
                                    path_ends_with(path, ".gz") ? ENCODING_DEFLATE : ENCODING_RAW,
                                .skip = (int64_t)options->offset,
                                .exact = true};
  return array_prepare(&array, options) ? open_file(&storage, &array, path) : NULL;
}
