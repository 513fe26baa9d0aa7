// The content of a compressed stream, read at any place. Reading on costs one pass in all, and
// going back starts from a checkpoint. The errors give the cause alone.
#pragma once

#include "io/files/file.h"

// No stream unpacks to more than so many bytes for each of its own.
enum { BEST_DEFLATE_RATIO = 1032, BEST_BZIP2_RATIO = 1 << 22 };

typedef struct Codec {
  // A decoder for the stream at `offset`. The file must outlive it.
  void *(*start)(File *file, uint64_t offset);
  // Gives up to `count` bytes, and none only at the end, where it has checked the checksum.
  bool (*decode)(void *decoder, uint8_t *bytes, size_t count, size_t *got);
  // A decoder that goes on from the same place, and is small until it is used.
  void *(*copy)(void *decoder);
  void (*release)(void *decoder);
} Codec;

extern const Codec deflate_codec; // gzip or zlib
extern const Codec bzip2_codec;

typedef struct Unpacker Unpacker;

Unpacker *unpacker_new(const Codec *codec, File *file, uint64_t offset);
void unpacker_free(Unpacker *unpacker);

// Gives fewer bytes only where the content ends.
bool unpacker_read(Unpacker *unpacker, uint64_t position, void *bytes, size_t count, size_t *got);

// Goes to the end, where the checksum is, or gives up once the length has reached `most`.
bool unpacker_finish(Unpacker *unpacker, uint64_t most, uint64_t *length);
