// Reading the chunks of an HDF5 dataset.
//
// The filters, conversions and indexes of libhdf5 all trust the file, so they run in the child
// process. The child serves one thread at a time. To let all threads work, it sends chunks with the
// *usual filters*, gzip and shuffle, as they are stored, and those filters are undone here. It
// decodes any other chunk itself.
#pragma once

#include "io/files/file.h"
#include "io/stores/chunked.h"
#include "io/stores/hdf5_library.h"

#include <sys/queue.h>

typedef struct Hdf5Dataset {
  ChunkSource store;
  hid_t identifier;
  File *file;
  LIST_ENTRY(Hdf5Dataset) links;
  bool plain, big_endian; // plain: stored as a pixel type, in either byte order
  // The bit of each of these filters in a chunk's mask, or 0 if the dataset lacks it. All are 0 if
  // chunks are not fetched as stored: where there are no filters, or there are others.
  uint32_t shuffle, deflate, checksum;
  PixelType read_as; // the type that libhdf5 is asked for, whose bits are the voxels
  size_t width;      // of a stored number
} Hdf5Dataset;

ChunkFetch hdf5_fetch;
