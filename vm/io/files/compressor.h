// The compression of blocks of a known size, such as chunks. libdeflate is much faster than zlib
// on these, but cannot stream.
#pragma once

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

typedef struct Packed {
  void *bytes; // for memory_free
  size_t size;
} Packed;

// By the names that Zarr gives them. The error lists the known ones.
bool compressor_named(const char *name, Compressor *compressor);

// Whether `size` bytes can pack to `stored`. Ask before making room for a stored chunk.
bool compressor_could_make(Compressor compressor, size_t stored, size_t size);

// Fails unless the result has exactly `size` bytes.
bool compressor_unpack(Compressor compressor, const Packed *packed, void *bytes, size_t size);

// With a checksum. Only for COMPRESSOR_ZSTD and COMPRESSOR_ZLIB.
bool compressor_pack(Compressor compressor, const void *bytes, size_t size, Packed *packed);
