#include "io/stores/zarr_array.h"

#include "base/error.h"
#include "base/memory.h"
#include "io/arrays/numpy.h"
#include "io/stores/chunked.h"
#include "io/stores/chunked_geometry.h"
#include "io/stores/chunked_layout.h"
#include "io/stores/zarr_ome.h"
#include "io/stores/zarr_path.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct ZarrArray {
  ChunkSource store;
  DIR *folder;
  Compressor compressor;
  char separator;
  PixelType stored_type;
  ArrayCoding coding;
  bool big_endian;
} ZarrArray;

static bool refuse(const char *key, const char *wanted) {
  return FAIL("its .zarray is corrupt: '%s' must be %s", key, wanted);
}

int zarr_lengths(const cJSON *metadata, const char *key, size_t lengths[ARRAY_MAX_RANK]) {
  double numbers[ARRAY_MAX_RANK];
  int count = json_numbers(json_field(metadata, key), ARRAY_MAX_RANK, numbers);
  for (int k = 0; k < count; k++) {
    if (numbers[k] < 0 || numbers[k] >= 1e15 || numbers[k] != floor(numbers[k])) count = -1;
    if (count > 0) lengths[k] = (size_t)numbers[k];
  }
  if (count < 0) (void)refuse(key, "a list of at most 8 lengths, each below 10^15");
  return count;
}

static bool read_grid(const cJSON *metadata, ChunkedArray *array) {
  size_t shape[ARRAY_MAX_RANK] = {0};
  size_t chunks[ARRAY_MAX_RANK] = {0};
  array->rank = zarr_lengths(metadata, "shape", shape);
  const int sides = array->rank >= 0 ? zarr_lengths(metadata, "chunks", chunks) : -1;
  if (sides < 0) return false;
  if (sides != array->rank) return refuse("chunks", "as long as 'shape'");
  for (int k = 0; k < array->rank; k++)
    array->axes[k] = (StoredAxis){.length = shape[k], .chunk = chunks[k]};
  const char *order = json_text(json_field(metadata, "order"));
  array->fortran = strcmp(order, "F") == 0;
  return array->fortran || strcmp(order, "C") == 0 || refuse("order", "\"C\" or \"F\"");
}

static bool read_type(const cJSON *type, ZarrArray *zarr) {
  const char *name = cJSON_IsArray(type) ? "[" : json_text(type);
  if (*name == '\0') return refuse("dtype", "a type such as \"<u2\"");
  if (!numpy_type_read(name, &zarr->stored_type, &zarr->coding, &zarr->big_endian)) return false;
  zarr->store.array.type = zarr->coding == CODING_HALF ? PIXEL_FLOAT32 : zarr->stored_type;
  return true;
}

static bool read_fill(const cJSON *fill, ChunkedArray *array) {
  char *end = NULL;
  array->fill = cJSON_IsNumber(fill) ? fill->valuedouble : cJSON_IsTrue(fill);
  if (cJSON_IsString(fill)) array->fill = strtold(fill->valuestring, &end);
  const bool number = end != NULL ? end > fill->valuestring && *end == '\0'
                                  : !cJSON_IsArray(fill) && !cJSON_IsObject(fill);
  return (number && pixel_type_holds(array->type, array->fill)) ||
         refuse("fill_value", "a value of its type");
}

#define RECOMPRESS_ADVICE                                                                          \
  ": convert it with zarr-python 2, as in "                                                        \
  "zarr.copy(zarr.open(ARRAY, 'r'), zarr.open_group('out.zarr'), 'data', "                         \
  "compressor=zarr.Blosc(), filters=None)"

static bool read_compressor(const cJSON *metadata, Compressor *compressor) {
  const cJSON *filters = json_field(metadata, "filters");
  if (!json_absent(filters) && !cJSON_IsArray(filters)) return refuse("filters", "a list or null");
  if (cJSON_GetArraySize(filters) > 0) {
    return FAIL("it has the filter '%.40s'; brin reads arrays without filters" RECOMPRESS_ADVICE,
                json_text(json_field(filters->child, "id")));
  }
  const cJSON *stated = json_field(metadata, "compressor");
  if (cJSON_IsNull(stated)) return true;
  const char *name = json_text(json_field(stated, "id"));
  if (*name == '\0') return refuse("compressor", "null, or have an 'id'");
  return compressor_by_name(name, compressor) || FAIL("%s" RECOMPRESS_ADVICE, error_message());
}

// Older writers nest their chunks without saying so.
static bool read_separator(const cJSON *stated, ZarrArray *zarr) {
  const char *text = json_text(stated);
  zarr->separator = text[0];
  if (strcmp(text, ".") == 0 || strcmp(text, "/") == 0) return true;
  if (!json_absent(stated)) return refuse("dimension_separator", "\".\" or \"/\"");
  const struct dirent *entry = readdir(zarr->folder);
  while (entry != NULL && entry->d_name[strspn(entry->d_name, "0123456789")] != '\0')
    entry = readdir(zarr->folder);
  zarr->separator = entry != NULL ? '/' : '.';
  return true;
}

static bool read_metadata(const char *folder, ZarrArray *zarr) {
  cJSON *metadata = json_read(folder, ".zarray");
  if (metadata == NULL) return false;
  ChunkedArray *array = &zarr->store.array;
  const bool ok = (cJSON_GetNumberValue(json_field(metadata, "zarr_format")) == 2 ||
                   refuse("zarr_format", "2")) &&
                  read_grid(metadata, array) && read_type(json_field(metadata, "dtype"), zarr) &&
                  read_fill(json_field(metadata, "fill_value"), array) &&
                  read_compressor(metadata, &zarr->compressor) &&
                  read_separator(json_field(metadata, "dimension_separator"), zarr);
  cJSON_Delete(metadata);
  return ok;
}

