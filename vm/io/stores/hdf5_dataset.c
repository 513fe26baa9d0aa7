// One dataset as an image. The library serves one thread at a time, so the usual filters, gzip and
// shuffle, are undone outside it.
#include "io/stores/hdf5_parts.h"

#include "base/error.h"
#include "base/memory.h"

#include <sys/queue.h>

typedef struct Dataset {
  ChunkSource store;
  hid_t identifier;
  File *file;
  LIST_ENTRY(Dataset) links;
  bool plain, big_endian; // plain: it has a pixel type, but for the byte order
  // The bit of each usual filter in a chunk's mask, or 0. All are 0 where only the library can tell
  // what a chunk holds: without filters, or with others.
  uint32_t shuffle, deflate, checksum;
  size_t width; // of a stored number
} Dataset;

static LIST_HEAD(, Dataset) open_datasets;

hid_t hdf5_native_type(PixelType type) {
  const hid_t *const types[PIXEL_TYPE_COUNT] = {
      h5.H5T_NATIVE_UINT8_g,  h5.H5T_NATIVE_INT8_g,  h5.H5T_NATIVE_UINT16_g, h5.H5T_NATIVE_INT16_g,
      h5.H5T_NATIVE_UINT32_g, h5.H5T_NATIVE_INT32_g, h5.H5T_NATIVE_UINT64_g, h5.H5T_NATIVE_INT64_g,
      h5.H5T_NATIVE_FLOAT_g,  h5.H5T_NATIVE_DOUBLE_g};
  return *types[type];
}

static bool choose_type(hid_t stored, PixelType *type) {
  const H5T_class_t kind = h5.H5Tget_class(stored);
  const size_t width = h5.H5Tget_size(stored);
  if (kind == H5T_FLOAT && width <= sizeof(long double)) {
    *type = width <= sizeof(float) ? PIXEL_FLOAT32 : PIXEL_FLOAT64;
    return true;
  }
  if (kind == H5T_INTEGER && width <= sizeof(uint64_t)) {
    *type = h5.H5Tget_sign(stored) == H5T_SGN_NONE ? PIXEL_UINT8 : PIXEL_INT8;
    while (pixel_type_size(*type) < width) *type += PIXEL_UINT16 - PIXEL_UINT8;
    return true;
  }
  const char *what = kind == H5T_COMPOUND ? "records or complex numbers" : "values of another kind";
  return FAIL("it holds %s; brin needs one real number a voxel",
              kind == H5T_STRING ? "text" : what);
}

// Whether the type is the native one, but for its byte order.
static bool is_plain(hid_t stored, PixelType type) {
  const hid_t native = h5.H5Tcopy(hdf5_native_type(type));
  const bool plain =
      h5.H5Tset_order(native, h5.H5Tget_order(stored)) >= 0 && h5.H5Tequal(stored, native) > 0;
  hdf5_drop(native);
  return plain;
}

// h5py's bool is an enumeration of FALSE and TRUE on int8.
static bool read_type(Dataset *dataset) {
  PixelType *type = &dataset->store.array.type;
  const hid_t stored = h5.H5Dget_type(dataset->identifier);
  if (!hdf5_ok(stored)) return false;
  const hid_t base = h5.H5Tget_class(stored) == H5T_ENUM ? h5.H5Tget_super(stored) : -1;
  const bool ok = choose_type(base >= 0 ? base : stored, type);
  dataset->plain = ok && is_plain(base >= 0 ? base : stored, *type);
  dataset->big_endian = h5.H5Tget_order(stored) == H5T_ORDER_BE;
  dataset->width = h5.H5Tget_size(stored);
  if (base >= 0 && *type == PIXEL_INT8 && h5.H5Tget_nmembers(stored) == 2 &&
      h5.H5Tget_member_index(stored, "TRUE") >= 0)
    *type = PIXEL_UINT8;
  hdf5_drop(base);
  hdf5_drop(stored);
  return ok;
}

static bool read_shape(Dataset *dataset) {
  Chunked *array = &dataset->store.array;
  hsize_t lengths[H5S_MAX_RANK];
  hsize_t limits[H5S_MAX_RANK];
  const hid_t space = h5.H5Dget_space(dataset->identifier);
  array->rank = h5.H5Sget_simple_extent_dims(space, lengths, limits);
  const bool ok = hdf5_ok(array->rank);
  hdf5_drop(space);
  if (array->rank > ARRAY_MAX_RANK)
    return FAIL("it has more than %d dimensions", IMAGE_MAX_DIMENSION);
  for (int k = 0; k < array->rank; k++) {
    if (lengths[k] > limits[k])
      return FAIL("its metadata is corrupt: its shape exceeds its own limit");
    array->axes[k].length = lengths[k];
  }
  return ok;
}

