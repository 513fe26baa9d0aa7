// Compressing and decompressing a block of known size in one call, as for the chunks of HDF5 and
// Zarr. It uses libdeflate, which is much faster than zlib but cannot stream.
#pragma once

#include "io/files/buffer.h"

#include <stdbool.h>
#include <stddef.h>

typedef enum Compressor {
  COMPRESSOR_NONE,
  COMPRESSOR_BLOSC,
  COMPRESSOR_ZSTD,
  COMPRESSOR_GZIP,
  COMPRESSOR_ZLIB,
  COMPRESSOR_BZ2
} Compressor;

enum { DEFLATE_LEVEL = 2 };

// By the names that Zarr gives them. The error lists the known ones.
bool compressor_by_name(const char *name, Compressor *compressor);

// Fails unless `size` bytes could compress to `stored` bytes. Call it before allocating for a
// stored chunk, so that a false size takes no memory.
bool compressor_check_size(Compressor compressor, size_t stored, size_t size);

// Fails unless the result has exactly `size` bytes.
bool compressor_decompress(Compressor compressor, const Buffer *packed, void *bytes, size_t size);

// Allocates the result, which has a checksum. Only for COMPRESSOR_ZSTD and COMPRESSOR_ZLIB.
bool compressor_compress(Compressor compressor, const void *bytes, size_t size, Buffer *packed);
