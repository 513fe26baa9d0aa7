// Divides the dart numbers of a map among threads. A share is a range of whole words of 64 numbers.
// Shares are few and long, since a cell that lies in two of them costs extra work.
#pragma once

#include "base/parallel.h"
#include "gmap/map.h"

enum { MOST_SHARES = 16 };

// One for each thread, but at most MOST_SHARES, and fewer for a small map.
size_t shares_count(const Map *map);

// The words of one of `count` shares.
JobItems share_words(const Map *map, size_t share, size_t count);

// The dart numbers of those words that are below the limit of the map.
JobItems share_darts(const Map *map, size_t share, size_t count);

typedef void ShareJob(void *context, size_t share, JobItems words);

// Runs a job on each share, even if the task is cancelled, as an edit that has begun needs. Returns
// the number of shares.
size_t shares_run_all(const Map *map, const char *stage, ShareJob *job, void *context);
