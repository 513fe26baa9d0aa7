#include "jobs.h"

#include "base/parallel.h"
#include "wrap.h"

#include <pthread.h>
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
  pthread_t caller;
  bool pauses;
  atomic_uint runners; // bit 0: the caller has run a job; bit 1: another thread has
} Loop;

// It is relaxed, so that it orders nothing for ThreadSanitizer.
static bool run_job(void *context, size_t index) {
  Loop *loop = context;
  const unsigned runner = pthread_equal(pthread_self(), loop->caller) ? 1 : 2;
  atomic_fetch_or_explicit(&loop->runners, runner, memory_order_relaxed);
  // Or one thread would finish short jobs before the others wake.
  if (loop->pauses) nanosleep(&(struct timespec){.tv_nsec = 200000}, NULL);
  return loop->job(loop->context, index);
}

WRAP(bool, parallel_for, (const char *stage, size_t count, ParallelJob *job, void *context)) {
  extern const char executable_start __asm__("__executable_start");
  Loop loop = {job, context, pthread_self(), count > 1 && parallel_threads() > 1, 0};
  const bool ok = real_parallel_for(stage, count, run_job, &loop);
  if (loop.runners != 3) return ok;
  const uintptr_t offset = (uintptr_t)job - (uintptr_t)&executable_start;
  size_t k = 0;
  while (k < shared_count && shared[k] != offset) k++;
  if (k == shared_count && k < MOST_JOBS) shared[shared_count++] = offset;
  return ok;
}
