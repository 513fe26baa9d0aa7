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

enum { HUGE_PAGE = 1 << 21 };

// Gives the kernel advice on all pages that the bytes touch. A kernel may refuse it, at no harm.
static void advise(char *first, size_t bytes, int advice) {
  const size_t offset = (uintptr_t)first % (size_t)sysconf(_SC_PAGESIZE);
  (void)madvise(first - offset, offset + bytes, advice);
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
  const size_t held = malloc_usable_size(block);
  atomic_fetch_add_explicit(&in_use, held, memory_order_relaxed);
  // A huge page takes one fault where small pages take 512. The advice covers the whole block:
  // advice on a part would split its mapping, and realloc would then copy it instead of moving it.
  if (held / HUGE_PAGE >= 2) advise(block, held, MADV_HUGEPAGE);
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

// The bytes between the start of a huge page and the first of `pages`.
static size_t lead(const Pages *pages) {
  return (uintptr_t)pages->first % HUGE_PAGE;
}

// A job is one huge page, so that no two threads fault on the same one.
static bool prefault_pages(void *context, size_t job) {
  const Pages *pages = context;
  const JobItems own = job_items(job, lead(pages) + pages->bytes, HUGE_PAGE);
  const size_t from = job > 0 ? own.first - lead(pages) : 0;
  const size_t bytes = own.end - lead(pages) - from;
  advise(pages->first + from, bytes, MADV_POPULATE_WRITE);
  if (pages->clears) memset(pages->first + from, 0, bytes);
  return true;
}

static bool prefault(Pages pages) {
  return parallel_for("reserving memory", job_count(lead(&pages) + pages.bytes, HUGE_PAGE),
                      prefault_pages, &pages);
}

void memory_prefault(void *block, size_t bytes) {
  if (bytes >= HUGE_PAGE) (void)prefault((Pages){block, bytes, false});
}

void *memory_cleared(size_t count, size_t size) {
  if (count < HUGE_PAGE / size) return memory_zeroed(count, size);
  void *block = memory_new(count, size);
  if (block == NULL || prefault((Pages){block, count * size, true})) return block;
  memory_free(block);
  return NULL;
}

void memory_give_back(void) {
  (void)malloc_trim(0);
}

size_t memory_in_use(void) {
  return atomic_load_explicit(&in_use, memory_order_relaxed);
}
