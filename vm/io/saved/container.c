#include "io/saved/container.h"

#include "base/error.h"
#include "base/task.h"
#include "io/files/file.h"
#include "io/files/output.h"

#include <inttypes.h>
#include <zlib.h>
#include <zstd.h>

enum { HEADER = 32, CHECKSUM = 4, BLOCK = 1 << 24, READ_STEP = 1 << 20 };

// By default, a file may unpack to so many bytes, and so many more for each of its own.
enum { FREE_BYTES = 1 << 28, FREE_RATIO = 1000 };

static const uint8_t signature[8] = {0x89, 'B', 'R', 'I', 'N', '\r', '\n', 0x1a};

static uint64_t default_limit(uint64_t packed) {
  return FREE_BYTES + FREE_RATIO * packed;
}

static bool compress_block(SavedWriter *writer) {
  SavedBytes *file = &writer->file;
  const size_t room = ZSTD_compressBound(writer->block.count);
  if (!task_continues() || !VECTOR_RESERVE(file, HEADER + room + CHECKSUM)) return false;
  if (file->count == 0) file->count = HEADER;
  const size_t made = ZSTD_compress(file->items + file->count, room, writer->block.items,
                                    writer->block.count, ZSTD_CLEVEL_DEFAULT);
  if (ZSTD_isError(made)) return FAIL("cannot compress: %s", ZSTD_getErrorName(made));
  file->count += made;
  writer->block.count = 0;
  return true;
}

bool saved_add(SavedWriter *writer, SavedSpan content) {
  SavedBytes *block = &writer->block;
  writer->length += content.length;
  while (content.length > 0) {
    if (block->count == BLOCK && !compress_block(writer)) return false;
    const size_t length = at_most(content.length, BLOCK - block->count);
    if (!VECTOR_RESERVE(block, length)) return false;
    memcpy(block->items + block->count, content.at, length);
    block->count += length;
    content = (SavedSpan){content.at + length, content.length - length};
  }
  return true;
}

// Content that compresses very well gets skippable frames of zeros, so that the default limit lets
// the file open.
static bool pad(SavedWriter *writer) {
  enum { FRAME_HEADER = 8 };
  SavedBytes *file = &writer->file;
  while (default_limit(file->count - HEADER) < writer->length) {
    const size_t zeros =
        at_most((writer->length - default_limit(file->count - HEADER)) / FREE_RATIO, BLOCK);
    if (!VECTOR_RESERVE(file, FRAME_HEADER + zeros + CHECKSUM)) return false;
    saved_put(file, ZSTD_MAGIC_SKIPPABLE_START, 4);
    saved_put(file, zeros, 4);
    memset(file->items + file->count, 0, zeros);
    file->count += zeros;
  }
  return true;
}

bool saved_write(SavedWriter *writer, const char *path, uint32_t version) {
  if (!compress_block(writer) || !pad(writer)) return false;
  SavedBytes *file = &writer->file;
  SavedBytes header = {file->items, sizeof signature, HEADER};
  memcpy(header.items, signature, sizeof signature);
  saved_put(&header, version, 4);
  saved_put(&header, file->count - HEADER, 8);
  saved_put(&header, writer->length, 8);
  saved_put(&header, crc32_z(0, header.items, header.count), CHECKSUM);
  saved_put(file, crc32_z(0, file->items + HEADER, file->count - HEADER), CHECKSUM);
  return output_save(path, file->items, file->count);
}

void saved_writer_free(SavedWriter *writer) {
  VECTOR_FREE(&writer->block);
  VECTOR_FREE(&writer->file);
}

static bool has_checksum(const uint8_t *bytes, size_t length) {
  return saved_take(&(SavedSpan){bytes + length, CHECKSUM}, CHECKSUM) == crc32_z(0, bytes, length);
}

static bool read_header(File *file, uint32_t *version, uint64_t *packed, uint64_t *length) {
  uint8_t header[HEADER];
  size_t got = 0;
  if (!file_read(file, 0, header, HEADER, &got)) return false;
  if (got == 0) return FAIL("the file is empty");
  if (memcmp(header, signature, at_most(got, sizeof signature)) != 0)
    return FAIL("it is not a file from brin.save (for an image, use brin.read)");
  if (got < HEADER) return FAIL("the file is cut off, within its header");
  if (!has_checksum(header, HEADER - CHECKSUM))
    return FAIL("the file is damaged: the checksum of its header is wrong");
  SavedSpan span = {header + sizeof signature, HEADER - sizeof signature};
  *version = (uint32_t)saved_take(&span, 4);
  *packed = saved_take(&span, 8);
  *length = saved_take(&span, 8);
  if (*version == 0 || *packed > INT64_MAX) return FAIL("the file is damaged: its header is wrong");
  return *version <= SAVED_VERSION ||
         FAIL("it is from a newer brin: its format is version %" PRIu32 ", and this one reads %d",
              *version, SAVED_VERSION);
}

// The vector grows with what is there, and not with what the header claims.
static bool read_body(File *file, uint64_t packed, SavedBytes *body) {
  for (size_t got = READ_STEP; got == READ_STEP && body->count <= packed + CHECKSUM;) {
    if (!VECTOR_RESERVE(body, READ_STEP) ||
        !file_read(file, HEADER + body->count, body->items + body->count, READ_STEP, &got))
      return false;
    body->count += got;
  }
  if (body->count < CHECKSUM || body->count - CHECKSUM < packed) {
    return FAIL("the file is cut off: it has %zu of %" PRIu64 " bytes", body->count + HEADER,
                packed + HEADER + CHECKSUM);
  }
  if (body->count - CHECKSUM > packed) return FAIL("the file is damaged: bytes follow its end");
  return has_checksum(body->items, packed) || FAIL("the file is damaged: its checksum is wrong");
}

static bool unpack(SavedSpan packed, uint64_t length, uint64_t limit, SavedBytes *content) {
  if (length > (limit != 0 ? limit : default_limit(packed.length))) {
    return FAIL("it would unpack to %" PRIu64 " bytes; if you trust it, allow that with `limit`",
                length);
  }
  if (!VECTOR_RESERVE(content, length + 1)) return false;
  while (packed.length > 0) {
    if (!task_continues()) return false;
    const size_t frame = ZSTD_findFrameCompressedSize(packed.at, packed.length);
    const size_t made = ZSTD_isError(frame)
                            ? frame
                            : ZSTD_decompress(content->items + content->count,
                                              length - content->count, packed.at, frame);
    if (ZSTD_isError(made)) return FAIL("the file is damaged: zstd: %s", ZSTD_getErrorName(made));
    content->count += made;
    packed = (SavedSpan){packed.at + frame, packed.length - frame};
  }
  return content->count == length || FAIL("the file is damaged: its content is too short");
}

bool saved_read(const char *path, uint64_t limit, SavedBytes *content, uint32_t *version) {
  File *file = file_open(path);
  uint64_t packed = 0;
  uint64_t length = 0;
  SavedBytes body = {0};
  const bool ok = file != NULL && read_header(file, version, &packed, &length) &&
                  read_body(file, packed, &body) &&
                  unpack((SavedSpan){body.items, packed}, length, limit, content);
  file_close(file);
  VECTOR_FREE(&body);
  return ok || FAIL("cannot load '%s': %s", path, error_message());
}
