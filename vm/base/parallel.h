// Independent jobs spread over threads.
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { PARALLEL_MAX_THREADS = 256 };

// How many threads are asked for. Fewer run where the system has no room for them.
int parallel_threads(void);
void parallel_set_threads(int count);

typedef bool ParallelJob(void *context, size_t index);

// Runs jobs 0 to count - 1 and reports progress as `stage`. If any fail, the caller gets the error
// of the failed job with the lowest index, so that the message does not depend on the threads.
bool parallel_for(const char *stage, size_t count, ParallelJob *job, void *context);

// For items that are shared out `size` to a job: how many jobs they make, and the items of one.
static inline size_t job_count(size_t items, size_t size) {
  return (items + size - 1) / size;
}

typedef struct JobItems {
  size_t first, end;
} JobItems;

static inline JobItems job_items(size_t job, size_t items, size_t size) {
  return (JobItems){job * size, (job + 1) * size < items ? (job + 1) * size : items};
}
