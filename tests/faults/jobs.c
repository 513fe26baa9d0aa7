#include "jobs.h"

#include "base/parallel.h"
#include "wrap.h"

#include <stdatomic.h>
#include <time.h>

enum { MOST_JOBS = 256 };

static uint64_t shared[MOST_JOBS];
static size_t shared_count;

const uint64_t *jobs_shared(size_t *count) {
  *count = shared_count;
  return shared;
}

typedef struct Loop {
  ParallelJob *job;
  void *context;
  bool may_share;
  atomic_uint started;
  bool overlapped; // only the first job touches it
} Loop;

static _Thread_local int open_jobs;

// The first job waits for a second, or one thread would finish short jobs before the others wake.
// The atomics are relaxed, so that they order nothing for ThreadSanitizer.
static bool run_job(void *context, size_t index) {
  enum { MOST_NAPS = 2000 };
  Loop *loop = context;
  const bool first = atomic_fetch_add_explicit(&loop->started, 1, memory_order_relaxed) == 0;
  for (int naps = 0; first && loop->may_share && !loop->overlapped && naps < MOST_NAPS; naps++) {
    nanosleep(&(struct timespec){.tv_nsec = 50000}, NULL);
    loop->overlapped = atomic_load_explicit(&loop->started, memory_order_relaxed) > 1;
  }
  open_jobs++;
  const bool ok = loop->job(loop->context, index);
  open_jobs--;
  return ok;
}

WRAP(bool, parallel_for, (const char *stage, size_t count, ParallelJob *job, void *context)) {
  extern const char executable_start __asm__("__executable_start");
  Loop loop = {job, context, count > 1 && parallel_threads() > 1 && open_jobs == 0, 0, false};
  const bool ok = real_parallel_for(stage, count, run_job, &loop);
  if (!loop.overlapped) return ok;
  const uintptr_t offset = (uintptr_t)job - (uintptr_t)&executable_start;
  size_t k = 0;
  while (k < shared_count && shared[k] != offset) k++;
  if (k == shared_count && k < MOST_JOBS) shared[shared_count++] = offset;
  return ok;
}