static bool read_filters(Dataset *dataset, hid_t creation) {
  const int count = h5.H5Pget_nfilters(creation);
  bool usual = true;
  for (int k = 0; k < count; k++) {
    char name[40] = "";
    const H5Z_filter_t filter =
        h5.H5Pget_filter2(creation, (unsigned)k, NULL, NULL, NULL, sizeof name, name, NULL);
    const uint32_t bit = UINT32_C(1) << k % H5Z_MAX_NFILTERS;
    if (filter == H5Z_FILTER_SHUFFLE && (dataset->shuffle | dataset->deflate) == 0) {
      dataset->shuffle = bit;
    } else if (filter == H5Z_FILTER_DEFLATE && dataset->deflate == 0) {
      dataset->deflate = bit;
    } else if (filter == H5Z_FILTER_FLETCHER32 && dataset->checksum == 0) {
      dataset->checksum = bit;
    } else {
      usual = false;
    }
    if (h5.H5Zfilter_avail(filter) > 0) continue;
    return FAIL("it needs the filter '%s' (number %d), which libhdf5 lacks here: install its "
                "plug-in and set HDF5_PLUGIN_PATH, or store the dataset with gzip",
                name, filter);
  }
  unsigned unfiltered_edges = 0;
  if (h5.H5Pget_layout(creation) != H5D_CHUNKED ||
      h5.H5Pget_chunk_opts(creation, &unfiltered_edges) < 0 || unfiltered_edges != 0 || !usual)
    dataset->shuffle = dataset->deflate = dataset->checksum = 0;
  return true;
}

// What is not stored in chunks is read in runs of about this many voxels.
static void cut_into_runs(Chunked *array) {
  size_t room = 1 << 18;
  for (int k = array->rank - 1; k >= 0; k--) {
    StoredAxis *axis = &array->axes[k];
    axis->chunk = axis->length > 0 && axis->length < room ? axis->length : room;
    room /= axis->chunk;
  }
}

// A size of 0 means that nothing was written, or that other files hold the voxels.
static bool check_room(const Dataset *dataset) {
  const Chunked *array = &dataset->store.array;
  const hsize_t stored = h5.H5Dget_storage_size(dataset->identifier);
  double needed = (double)dataset->width;
  for (int k = 0; k < array->rank; k++) needed *= (double)array->axes[k].length;
  return stored == 0 || (double)stored >= needed ||
         FAIL("it holds %zu bytes, where its shape and type need %.0f", (size_t)stored, needed);
}

static bool read_storage(Dataset *dataset) {
  Chunked *array = &dataset->store.array;
  const hid_t creation = h5.H5Dget_create_plist(dataset->identifier);
  if (!hdf5_ok(creation)) return false;
  bool ok = read_filters(dataset, creation);
  if (h5.H5Pget_layout(creation) == H5D_CHUNKED) {
    hsize_t sides[ARRAY_MAX_RANK] = {0};
    ok = ok && (h5.H5Pget_chunk(creation, ARRAY_MAX_RANK, sides) == array->rank ||
                FAIL("its metadata is corrupt: its chunks and its shape differ in dimension"));
    for (int k = 0; k < array->rank; k++) array->axes[k].chunk = sides[k];
  } else {
    ok = ok && check_room(dataset);
    cut_into_runs(array);
  }
  hdf5_drop(creation);
  return ok;
}

static bool read_by_library(const Dataset *dataset, const hsize_t *corner, void *voxels) {
  static const hsize_t zeros[ARRAY_MAX_RANK] = {0};
  const Chunked *array = &dataset->store.array;
  hsize_t sides[ARRAY_MAX_RANK];
  hsize_t lengths[ARRAY_MAX_RANK];
  for (int k = 0; k < array->rank; k++) {
    const hsize_t rest = array->axes[k].length - corner[k];
    sides[k] = array->axes[k].chunk;
    lengths[k] = rest < sides[k] ? rest : sides[k];
  }
  hdf5_silence();
  const hid_t from = h5.H5Dget_space(dataset->identifier);
  const hid_t to = h5.H5Screate_simple(array->rank, sides, NULL);
  const bool ok =
      hdf5_ok(h5.H5Sselect_hyperslab(from, H5S_SELECT_SET, corner, NULL, lengths, NULL)) &&
      hdf5_ok(h5.H5Sselect_hyperslab(to, H5S_SELECT_SET, zeros, NULL, lengths, NULL)) &&
      hdf5_ok(h5.H5Dread(dataset->identifier, hdf5_native_type(array->type), to, from, H5P_DEFAULT,
                         voxels));
  hdf5_drop(to);
  hdf5_drop(from);
  return ok;
}

// A chunk as it is in the file.
typedef struct RawChunk {
  Packed packed;    // without bytes where the library alone reads it
  uint32_t filters; // the bits of those that it went through
} RawChunk;

