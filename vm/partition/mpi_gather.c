#include "partition/mpi_gather.h"

#include "base/error.h"

#include <string.h>

typedef struct Job {
  PartitionOptions options;
  size_t shape[IMAGE_MAX_DIMENSION];
  size_t first, end;
  PixelType type;
} Job;

// Ranges start where chunks do, if that leaves them about equal.
static size_t first_slice_of(const Image *labels, int rank) {
  const size_t all = image_slice_count(labels);
  const size_t ranks = (size_t)mpi_size();
  const size_t depth = labels->source->depth;
  const size_t unit = depth > 1 && all / depth >= 4 * ranks ? depth : 1;
  const size_t first = ((all + unit - 1) / unit * (size_t)rank + ranks - 1) / ranks * unit;
  return first < all ? first : all;
}

static bool append_range(Summary *summary, Summary *next, int rank) {
  if (next->batches.count == 0) return true;
  if (next->first_seam != summary->last_seam) {
    return FAIL(
        "rank %d reads other values in slice %zu: the file has changed, or the ranks' files differ",
        rank, next->batches.items[0].first - 1);
  }
  summary->last_seam = next->last_seam;
  return summary_append(summary, next);
}

bool summary_gather(Summary *summary, const Image *labels, const PartitionOptions *options) {
  Job job = {.options = *options, .type = labels->type};
  memcpy(job.shape, labels->shape, sizeof job.shape);
  bool ok = mpi_announce_work();
  for (int rank = 1; ok && rank < mpi_size(); rank++) {
    job.first = first_slice_of(labels, rank);
    job.end = first_slice_of(labels, rank + 1);
    ok = transfer_bytes((Transfer){rank, SENDING}, &job, sizeof job);
  }
  ok = ok && summary_read(summary, labels, options, 0, first_slice_of(labels, 1), NULL);
  for (int rank = 1; ok && rank < mpi_size(); rank++) {
    Summary next = {0};
    ok = mpi_call(rank) && summary_exchange(&next, (Transfer){rank, RECEIVING}) &&
         append_range(summary, &next, rank);
    summary_free(&next);
  }
  if (ok) mpi_part();
  return ok;
}

bool summary_contribute(const Image *labels) {
  Job job;
  if (!transfer_bytes((Transfer){0, RECEIVING}, &job, sizeof job)) return false;
  if (job.type != labels->type || memcmp(job.shape, labels->shape, sizeof job.shape) != 0) {
    return FAIL("its image, %s %s, is not that of rank 0", image_shape_text(labels).text,
                pixel_type_name(labels->type));
  }
  Summary summary = {0};
  const bool ok = summary_read(&summary, labels, &job.options, job.first, job.end, NULL) &&
                  mpi_await_call() && summary_exchange(&summary, (Transfer){0, SENDING});
  summary_free(&summary);
  return ok;
}
