// The file of a saved object: a header, the content compressed with zstd, and checksums. Also the
// little-endian numbers in the content. docs/saving.md gives the format.
#pragma once

#include "base/vector.h"

#include <string.h>

enum { SAVED_VERSION = 2 }; // the latest

typedef VECTOR(uint8_t) SavedBytes;

// Bytes that are yet to be read. The caller of saved_take checks the length first.
typedef struct SavedSpan {
  const uint8_t *at;
  size_t length;
} SavedSpan;

// Collects the content of a file. It compresses as it goes, so the uncompressed content is never
// all in memory. Start it zeroed.
typedef struct SavedWriter {
  SavedBytes block, file;
  uint64_t length;
} SavedWriter;

bool saved_add(SavedWriter *writer, SavedSpan content);
bool saved_write(SavedWriter *writer, const char *path, uint32_t version);
void saved_writer_free(SavedWriter *writer);

// Fills an empty vector, which the caller frees. `limit` bounds its length; zero is the default.
bool saved_read(const char *path, uint64_t limit, SavedBytes *content, uint32_t *version);

// The room must be reserved.
static inline void saved_put(SavedBytes *bytes, uint64_t value, size_t width) {
  for (size_t k = 0; k < width; k++) bytes->items[bytes->count++] = (uint8_t)(value >> 8 * k);
}

static inline uint64_t saved_take(SavedSpan *span, size_t width) {
  uint64_t value = 0;
  for (size_t k = 0; k < width; k++) value |= (uint64_t)span->at[k] << 8 * k;
  span->at += width;
  span->length -= width;
  return value;
}

static inline void saved_put_reals(SavedBytes *bytes, const double *values, size_t count) {
  for (size_t k = 0; k < count; k++) {
    uint64_t bits = 0;
    memcpy(&bits, &values[k], sizeof bits);
    saved_put(bytes, bits, sizeof bits);
  }
}

static inline void saved_take_reals(SavedSpan *span, double *values, size_t count) {
  for (size_t k = 0; k < count; k++) {
    const uint64_t bits = saved_take(span, sizeof bits);
    memcpy(&values[k], &bits, sizeof bits);
  }
}