IndexText zarr_chunk_name(int rank, const size_t *place, char separator) {
  IndexText name = {""};
  size_t length = 0;
  for (int k = 0; k < rank; k++) {
    if (k > 0) name.text[length++] = separator;
    length += (size_t)snprintf(name.text + length, sizeof name.text - length, "%zu", place[k]);
  }
  return name;
}

static bool load(const ZarrArray *zarr, File *file, size_t size, Buffer *packed) {
  if (file_is_pipe(file)) return FAIL("it is not a file");
  size_t got = 0;
  if (!compressor_check_size(zarr->compressor, file->size, size)) return false;
  *packed = (Buffer){memory_new(file->size, 1), file->size};
  return packed->bytes != NULL && file_read(file, 0, packed->bytes, packed->size, &got) &&
         (got == packed->size || FAIL("it is cut off"));
}

static bool decode(const ZarrArray *zarr, const Buffer *packed, size_t size, void **voxels) {
  const size_t count = zarr->store.array.chunk_size;
  uint8_t *bytes = *voxels = memory_new(count, pixel_type_size(zarr->store.array.type));
  if (bytes == NULL || !compressor_decompress(zarr->compressor, packed, bytes, size)) return false;
  array_decode(bytes, count, size / count, zarr->coding, zarr->big_endian);
  return true;
}

// Leaves NULL for a chunk that was never written.
static bool read_chunk(const ChunkSource *store, const size_t *place, void **voxels) {
  const ZarrArray *zarr = (const ZarrArray *)store;
  const IndexText name = zarr_chunk_name(store->array.rank, place, zarr->separator);
  const int descriptor = openat(dirfd(zarr->folder), name.text, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (descriptor < 0 && errno == ENOENT) {
    return faccessat(dirfd(zarr->folder), ".zarray", F_OK, 0) == 0 ||
           FAIL("it was removed or replaced after it was opened");
  }
  const size_t size = store->array.chunk_size * pixel_type_size(zarr->stored_type);
  Buffer packed = {0};
  File *file = file_adopt(descriptor);
  const bool ok =
      file != NULL && load(zarr, file, size, &packed) && decode(zarr, &packed, size, voxels);
  memory_free(packed.bytes);
  file_close(file);
  return ok || FAIL("chunk %s: %s", name.text, error_message());
}

static bool fetch(const ChunkSource *store, const ChunkPlaces *places, const ChunkReader *reader) {
  bool ok = true;
  for (size_t k = 0; ok && k < places->count; k++) {
    void *voxels = NULL;
    ok = read_chunk(store, places->items[k], &voxels);
    if (ok) chunk_deliver(reader, places->items[k], voxels);
    memory_free(voxels);
  }
  return ok;
}

static void release(ChunkSource *store) {
  closedir(((ZarrArray *)store)->folder);
}

// Leaves the axis as it is, unless `folder` is a readable 1D array of its length.
static bool read_positions(const char *folder, StoredAxis *axis) {
  size_t shape[ARRAY_MAX_RANK] = {0};
  cJSON *metadata = json_read(folder, ".zarray");
  const bool fits = zarr_lengths(metadata, "shape", shape) == 1 && shape[0] == axis->length &&
                    axis->length <= MOST_COORDINATES;
  cJSON_Delete(metadata);
  Image *line = fits ? image_loaded(zarr_array_open(folder, &(ReadOptions){0})) : NULL;
  if (line == NULL) return strstr(error_message(), ERROR_OUT_OF_MEMORY) == NULL;
  double *positions = memory_new(line->size, sizeof *positions);
  cJSON *attributes = positions != NULL ? json_read(folder, ".zattrs") : NULL;
  axis->has_coordinates = attributes != NULL;
  if (axis->has_coordinates) {
    image_get_run(line, 0, line->size, positions);
    axis->coordinates =
        scale_of_coordinates(positions, line->size, json_text(json_field(attributes, "units")));
  }
  cJSON_Delete(attributes);
  memory_free(positions);
  image_free(line);
  return axis->has_coordinates;
}

// xarray keeps the positions along an axis in an array beside this one, named after that axis.
static bool read_coordinates(const char *folder, const cJSON *attributes, ChunkedArray *array) {
  const cJSON *names = json_field(attributes, "_ARRAY_DIMENSIONS");
  if (array->rank < 2 || !cJSON_IsArray(names) || cJSON_GetArraySize(names) != array->rank)
    return true;
  for (int k = 0; k < array->rank; k++) {
    const char *name = json_text(cJSON_GetArrayItem(names, k));
    char path[PATH_MAX];
    if (strchr(name, '/') != NULL ||
        snprintf(path, sizeof path, "%s/../%s", folder, name) >= PATH_MAX ||
        !zarr_has(path, ".zarray") || !zarr_has(path, "../.zgroup"))
      continue;
    error_set("%s", "");
    if (!read_positions(path, &array->axes[k])) return false;
  }
  return true;
}

Image *zarr_array_open(const char *folder, const ReadOptions *options) {
  ZarrArray zarr = {.store = {.fetch = fetch, .release = release}, .folder = opendir(folder)};
  if (zarr.folder == NULL) {
    (void)file_fail();
    return NULL;
  }
  ChunkedArray *array = &zarr.store.array;
  cJSON *attributes = read_metadata(folder, &zarr) ? json_read(folder, ".zattrs") : NULL;
  const bool ok = attributes != NULL && ome_read(folder, array) &&
                  read_coordinates(folder, attributes, array) &&
                  chunked_prepare(array, attributes, options);
  cJSON_Delete(attributes);
  Image *image = ok ? chunked_image(&zarr.store, sizeof zarr) : NULL;
  if (image == NULL) release(&zarr.store);
  return image;
}
