// Reading a compressed stream at any position.
//
// A gzip or bzip2 stream can only be decoded forwards from its start, but a lazy image is read in
// any order. So an Unpacker keeps *checkpoints*: copies of the decoder, taken as it first passes
// each multiple of a *spacing* in the unpacked content. A read continues from where the decoder is,
// or restarts from the last checkpoint before the position. Reading in order thus decodes each byte
// once.
//
// Checkpoint k always lies at k times the spacing. When there are 256, every other one is dropped
// and the spacing doubles, which bounds their memory.
//
// An Unpacker serves one thread at a time. An error gives the cause alone.
#pragma once

#include "io/files/file.h"

// No stream unpacks to more than so many bytes for each of its own.
enum { BEST_DEFLATE_RATIO = 1032, BEST_BZIP2_RATIO = 1 << 22 };

// The decoder of one kind of compression.
typedef struct Codec {
  // A decoder for the stream at `offset`. The file must outlive it.
  void *(*start)(File *file, uint64_t offset);
  // Gives up to `count` bytes, and none only at the end, where it has checked the checksum.
  bool (*decode)(void *decoder, uint8_t *bytes, size_t count, size_t *got);
  // A decoder that goes on from the same place, and is small until it is used.
  void *(*copy)(void *decoder);
  void (*release)(void *decoder);
} Codec;

extern const Codec deflate_codec; // gzip or zlib, in unpack_deflate.c
extern const Codec bzip2_codec;   // in unpack_bzip2.c

typedef struct Unpacker Unpacker;

Unpacker *unpacker_new(const Codec *codec, File *file, uint64_t offset);
void unpacker_free(Unpacker *unpacker);

// Gives fewer bytes only where the content ends.
bool unpacker_read(Unpacker *unpacker, uint64_t position, void *bytes, size_t count, size_t *got);

// Decodes to the end of the stream, which verifies its checksum, and gives the length of the
// content. It stops early once the length reaches `most`.
bool unpacker_finish(Unpacker *unpacker, uint64_t most, uint64_t *length);