static bool read_raw(const Dataset *dataset, const hsize_t *corner, RawChunk *raw) {
  const uint32_t filters = dataset->shuffle | dataset->deflate | dataset->checksum;
  const Compressor compressor = dataset->deflate != 0 ? COMPRESSOR_ZLIB : COMPRESSOR_NONE;
  hsize_t stored = 0;
  uint32_t skipped = 0;
  hdf5_silence();
  if (filters == 0 || h5.H5Dget_chunk_storage_size(dataset->identifier, corner, &stored) < 0 ||
      stored == 0)
    return true;
  const bool ok = packed_reserve(&raw->packed, compressor, stored,
                                 dataset->store.array.chunk_size * dataset->width) &&
                  hdf5_ok(h5.H5Dread_chunk(dataset->identifier, H5P_DEFAULT, corner, &skipped,
                                           raw->packed.bytes));
  raw->filters = filters & ~skipped;
  return ok;
}

// Undoes gzip. This also checks the size, which the library does not: it reads past a short chunk.
static bool unpack(const Dataset *dataset, RawChunk raw, uint8_t **bytes) {
  const size_t checksum = raw.filters & dataset->checksum ? sizeof(uint32_t) : 0;
  const bool deflated = raw.filters & dataset->deflate;
  size_t size = dataset->store.array.chunk_size * dataset->width;
  if (deflated && dataset->checksum > dataset->deflate) {
    if (raw.packed.size <= checksum) return FAIL("it is cut off");
    raw.packed.size -= checksum;
  } else {
    size += checksum;
  }
  *bytes = memory_new(size, 1);
  return *bytes != NULL &&
         compressor_unpack(deflated ? COMPRESSOR_ZLIB : COMPRESSOR_NONE, &raw.packed, *bytes, size);
}

// Makes the voxels from what `unpack` gave, which it may take over, or else has the library do so.
static bool make_voxels(const Dataset *dataset, const hsize_t *corner, uint32_t filters,
                        uint8_t **bytes, void **voxels) {
  const size_t width = pixel_type_size(dataset->store.array.type);
  const size_t count = dataset->store.array.chunk_size;
  const bool ours = *bytes != NULL && dataset->plain && dataset->checksum == 0;
  const bool shuffled = filters & dataset->shuffle;
  *voxels = ours && !shuffled ? *bytes : memory_zeroed(count, width);
  if (*voxels == NULL) return false;
  if (!ours) {
    bool ok = false;
#pragma omp critical(hdf5)
    ok = read_by_library(dataset, corner, *voxels);
    return ok;
  }
  if (!shuffled) *bytes = NULL;
  for (size_t byte = 0; shuffled && byte < width; byte++)
    copy_row((uint8_t *)*voxels + byte, width, *bytes + byte * count, 1, count, 1);
  array_decode(*voxels, count, width, CODING_PLAIN, dataset->big_endian);
  return true;
}

static bool fetch(const ChunkSource *store, const size_t *place, void **voxels) {
  const Dataset *dataset = (const Dataset *)store;
  const Chunked *array = &store->array;
  hsize_t corner[ARRAY_MAX_RANK] = {0};
  for (int k = 0; k < array->rank; k++) corner[k] = place[k] * array->axes[k].chunk;
  RawChunk raw = {.filters = 0};
  uint8_t *bytes = NULL;
  bool ok = false;
#pragma omp critical(hdf5)
  ok = read_raw(dataset, corner, &raw);
  ok = ok && (raw.packed.bytes == NULL || unpack(dataset, raw, &bytes));
  memory_free(raw.packed.bytes);
  ok = ok && make_voxels(dataset, corner, raw.filters, &bytes, voxels);
  memory_free(bytes);
  if (!file_unchanged(dataset->file)) return false;
  if (ok) return true;
  error_set("): %s", error_message());
  for (int k = array->rank - 1; k >= 0; k--)
    error_set("%s%zu%s", k > 0 ? ", " : "the chunk at (", (size_t)corner[k], error_message());
  return false;
}

static void release(ChunkSource *store) {
  Dataset *dataset = (Dataset *)store;
  LIST_REMOVE(dataset, links);
  hdf5_drop(dataset->identifier);
  file_close(dataset->file);
}

void hdf5_close_stale(void) {
  for (Dataset *dataset = LIST_FIRST(&open_datasets); dataset != NULL;
       dataset = LIST_NEXT(dataset, links)) {
    if (file_unchanged(dataset->file)) continue;
    hdf5_drop(dataset->identifier);
    dataset->identifier = H5I_INVALID_HID;
  }
}

Image *hdf5_dataset_image(hid_t dataset, File *file, const ReadOptions *options) {
  Dataset opened = {.store = {.fetch = fetch, .release = release}, .identifier = dataset};
  if (!read_type(&opened) || !read_shape(&opened) || !read_storage(&opened)) return NULL;
  cJSON *attributes = hdf5_read_attributes(dataset);
  const bool ok = attributes != NULL && chunked_prepare(&opened.store.array, attributes, options);
  cJSON_Delete(attributes);
  Image *image = ok ? chunked_image(&opened.store, sizeof opened) : NULL;
  if (image == NULL) return NULL;
  Dataset *kept = (Dataset *)image->source;
  kept->file = file_share(file);
  LIST_INSERT_HEAD(&open_datasets, kept, links);
  return image;
}
