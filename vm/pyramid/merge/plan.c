#include "pyramid/merge/plan.h"

#include "base/error.h"
#include "base/task.h"
#include "base/union_find.h"

// Adds merges to a plan, and works out what each adds to the squared error, given the earlier ones.
typedef struct Recorder {
  uint32_t *sets;
  Moments *moments; // as in the segmentation
  size_t places, channel_count;
  Plan *plan;
} Recorder;

static bool recorder_init(Recorder *recorder, const Segmentation *segmentation, Plan *plan) {
  const size_t count = segmentation->count + (size_t)1;
  const size_t channels = segmentation->channel_count;
  *recorder = (Recorder){sets_new(count),
                         memory_copy(segmentation->moments, count, channels * sizeof(Moments)),
                         count, channels, plan};
  return recorder->sets != NULL && recorder->moments != NULL;
}

static void recorder_free(Recorder *recorder) {
  memory_free(recorder->sets);
  memory_free(recorder->moments);
}

// Merges the two regions of a contact, unless they are one already. If `cost` is NULL, the growth
// of the squared error is recorded as the cost.
static bool record(const Recorder *recorder, const Contact *contact, const double *cost) {
  const RegionId first = sets_find(recorder->sets, contact->a);
  const RegionId second = sets_find(recorder->sets, contact->b);
  if (!sets_unite(recorder->sets, first, second)) return true;
  const RegionId a = first < second ? first : second;
  const RegionId b = first < second ? second : first;
  const Channels of_a =
      channels_in(recorder->moments, recorder->places, recorder->channel_count, a);
  const Channels of_b =
      channels_in(recorder->moments, recorder->places, recorder->channel_count, b);
  const double growth = channels_growth(&of_a, &of_b);
  for (size_t k = 0; k < recorder->channel_count; k++) {
    Moments *moments = recorder->moments + k * recorder->places;
    moments[a] = moments_union(&moments[a], &moments[b]);
  }
  return VECTOR_PUSH(recorder->plan, (Merge){a, b, cost != NULL ? *cost : growth, growth});
}

bool plan_simultaneous(Merging *merging, const Criterion *criterion, Plan *plan) {
  const Contacts *contacts = &merging->level->segmentation->contacts;
  const Ordering ordering = criterion_ordering(criterion);
  Recorder recorder;
  bool ok = recorder_init(&recorder, merging->level->segmentation, plan);
  for (size_t k = 0; ok && k < contacts->list.count; k++) {
    const Contact *contact = &contacts->list.items[k];
    if (!segmentation_joins_objects(merging->level->segmentation, contact)) continue;
    const Pair pair = {&merging->parts[contact->a], &merging->parts[contact->b], contact, k,
                       merging};
    double cost = 0;
    Verdict verdict = VERDICT_REFUSED;
    ok = ordering_cost(&ordering, &pair, &cost) &&
         criterion_judge(criterion, &pair, &ordering, cost, &verdict) &&
         (verdict != VERDICT_ALLOWED || record(&recorder, contact, &cost)) &&
         (k % 1024 != 0 ||
          task_progress("merging regions", (double)k / (double)contacts->list.count));
  }
  recorder_free(&recorder);
  return ok;
}

bool plan_sets(Segmentation *segmentation, uint32_t *wanted, Plan *plan) {
  const Contacts *contacts = segmentation_contacts(segmentation);
  Recorder recorder;
  bool ok = recorder_init(&recorder, segmentation, plan) && contacts != NULL;
  for (RegionId region = segmentation->object_count + 1; ok && region <= segmentation->count;
       region++) {
    ok = sets_find(wanted, region) == region ||
         FAIL("region %u is of the background, which never merges", region);
  }
  for (size_t k = 0; ok && k < contacts->list.count; k++) {
    const Contact *contact = &contacts->list.items[k];
    if (sets_find(wanted, contact->a) != sets_find(wanted, contact->b)) continue;
    ok = contact->a != OUTSIDE ? record(&recorder, contact, NULL)
                               : FAIL("region %u cannot merge with the outside", contact->b);
  }
  for (RegionId region = 1; ok && region <= segmentation->count; region++) {
    const RegionId first = sets_find(wanted, region);
    ok = sets_find(recorder.sets, region) == first ||
         (first == OUTSIDE
              ? FAIL("region %u cannot merge with the outside", region)
              : FAIL("regions %u and %u are not joined by faces, through those chosen with them",
                     first, region));
  }
  recorder_free(&recorder);
  return ok;
}
