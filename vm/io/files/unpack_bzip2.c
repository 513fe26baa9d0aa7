// The Codec for bzip2. A file holds one or more *members*, each a series of *blocks* that are
// compressed independently and may start at any bit.
//
// libbz2 cannot copy a decoder, as a checkpoint requires. So each block is given to libbz2 as a
// stream of its own. A copy of the decoder is then only a position within a block, and decodes that
// block again from its start.
#include "base/error.h"
#include "base/memory.h"
#include "io/files/unpacker.h"

#include <bzlib.h>

enum { BUFFER = 1 << 15, MARK_BITS = 48, CHECKSUM_BITS = 32 };

static const uint64_t BLOCK_MARK = 0x314159265359;
static const uint64_t END_MARK = 0x177245385090;

typedef struct Bunzipper {
  File *file;
  uint64_t bit;      // of the file, where the block or the next part starts
  uint32_t checksum; // of the member's earlier blocks
  size_t given;      // bytes of this block
  bool started, in_member, ended;
  // The block, once it is loaded.
  bool loaded;
  bz_stream stream;
  size_t decoded; // less than `given` while a copy catches up
  uint32_t block_checksum;
  uint64_t next_bit;
} Bunzipper;

static void *start(File *file, uint64_t offset) {
  return memory_copy(&(Bunzipper){.file = file, .bit = 8 * offset}, 1, sizeof(Bunzipper));
}

static void *copy(void *decoder) {
  Bunzipper *bunzipper = memory_copy(decoder, 1, sizeof *bunzipper);
  if (bunzipper != NULL) bunzipper->loaded = false;
  return bunzipper;
}

static void unload(Bunzipper *bunzipper) {
  if (bunzipper->loaded) BZ2_bzDecompressEnd(&bunzipper->stream);
  bunzipper->loaded = false;
}

static void release(void *decoder) {
  unload(decoder);
  memory_free(decoder);
}

static bool fail_cut(void) {
  return FAIL("the file is cut off: its bzip2 stream ends early");
}

static bool fail_corrupt(void) {
  return FAIL("the bzip2 stream is corrupt");
}

static bool peek(File *file, uint64_t bit, unsigned count, uint64_t *value) {
  uint8_t bytes[8] = {0};
  size_t got = 0;
  if (!file_read(file, bit / 8, bytes, sizeof bytes, &got)) return false;
  uint64_t word = 0;
  for (size_t k = 0; k < sizeof bytes; k++) word = word << 8 | bytes[k];
  *value = word << bit % 8 >> (64 - count);
  return bit % 8 + count <= 8 * got || fail_cut();
}

static bool run(bz_stream *stream, void *input, size_t length, void *output, size_t room) {
  stream->next_in = input;
  stream->avail_in = (unsigned)length;
  stream->next_out = output;
  stream->avail_out = (unsigned)room;
  const int status = BZ2_bzDecompress(stream);
  return status == BZ_OK || (status != BZ_MEM_ERROR && fail_corrupt());
}

// With no room for output, libbz2 takes bytes only up to the one in which the block ends.
static bool feed_block(Bunzipper *bunzipper, uint64_t *end) {
  uint8_t bytes[BUFFER] = "BZh9";
  if (!run(&bunzipper->stream, bytes, 4, NULL, 0)) return false;
  const unsigned shift = bunzipper->bit % 8;
  for (*end = bunzipper->bit; bunzipper->stream.avail_in == 0;) {
    size_t got = 0;
    if (!file_read(bunzipper->file, *end / 8, bytes, BUFFER, &got)) return false;
    if (got < 2) return fail_cut();
    for (size_t k = 0; k + 1 < got; k++)
      bytes[k] = (uint8_t)(bytes[k] << shift | bytes[k + 1] >> (8 - shift));
    if (!run(&bunzipper->stream, bytes, got - 1, NULL, 0)) return false;
    *end += 8 * (got - 1 - bunzipper->stream.avail_in);
  }
  return true;
}

static void *allocate(void *unused, int count, int size) {
  (void)unused;
  return memory_new((size_t)count, (size_t)size);
}

