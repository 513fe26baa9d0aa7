#include "gmap/shares.h"

size_t shares_count(const Map *map) {
  enum { LEAST_DARTS = 1 << 16 };
  const size_t threads = (size_t)parallel_threads();
  const size_t most = threads < MOST_SHARES ? threads : MOST_SHARES;
  const size_t count = job_count(map->limit, LEAST_DARTS);
  return count < most ? count : most;
}

JobItems share_words(const Map *map, size_t share, size_t count) {
  const size_t words = job_count(map->limit, 64);
  return job_items(share, words, job_count(words, count));
}

JobItems share_darts(const Map *map, size_t share, size_t count) {
  const JobItems words = share_words(map, share, count);
  return (JobItems){words.first * 64, words.end * 64 < map->limit ? words.end * 64 : map->limit};
}

typedef struct Run {
  const Map *map;
  size_t count;
  ShareJob *job;
  void *context;
  bool done[MOST_SHARES];
} Run;

static bool run_share(void *context, size_t share) {
  Run *run = context;
  if (!run->done[share]) run->job(run->context, share, share_words(run->map, share, run->count));
  run->done[share] = true;
  return true;
}

size_t shares_run_all(const Map *map, const char *stage, ShareJob *job, void *context) {
  Run run = {.map = map, .count = shares_count(map), .job = job, .context = context};
  if (run.count > 1) (void)parallel_for(stage, run.count, run_share, &run);
  for (size_t share = 0; share < run.count; share++) run_share(&run, share);
  return run.count;
}
