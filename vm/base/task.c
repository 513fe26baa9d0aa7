#include "base/task.h"

#include "base/error.h"

#include <omp.h>
#include <stdatomic.h>
#include <stddef.h>
#include <string.h>
#include <time.h>

static atomic_bool cancelled;
static TaskObserver *current_observer;
static int open_passes;

void task_cancel(void) {
  atomic_store(&cancelled, true);
}

void task_resume(void) {
  atomic_store(&cancelled, false);
}

bool task_continues(void) {
  return !atomic_load_explicit(&cancelled, memory_order_relaxed) || FAIL("interrupted");
}

bool task_was_cut_short(void) {
  return !task_continues() || strstr(error_message(), ERROR_OUT_OF_MEMORY) != NULL;
}

void task_observe(TaskObserver *observer) {
  current_observer = observer;
}

bool task_progress(const char *stage, double fraction) {
  if (current_observer != NULL && open_passes == 0 && omp_get_thread_num() == 0)
    current_observer(stage, fraction);
  return task_continues();
}

void task_begin_pass(void) {
  open_passes++;
}

bool task_pass_progress(const char *stage, double fraction) {
  if (current_observer != NULL && open_passes == 1) current_observer(stage, fraction);
  return task_continues();
}

void task_end_pass(void) {
  open_passes--;
}

bool task_in_pass(void) {
  return open_passes > 0;
}

double task_clock(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}
