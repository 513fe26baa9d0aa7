#include "regions/intensities.h"

#include "base/task.h"
#include "partition/pass.h"

#include <math.h>

typedef struct Group {
  Moments moments;
  PixelValue least, most;
} Group;

typedef struct Grouping {
  const Segmentation *segmentation;
  const uint32_t *of_regions;
  Group *groups;
} Grouping;

static Group *group_of_piece(const Grouping *grouping, RegionId piece) {
  return &grouping->groups[grouping->of_regions[grouping->segmentation->owners[piece]]];
}

static void widen_range(Group *group, const Image *view, size_t first, size_t count) {
  switch (view->type) {
#define X(enumerator, name, Type)                                                                  \
  case enumerator: {                                                                               \
    Type least = ((const Type *)view->data)[first];                                                \
    Type most = least;                                                                             \
    for (size_t k = first + 1; k < first + count; k++) {                                           \
      const Type value = ((const Type *)view->data)[k];                                            \
      least = value < least ? value : least;                                                       \
      most = value > most ? value : most;                                                          \
    }                                                                                              \
    if (least < group->least) group->least = least;                                                \
    if (most > group->most) group->most = most;                                                    \
    break;                                                                                         \
  }
    PIXEL_TYPES(X)
#undef X
  }
}

static bool widen_ranges(void *context, const Block *block, const Image *view) {
  const Grouping *grouping = context;
  const uint32_t objects = grouping->segmentation->partition->object_count;
  const size_t first = image_first_voxel(view);
  for (RunCursor runs = runs_start(block); runs_next(&runs);) {
    const Run run = runs.run;
    if (run.region == OUTSIDE || run.region > objects) continue;
    widen_range(group_of_piece(grouping, run.region), view, run.index - first, run.length);
    if (!task_continues()) return false;
  }
  return true;
}

static bool sum_groups(Grouping *grouping, const Image *grey) {
  Partition *partition = grouping->segmentation->partition;
  Moments *of_pieces = partition_moments(partition, grey);
  if (of_pieces == NULL) return false;
  for (RegionId piece = 1; piece <= partition->object_count; piece++) {
    Moments *moments = &group_of_piece(grouping, piece)->moments;
    *moments = moments_union(moments, &of_pieces[piece]);
  }
  memory_free(of_pieces);
  return true;
}

static bool measure_groups(Grouping *grouping, size_t count, const Image *grey,
                           bool extremes_only) {
  Partition *partition = grouping->segmentation->partition;
  for (size_t k = 0; k < count; k++)
    grouping->groups[k] = (Group){.least = INFINITY, .most = -INFINITY};
  return (extremes_only || sum_groups(grouping, grey)) &&
         partition_pass(partition, partition_all(partition),
                        (Pass){"finding extremes", widen_ranges, grouping, grey});
}

bool intensities_find(Intensities *intensities, const Segmentation *segmentation, const Image *grey,
                      const uint32_t *groups, size_t count, bool extremes_only) {
  intensities->means = image_new(1, &count, PIXEL_FLOAT64);
  intensities->errors = image_new(1, &count, PIXEL_FLOAT64);
  intensities->minima = image_new(1, &count, grey->type);
  intensities->maxima = image_new(1, &count, grey->type);
  Grouping grouping = {segmentation, groups, memory_new(count, sizeof(Group))};
  const bool ok = intensities->means != NULL && intensities->errors != NULL &&
                  intensities->minima != NULL && intensities->maxima != NULL &&
                  grouping.groups != NULL && measure_groups(&grouping, count, grey, extremes_only);
  for (size_t k = 0; ok && k < count; k++) {
    const Group *group = &grouping.groups[k];
    const bool empty = group->least > group->most;
    image_set(intensities->means, k, empty || extremes_only ? 0 : moments_mean(&group->moments));
    image_set(intensities->errors, k, empty || extremes_only ? 0 : moments_error(&group->moments));
    image_set(intensities->minima, k, empty ? 0 : group->least);
    image_set(intensities->maxima, k, empty ? 0 : group->most);
  }
  memory_free(grouping.groups);
  return ok;
}