static void deallocate(void *unused, void *block) {
  (void)unused;
  memory_free(block);
}

static bool load_block(Bunzipper *bunzipper) {
  bunzipper->stream = (bz_stream){.bzalloc = allocate, .bzfree = deallocate};
  if (BZ2_bzDecompressInit(&bunzipper->stream, 0, 0) != BZ_OK) return FAIL(ERROR_OUT_OF_MEMORY);
  bunzipper->loaded = true;
  bunzipper->decoded = 0;
  uint64_t end = 0;
  if (!feed_block(bunzipper, &end)) return false;
  for (bunzipper->next_bit = end - 7; bunzipper->next_bit <= end; bunzipper->next_bit++) {
    uint64_t mark = 0;
    if (!peek(bunzipper->file, bunzipper->next_bit, MARK_BITS, &mark)) return false;
    if (mark == BLOCK_MARK || mark == END_MARK) return true;
  }
  return fail_corrupt();
}

// Parallel compressors write several members. Other trailing bytes are ignored.
static bool begin_member(Bunzipper *bunzipper) {
  char head[4] = "";
  size_t got = 0;
  if (!file_read(bunzipper->file, bunzipper->bit / 8, head, sizeof head, &got)) return false;
  const bool first = !bunzipper->started;
  if (first && got < sizeof head) return fail_cut();
  bunzipper->started = true;
  bunzipper->in_member = head[0] == 'B' && head[1] == 'Z' && head[2] == 'h';
  bunzipper->ended = !bunzipper->in_member;
  bunzipper->bit += 8 * sizeof head;
  bunzipper->checksum = 0;
  return bunzipper->in_member || !first || FAIL("its voxels are not compressed with bzip2");
}

// Loads a block, or passes the end of the member.
static bool take_part(Bunzipper *bunzipper) {
  uint64_t mark = 0;
  uint64_t checksum = 0;
  if (!peek(bunzipper->file, bunzipper->bit, MARK_BITS, &mark) ||
      !peek(bunzipper->file, bunzipper->bit + MARK_BITS, CHECKSUM_BITS, &checksum))
    return false;
  bunzipper->block_checksum = (uint32_t)checksum;
  if (mark == BLOCK_MARK) return load_block(bunzipper);
  bunzipper->in_member = false;
  bunzipper->bit = (bunzipper->bit + MARK_BITS + CHECKSUM_BITS + 7) / 8 * 8;
  return (mark == END_MARK && checksum == bunzipper->checksum) || fail_corrupt();
}

// libbz2 checks the block's own checksum when it has given all of it.
static bool drain_block(Bunzipper *bunzipper, uint8_t *bytes, size_t count, size_t *got) {
  const size_t behind = bunzipper->given - bunzipper->decoded;
  uint8_t ignored[BUFFER];
  const size_t room = behind > 0 ? at_most(behind, BUFFER) : count;
  if (!run(&bunzipper->stream, NULL, 0, behind > 0 ? ignored : bytes, room)) return false;
  const size_t made = room - bunzipper->stream.avail_out;
  bunzipper->decoded += made;
  *got = behind > 0 ? 0 : made;
  bunzipper->given += *got;
  if (made == room) return true;
  unload(bunzipper);
  bunzipper->checksum =
      (bunzipper->checksum << 1 | bunzipper->checksum >> 31) ^ bunzipper->block_checksum;
  bunzipper->bit = bunzipper->next_bit;
  bunzipper->given = 0;
  return behind == 0 || fail_corrupt();
}

static bool decode(void *decoder, uint8_t *bytes, size_t count, size_t *got) {
  Bunzipper *bunzipper = decoder;
  bool ok = true;
  for (*got = 0; ok && *got == 0 && !bunzipper->ended;) {
    if (bunzipper->loaded) {
      ok = drain_block(bunzipper, bytes, count, got);
    } else {
      ok = bunzipper->in_member ? take_part(bunzipper) : begin_member(bunzipper);
    }
  }
  return ok;
}

const Codec bzip2_codec = {start, decode, copy, release};
