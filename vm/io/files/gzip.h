// Compressing to gzip on all threads. Pieces are deflated on their own and joined into one member,
// since some viewers read only the first member of a file.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define ZLIB_CONST
#include <zlib.h>

enum { GZIP_PIECE = 1 << 19 };

// Takes the next bytes of a stream.
typedef bool WriteBytes(void *context, const void *bytes, size_t count);

// A stream that is being written. Set `write_bytes` and `context`, and zero the rest.
typedef struct Gzip {
  WriteBytes *write_bytes;
  void *context;
  uint32_t checksum;
  uint64_t length;
} Gzip;

bool gzip_begin(Gzip *gzip);

// Each call starts a new piece, so small writes compress poorly.
bool gzip_write(Gzip *gzip, const void *bytes, size_t count);
bool gzip_end(Gzip *gzip);

static inline bool gzip_starts(const uint8_t bytes[2]) {
  return bytes[0] == 0x1f && bytes[1] == 0x8b;
}

// Makes a zlib stream allocate through base/memory.h.
void gzip_use_engine_memory(z_stream *stream);
