// What the files of the HDF5 reader and writer share. The library must be loaded.
#pragma once

#include "io/files/subprocess.h"
#include "io/stores/catalog.h"
#include "io/stores/chunked.h"
#include "io/stores/hdf5_library.h"

#include <sys/queue.h>

// Gives the file's path, and returns the dataset's name, which may be "". Needs no library.
const char *hdf5_split(const char *path, char file[PATH_MAX]);

// Takes no lock. `mode` is H5F_ACC_RDONLY, H5F_ACC_RDWR, or H5F_ACC_EXCL for a new file.
hid_t hdf5_open_file(const char *file, unsigned mode);

// The processor time for work on so many bytes, after which the library is taken to hang.
static inline size_t hdf5_patience(size_t bytes) {
  enum { SECONDS = 20, BYTES_A_SECOND = 1 << 22 }; // far below the slowest filter
  return SECONDS + bytes / BYTES_A_SECOND;
}

#define HDF5_LOST_ON(part) "it is damaged: libhdf5 crashes or hangs on its " part

// The datasets of numbers in and below a group, which is listed as `name`.
bool hdf5_list(hid_t group, const char *name, Catalog *catalog);

hid_t hdf5_native_type(PixelType type);

// The library shares what it knows of a file among all who have it open. This closes the datasets
// whose files have changed, so that those can be opened afresh.
void hdf5_close_stale(void);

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

ChunkFetch hdf5_fetch;

// Takes over `dataset`, and shares the `file` that holds it, if it succeeds.
Image *hdf5_dataset_image(hid_t dataset, File *file, const ReadOptions *options);

// The attributes that name and measure the axes, for cJSON_Delete. Unsound ones are left out.
cJSON *hdf5_read_attributes(hid_t dataset);
bool hdf5_write_attributes(hid_t dataset, const cJSON *attributes);
