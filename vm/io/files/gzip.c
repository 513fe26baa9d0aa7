#include "io/files/gzip.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"

#include <libdeflate.h>

// ROOM is more than deflate needs for a piece that does not compress.
enum { LEVEL = 3, PIECE = GZIP_PIECE, ROOM = PIECE + PIECE / 64, BATCH = 32 };

static void *allocate(void *unused, uInt count, uInt size) {
  (void)unused;
  return memory_new(count, size);
}

static void release(void *unused, void *block) {
  (void)unused;
  memory_free(block);
}

void gzip_use_engine_memory(z_stream *stream) {
  stream->zalloc = allocate;
  stream->zfree = release;
}

bool gzip_begin(Gzip *gzip) {
  // The magic number, deflate, no flags, no time, and Unix as the system.
  static const uint8_t header[] = {0x1f, 0x8b, Z_DEFLATED, 0, 0, 0, 0, 0, 0, 3};
  return gzip->write_bytes(gzip->context, header, sizeof header);
}

typedef struct Piece {
  const uint8_t *bytes;
  uint8_t *packed;
  size_t length, packed_length;
  uLong checksum;
} Piece;

static bool pack_piece(void *context, size_t index) {
  Piece *piece = (Piece *)context + index;
  z_stream stream = {.next_in = piece->bytes,
                     .avail_in = (uInt)piece->length,
                     .next_out = piece->packed,
                     .avail_out = ROOM};
  gzip_use_engine_memory(&stream);
  if (deflateInit2(&stream, LEVEL, Z_DEFLATED, -MAX_WBITS, 8, Z_DEFAULT_STRATEGY) != Z_OK) {
    return FAIL(ERROR_OUT_OF_MEMORY);
  }
  // A search for a match tries 8 places and not the level's 32, but takes the longest of them. On
  // label images that saves over a quarter of the time, and adds up to 4% to the size.
  enum { GOOD_LENGTH = 4, LONGEST_INDEXED = 6, LONGEST_MATCH = 258, PLACES_TRIED = 8 };
  deflateTune(&stream, GOOD_LENGTH, LONGEST_INDEXED, LONGEST_MATCH, PLACES_TRIED);
  // A sync flush ends on a whole byte, where the next piece can start.
  const bool packed = deflate(&stream, Z_SYNC_FLUSH) == Z_OK && stream.avail_out > 0;
  piece->packed_length = stream.total_out;
  piece->checksum = libdeflate_crc32(0, piece->bytes, piece->length);
  deflateEnd(&stream);
  return packed || FAIL("zlib failed to compress");
}

bool gzip_write(Gzip *gzip, const void *bytes, size_t count) {
  uint8_t *room = memory_new(count / PIECE < BATCH ? count / PIECE + 1 : BATCH, ROOM);
  bool ok = room != NULL;
  for (size_t done = 0; ok && done < count;) {
    Piece pieces[BATCH];
    size_t used = 0;
    for (; used < BATCH && done < count; used++) {
      pieces[used] = (Piece){.bytes = (const uint8_t *)bytes + done,
                             .packed = room + used * ROOM,
                             .length = count - done < PIECE ? count - done : PIECE};
      done += pieces[used].length;
    }
    ok = parallel_for("compressing", used, pack_piece, pieces);
    for (const Piece *piece = pieces; ok && piece < pieces + used; piece++) {
      gzip->checksum =
          (uint32_t)crc32_combine(gzip->checksum, piece->checksum, (z_off_t)piece->length);
      gzip->length += piece->length;
      ok = gzip->write_bytes(gzip->context, piece->packed, piece->packed_length);
    }
  }
  memory_free(room);
  return ok;
}

bool gzip_end(Gzip *gzip) {
  uint8_t trailer[10] = {3, 0}; // an empty final block
  for (int k = 0; k < 4; k++) {
    trailer[2 + k] = (uint8_t)(gzip->checksum >> (8 * k));
    trailer[6 + k] = (uint8_t)(gzip->length >> (8 * k));
  }
  return gzip->write_bytes(gzip->context, trailer, sizeof trailer);
}
