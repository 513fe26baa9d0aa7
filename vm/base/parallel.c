#include "base/parallel.h"

#include "base/error.h"
#include "base/task.h"

#include <malloc.h>
#include <omp.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

static int chosen_threads;

int parallel_threads(void) {
  const int count = chosen_threads > 0 ? chosen_threads : omp_get_max_threads();
  return count < PARALLEL_MAX_THREADS ? count : PARALLEL_MAX_THREADS;
}

void parallel_set_threads(int count) {
  chosen_threads = count;
}

// The body of a trial thread, which stays alive until the mutex is unlocked.
static void *pass_gate(void *gate) {
  pthread_mutex_lock(gate);
  pthread_mutex_unlock(gate);
  return NULL;
}

// How many of `count` more threads the system lets run at once.
static int try_threads(int count) {
  pthread_t threads[2 * PARALLEL_MAX_THREADS];
  pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
  int started = 0;
  pthread_mutex_lock(&gate);
  while (started < count && pthread_create(&threads[started], NULL, pass_gate, &gate) == 0)
    started++;
  pthread_mutex_unlock(&gate);
  for (int k = 0; k < started; k++) pthread_join(threads[k], NULL);
  return started;
}

// OpenMP ends the process if it cannot start a thread, so its pool grows only after a trial. It
// takes at most half of the threads that could start, since their stacks may use up the memory.
static int usable_threads(void) {
  static int asked = 1;
  static int pool = 1;
  if (asked == parallel_threads()) return pool;
  asked = parallel_threads();
  pool = asked <= pool ? asked : pool + try_threads(2 * (asked - pool)) / 2;
  // Memory is short, then, so keep glibc from reserving a heap of 64 MiB for each thread.
  if (pool < asked) (void)mallopt(M_ARENA_MAX, 1);
  return pool;
}

static bool run_job(const char *stage, size_t count, ParallelJob *job, void *context,
                    size_t index) {
  return task_progress(stage, (double)index / (double)count) && job(context, index);
}

static bool run_on_threads(const char *stage, size_t count, ParallelJob *job, void *context) {
  atomic_size_t first_failure = count;
  char message[ERROR_CAPACITY] = "";
#pragma omp parallel for schedule(dynamic) num_threads(usable_threads())
  for (size_t index = 0; index < count; index++) {
    if (index > atomic_load(&first_failure) || run_job(stage, count, job, context, index)) continue;
#pragma omp critical
    if (index < atomic_load(&first_failure)) {
      atomic_store(&first_failure, index);
      memcpy(message, error_message(), sizeof message);
    }
  }
  return atomic_load(&first_failure) == count || FAIL("%s", message);
}

// Regions of OpenMP must not nest, even with one thread: an inner one starts threads of its own, or
// makes each thread number 0.
bool parallel_for(const char *stage, size_t count, ParallelJob *job, void *context) {
  if (count > 1 && omp_get_level() == 0 && usable_threads() > 1)
    return run_on_threads(stage, count, job, context);
  for (size_t index = 0; index < count; index++) {
    if (!run_job(stage, count, job, context, index)) return false;
  }
  return true;
}
