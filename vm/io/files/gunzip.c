#include "io/files/gunzip.h"

#include "base/memory.h"
#include "base/parallel.h"

#include <libdeflate.h>
#include <string.h>
#include <sys/mman.h>

// Nothing can interrupt libdeflate. These limits keep its call to about half a second.
enum { MOST_PACKED = 1 << 27, MOST_UNPACKED = 1 << 30 };

enum { LEAST_UNPACKED = 1 << 20, MOST_OFFSET = 1 << 20, HUGE_PAGE = 1 << 21 };

// The last four bytes of a gzip member are the length of its content.
static bool ends_with_length(File *file, size_t length) {
  uint8_t last[4] = {0};
  size_t got = 0;
  return file_read(file, file->size - sizeof last, last, sizeof last, &got) &&
         (last[0] | (size_t)last[1] << 8 | (size_t)last[2] << 16 | (size_t)last[3] << 24) == length;
}

static bool unpack(File *file, uint64_t start, uint8_t *content, size_t length) {
  const size_t size = (size_t)(file->size - start);
  uint8_t *packed = memory_new(size, 1);
  struct libdeflate_decompressor *state = libdeflate_alloc_decompressor();
  size_t got = 0;
  size_t used = 0;
  bool ok = packed != NULL && state != NULL && file_read(file, start, packed, size, &got);
  if (ok) memory_prefault(content, length);
  ok = ok && libdeflate_gzip_decompress_ex(state, packed, got, content, length, &used, NULL) ==
                 LIBDEFLATE_SUCCESS;
  libdeflate_free_decompressor(state);
  memory_free(packed);
  return ok && used == size;
}

// libdeflate writes the header of the content just before the voxels, where the caller has no
// room. So the content goes to a block of its own, and is moved from there. Each page of that
// block is given back once it is copied, so that the content is never held twice.
typedef struct Move {
  uint8_t *content; // aligned to a huge page
  size_t offset, length;
  uint8_t *bytes;
} Move;

static bool move_page(void *context, size_t job) {
  const Move *move = context;
  const JobItems page = job_items(job, move->length, HUGE_PAGE);
  const size_t first = job == 0 ? move->offset : page.first;
  memcpy(move->bytes + (first - move->offset), move->content + first, page.end - first);
  (void)madvise(move->content + page.first, HUGE_PAGE, MADV_DONTNEED);
  return true;
}

bool gunzip_whole(File *file, uint64_t start, size_t offset, void *bytes, size_t count) {
  const size_t length = offset + count;
  if (count < LEAST_UNPACKED || count > MOST_UNPACKED || offset > MOST_OFFSET ||
      file_is_pipe(file) || file->size - start > MOST_PACKED || !ends_with_length(file, length) ||
      length > memory_available() / 4)
    return false;
  const size_t pages = job_count(length, HUGE_PAGE);
  uint8_t *block = memory_new(pages + 1, HUGE_PAGE);
  if (block == NULL) return false;
  Move move = {block + (0 - (uintptr_t)block) % HUGE_PAGE, offset, length, bytes};
  const bool ok =
      unpack(file, start, move.content, length) && parallel_for("reading", pages, move_page, &move);
  memory_free(block);
  return ok;
}
