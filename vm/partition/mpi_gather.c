#include "partition/mpi_gather.h"

#include "base/error.h"

#include <string.h>

// What rank 0 asks of another rank. It travels as bytes, so it holds no pointer.
typedef struct Job {
  PixelValue outside;
  bool has_outside;
  char collectors[MOST_COLLECTORS][32]; // their names; the unused ones are empty
  size_t shape[IMAGE_MAX_DIMENSION];
  size_t first, end;
  PixelType type;
} Job;

// A range starts where a chunk of the file does, if that leaves the ranges about equal.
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
  Job job = {
      .outside = options->outside, .has_outside = options->has_outside, .type = labels->type};
  for (size_t k = 0; k < options->collectors.count; k++)
    strncpy(job.collectors[k], options->collectors.list[k]->name, sizeof job.collectors[k] - 1);
  memcpy(job.shape, labels->shape, sizeof job.shape);
  bool ok = mpi_announce_work();
  for (int rank = 1; ok && rank < mpi_size(); rank++) {
    job.first = first_slice_of(labels, rank);
    job.end = first_slice_of(labels, rank + 1);
    ok = transfer_bytes((Transfer){rank, SENDING}, &job, sizeof job);
  }
  ok = ok && summary_read(summary, labels, options, 0, first_slice_of(labels, 1), NULL);
  for (int rank = 1; ok && rank < mpi_size(); rank++) {
    Summary next;
    ok = summary_init(&next, options) && mpi_request_result(rank) &&
         summary_exchange(&next, (Transfer){rank, RECEIVING}) && append_range(summary, &next, rank);
    summary_free(&next);
  }
  if (ok) mpi_leave();
  return ok;
}

static bool find_collectors(const Job *job, const Collectors *known, Collectors *found) {
  for (size_t k = 0; k < MOST_COLLECTORS && job->collectors[k][0] != '\0'; k++) {
    size_t at = 0;
    while (at < known->count && strcmp(known->list[at]->name, job->collectors[k]) != 0) at++;
    if (at == known->count)
      return FAIL("it cannot find the %s that rank 0 asks for", job->collectors[k]);
    collectors_add(found, known->list[at]);
  }
  return true;
}

bool summary_contribute(const Image *labels, const Collectors *known) {
  Job job;
  if (!transfer_bytes((Transfer){0, RECEIVING}, &job, sizeof job)) return false;
  if (job.type != labels->type || memcmp(job.shape, labels->shape, sizeof job.shape) != 0) {
    return FAIL("its image, %s %s, is not that of rank 0", image_shape_text(labels).text,
                pixel_type_name(labels->type));
  }
  PartitionOptions options = {.outside = job.outside, .has_outside = job.has_outside};
  if (!find_collectors(&job, known, &options.collectors)) return false;
  Summary summary;
  const bool ok = summary_init(&summary, &options) &&
                  summary_read(&summary, labels, &options, job.first, job.end, NULL) &&
                  mpi_await_request() && summary_exchange(&summary, (Transfer){0, SENDING});
  summary_free(&summary);
  return ok;
}
