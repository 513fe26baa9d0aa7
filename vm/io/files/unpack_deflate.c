// The Codec for gzip and zlib. It calls inflate itself, since zlib's gzread can miss a stream that
// ends inside its trailer.
#include "base/error.h"
#include "base/memory.h"
#include "io/files/gzip.h"
#include "io/files/unpacker.h"

enum { BUFFER = 1 << 16 };

typedef struct Inflater {
  File *file;
  uint64_t offset; // of what follows the stream's input
  bool ended;
  z_stream stream;
  uint8_t *buffer; // NULL until it is needed
} Inflater;

static void *discard(Inflater *inflater) {
  memory_free(inflater);
  error_set(ERROR_OUT_OF_MEMORY);
  return NULL;
}

static void *start(File *file, uint64_t offset) {
  Inflater *inflater =
      memory_copy(&(Inflater){.file = file, .offset = offset}, 1, sizeof *inflater);
  if (inflater == NULL) return NULL;
  gzip_use_engine_memory(&inflater->stream);
  return inflateInit2(&inflater->stream, 32 + MAX_WBITS) == Z_OK ? inflater : discard(inflater);
}

static void *copy(void *decoder) {
  Inflater *original = decoder;
  Inflater *inflater = memory_copy(original, 1, sizeof *inflater);
  if (inflater == NULL) return NULL;
  if (inflateCopy(&inflater->stream, &original->stream) != Z_OK) return discard(inflater);
  inflater->offset -= inflater->stream.avail_in;
  inflater->stream.avail_in = 0;
  inflater->buffer = NULL;
  return inflater;
}

static void release(void *decoder) {
  Inflater *inflater = decoder;
  inflateEnd(&inflater->stream);
  memory_free(inflater->buffer);
  memory_free(inflater);
}

// Makes sure of two bytes of input, enough to recognize a gzip member, unless the file ends first.
static bool refill(Inflater *inflater) {
  z_stream *stream = &inflater->stream;
  if (stream->avail_in >= 2) return true;
  if (inflater->buffer == NULL) inflater->buffer = memory_new(BUFFER, 1);
  if (inflater->buffer == NULL) return false;
  if (stream->avail_in == 1) inflater->buffer[0] = *stream->next_in;
  stream->next_in = inflater->buffer;
  size_t got = 0;
  if (!file_read(inflater->file, inflater->offset, inflater->buffer + stream->avail_in,
                 BUFFER - stream->avail_in, &got))
    return false;
  stream->avail_in += (uInt)got;
  inflater->offset += got;
  return true;
}

static bool inflate_some(Inflater *inflater) {
  z_stream *stream = &inflater->stream;
  const int status = inflate(stream, Z_NO_FLUSH);
  if (status == Z_OK) return true;
  if (status == Z_BUF_ERROR) return FAIL("the file is cut off: its gzip stream ends early");
  if (status == Z_MEM_ERROR) return false;
  if (status != Z_STREAM_END) {
    if (stream->total_in <= 2) return FAIL("its voxels are not compressed with gzip or zlib");
    return FAIL("the gzip stream is corrupt (%s)", stream->msg != NULL ? stream->msg : "bad data");
  }
  // As in gzip itself, another member continues the content and other trailing bytes are ignored.
  if (!refill(inflater)) return false;
  inflater->ended = stream->avail_in < 2 || !gzip_starts(stream->next_in);
  inflateReset(stream);
  return true;
}

static bool decode(void *decoder, uint8_t *bytes, size_t count, size_t *got) {
  Inflater *inflater = decoder;
  inflater->stream.next_out = bytes;
  inflater->stream.avail_out = (uInt)count;
  while (inflater->stream.avail_out > 0 && !inflater->ended) {
    if (!refill(inflater) || !inflate_some(inflater)) return false;
  }
  *got = count - inflater->stream.avail_out;
  return true;
}

const Codec deflate_codec = {start, decode, copy, release};
