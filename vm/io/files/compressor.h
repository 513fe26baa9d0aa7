// The compression of blocks of a known size, such as chunks. libdeflate is much faster than zlib
// on these, but cannot stream.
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

// Whether `size` bytes can pack to `stored`. Ask before making room for a stored chunk.
bool compressor_check_size(Compressor compressor, size_t stored, size_t size);

// Fails unless the result has exactly `size` bytes.
bool compressor_decompress(Compressor compressor, const Buffer *packed, void *bytes, size_t size);

// With a checksum. Only for COMPRESSOR_ZSTD and COMPRESSOR_ZLIB.
bool compressor_compress(Compressor compressor, const void *bytes, size_t size, Buffer *packed);
