#include "base/memory.h"

#include "base/error.h"
#include "base/parallel.h"

#include <malloc.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static atomic_size_t in_use;

// The kernel grants more than it has and kills the process later, so refuse what cannot fit.
static bool fits(size_t count, size_t size, size_t *bytes) {
  enum { ALWAYS_FITS = 1 << 26 };
  if (__builtin_mul_overflow(count, size, bytes)) return false;
  if (*bytes == 0) *bytes = 1;
  return *bytes < ALWAYS_FITS ||
         *bytes / (size_t)sysconf(_SC_PAGESIZE) < (size_t)sysconf(_SC_PHYS_PAGES);
}

static void *account(void *block, size_t count, size_t size) {
  if (block == NULL) {
    const double bytes = (double)count * (double)size;
    if (bytes < 0x1p20) {
      error_set(ERROR_OUT_OF_MEMORY ": cannot allocate %.0f bytes", bytes);
    } else {
      error_set(ERROR_OUT_OF_MEMORY ": cannot allocate %.1f MiB", bytes / 0x1p20);
    }
    return NULL;
  }
  atomic_fetch_add_explicit(&in_use, malloc_usable_size(block), memory_order_relaxed);
  return block;
}

void *memory_new(size_t count, size_t size) {
  size_t bytes = 0;
  return account(fits(count, size, &bytes) ? malloc(bytes) : NULL, count, size);
}

void *memory_zeroed(size_t count, size_t size) {
  size_t bytes = 0;
  return account(fits(count, size, &bytes) ? calloc(1, bytes) : NULL, count, size);
}

void *memory_copy(const void *block, size_t count, size_t size) {
  void *copy = memory_new(count, size);
  if (copy != NULL && count > 0) memcpy(copy, block, count * size);
  return copy;
}

void *memory_resize(void *block, size_t count, size_t size) {
  const size_t before = malloc_usable_size(block);
  size_t bytes = 0;
  void *resized = account(fits(count, size, &bytes) ? realloc(block, bytes) : NULL, count, size);
  if (resized != NULL) atomic_fetch_sub_explicit(&in_use, before, memory_order_relaxed);
  return resized;
}

void memory_free(void *block) {
  if (block == NULL) return;
  atomic_fetch_sub_explicit(&in_use, malloc_usable_size(block), memory_order_relaxed);
  free(block);
}

typedef struct Pages {
  char *first;
  size_t bytes;
  bool clears;
} Pages;

enum { BYTES_A_JOB = 1 << 21 };

static bool prefault_pages(void *context, size_t job) {
  const Pages *pages = context;
  const JobItems own = job_items(job, pages->bytes, BYTES_A_JOB);
  char *first = pages->first + own.first;
  const size_t bytes = own.end - own.first;
  const size_t offset = (uintptr_t)first % (size_t)sysconf(_SC_PAGESIZE);
  // An older kernel refuses this advice. The page faults then happen on first use, as usual.
  (void)madvise(first - offset, offset + bytes, MADV_POPULATE_WRITE);
  if (pages->clears) memset(first, 0, bytes);
  return true;
}

static bool prefault(Pages pages) {
  return parallel_for("reserving memory", job_count(pages.bytes, BYTES_A_JOB), prefault_pages,
                      &pages);
}

void memory_prefault(void *block, size_t bytes) {
  if (bytes >= BYTES_A_JOB) (void)prefault((Pages){block, bytes, false});
}

void *memory_cleared(size_t count, size_t size) {
  if (count < BYTES_A_JOB / size) return memory_zeroed(count, size);
  void *block = memory_new(count, size);
  if (block == NULL || prefault((Pages){block, count * size, true})) return block;
  memory_free(block);
  return NULL;
}

size_t memory_in_use(void) {
  return atomic_load_explicit(&in_use, memory_order_relaxed);
}
