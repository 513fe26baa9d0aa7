// Selection works on *keys*: unsigned numbers that are in the same order as the values. A *target*
// is a rank that is sought in a group, with an interval of keys that holds its value. Each pass
// counts the keys of that interval in bins, and the target's bin becomes its next interval. An
// interval with few keys has them collected and sorted instead.
#include "measures/order_statistics.h"

#include "base/error.h"
#include "base/parallel.h"
#include "base/task.h"
#include "partition/pass.h"

#include <math.h>
#include <string.h>

// A pass has at most ALL_BINS bins, unless that leaves an interval fewer than 2^LEAST_BITS.
enum { ALL_BINS = 1 << 23, LEAST_BITS = 4, MOST_BITS = 16, MOST_COLLECTED = 512 };

#define CHANGED "the image has changed while its quantiles were found"

// Quicksort, which sets aside the values that equal the pivot. It takes its pivots from scattered
// places and recurses into the smaller side only. Ctrl-C makes it return false.
#define X(enumerator, name, Type)                                                                  \
  static bool sort_##name(void *list, size_t count) {                                              \
    typedef Type Value;                                                                            \
    Value *values = list;                                                                          \
    while (count > 1) {                                                                            \
      if (count >> 16 != 0 && !task_continues()) return false;                                     \
      const Value pivot = values[(count * UINT64_C(0x9e3779b97f4a7c15) >> 16) % count];            \
      size_t less = 0;                                                                             \
      for (size_t k = 0; k < count; k++) {                                                         \
        const Value value = values[k];                                                             \
        values[k] = values[less];                                                                  \
        values[less] = value;                                                                      \
        less += value < pivot;                                                                     \
      }                                                                                            \
      size_t more = less;                                                                          \
      for (size_t k = less; k < count; k++) {                                                      \
        const Value value = values[k];                                                             \
        values[k] = values[more];                                                                  \
        values[more] = value;                                                                      \
        more += !(value > pivot);                                                                  \
      }                                                                                            \
      const bool low_first = less < count - more;                                                  \
      if (!sort_##name(low_first ? values : values + more, low_first ? less : count - more))       \
        return false;                                                                              \
      values += low_first ? more : 0;                                                              \
      count = low_first ? count - more : less;                                                     \
    }                                                                                              \
    return true;                                                                                   \
  }
PIXEL_TYPES(X)
#undef X

static bool (*const sorts[])(void *list, size_t count) = {
#define X(enumerator, name, Type) sort_##name,
    PIXEL_TYPES(X)
#undef X
};

static inline uint64_t sign_bit(size_t bytes) {
  return UINT64_C(1) << (8 * bytes - 1);
}

static inline uint64_t all_bits(size_t bytes) {
  return 2 * sign_bit(bytes) - 1;
}

// The key of an integer is its distance from the least of its type.
#define X(enumerator, name, Type)                                                                  \
  static inline uint64_t key_of_##name(Type value) {                                               \
    return (uint64_t)value + ((Type)-1 < 1 ? sign_bit(sizeof value) : 0);                          \
  }
INTEGER_PIXEL_TYPES(X)
#undef X

static inline uint64_t key_of_float_bits(uint64_t bits, size_t bytes) {
  return bits ^ ((bits & sign_bit(bytes)) != 0 ? all_bits(bytes) : sign_bit(bytes));
}

static inline uint64_t key_of_float32(float value) {
  uint32_t bits = 0;
  memcpy(&bits, &value, sizeof bits);
  return key_of_float_bits(bits, sizeof bits);
}

static inline uint64_t key_of_float64(double value) {
  uint64_t bits = 0;
  memcpy(&bits, &value, sizeof bits);
  return key_of_float_bits(bits, sizeof bits);
}

static PixelValue value_of_key(uint64_t key, PixelType type) {
  if (!pixel_type_is_float(type)) return pixel_type_min(type) + (PixelValue)key;
  const size_t bytes = pixel_type_size(type);
  const uint64_t bits = key ^ ((key & sign_bit(bytes)) != 0 ? sign_bit(bytes) : all_bits(bytes));
  const union {
    uint32_t bits;
    float value;
  } narrow = {(uint32_t)bits};
  const union {
    uint64_t bits;
    double value;
  } wide = {bits};
  return type == PIXEL_FLOAT32 ? narrow.value : wide.value;
}

typedef struct Interval {
  uint64_t low, high; // its first key and its last
  uint64_t count;     // of the group's voxels with such a key
} Interval;

// It is found once its interval has one key.
typedef struct Target {
  Interval interval;
  uint64_t rank; // among the voxels of the interval
} Target;

// What a pass finds in one interval. Targets of a group that have the same interval share it.
typedef struct Tally {
  Interval interval;
  Interval seen;  // the least key, the greatest, and how many there were
  uint64_t *bins; // the counts, or the collected keys
  size_t bin_count;
  int shift; // from a key above `low` to its bin; negative if keys are collected
} Tally;

typedef struct Selection {
  const Groups *groups;
  size_t each;     // targets in a group
  Target *targets; // by group, then in rising order
  VECTOR(Tally) tallies;
  size_t *starts; // by group: its first tally
  const Block *block;
  const Image *view;
  size_t jobs;
} Selection;

static inline bool is_found(const Target *target) {
  return target->interval.low == target->interval.high;
}

static void tally_run(Tally *tally, const Image *view, size_t first, size_t length) {
  const Interval interval = tally->interval;
  Interval seen = tally->seen;
  uint64_t *bins = tally->bins;
  const int shift = tally->shift;
  switch (view->type) {
#define X(enumerator, name, Type)                                                                  \
  case enumerator:                                                                                 \
    for (size_t k = first; k < first + length; k++) {                                              \
      const uint64_t key = key_of_##name(((const Type *)view->data)[k]);                           \
      if (key - interval.low > interval.high - interval.low) continue;                             \
      if (shift >= 0) {                                                                            \
        bins[(key - interval.low) >> shift]++;                                                     \
      } else if (seen.count < interval.count) {                                                    \
        bins[seen.count] = key;                                                                    \
      }                                                                                            \
      seen.low = key < seen.low ? key : seen.low;                                                  \
      seen.high = key > seen.high ? key : seen.high;                                               \
      seen.count++;                                                                                \
    }                                                                                              \
    break;
    PIXEL_TYPES(X)
#undef X
  }
  tally->seen = seen;
}

// Each job goes through all the runs, and tallies those of its own groups.
static bool tally_share(void *context, size_t job) {
  enum { GROUPS_IN_A_ROW = 4 }; // so that threads seldom write to one cache line
  const Selection self = *(const Selection *)context;
  const size_t first = image_first_voxel(self.view);
  for (RunCursor runs = runs_start(self.block); runs_next(&runs);) {
    const size_t group = self.groups->of_pieces[runs.run.region];
    if ((group / GROUPS_IN_A_ROW & (self.jobs - 1)) != job) continue;
    for (size_t k = self.starts[group]; k < self.starts[group + 1]; k++)
      tally_run(&self.tallies.items[k], self.view, runs.run.index - first, runs.run.length);
    if (runs.number % 256 == 0 && !task_continues()) return false;
  }
  return true;
}

static bool tally_block(void *context, const Block *block, const Image *view) {
  enum { MOST_JOBS = 8 };
  Selection *self = context;
  self->block = block;
  self->view = view;
  self->jobs = 1; // a power of 2
  while (self->jobs < MOST_JOBS && 2 * self->jobs <= (size_t)parallel_threads()) self->jobs *= 2;
  return parallel_for("finding quantiles", self->jobs, tally_share, self);
}

// Lists a tally for each interval that is still open.
static bool list_tallies(Selection *self) {
  self->tallies.count = 0;
  for (size_t group = 0; group < self->groups->count; group++) {
    const Target *targets = self->targets + group * self->each;
    for (size_t k = 0; k < self->each; k++) {
      if (is_found(&targets[k]) ||
          (k > 0 && targets[k].interval.low == targets[k - 1].interval.low))
        continue;
      const Tally tally = {.interval = targets[k].interval, .seen.low = UINT64_MAX};
      if (!VECTOR_PUSH(&self->tallies, tally)) return false;
    }
    self->starts[group + 1] = self->tallies.count;
  }
  return true;
}

// Gives each tally at most 2^bits bins, and returns how many that makes.
static size_t size_bins(Tally *tallies, size_t count, int bits) {
  size_t total = 0;
  for (Tally *tally = tallies; tally < tallies + count; tally++) {
    const Interval interval = tally->interval;
    const int width = 64 - __builtin_clzll(interval.high - interval.low);
    tally->shift = width > bits ? width - bits : 0;
    tally->bin_count = ((interval.high - interval.low) >> tally->shift) + 1;
    if (interval.count <= tally->bin_count && interval.count <= MOST_COLLECTED) {
      tally->shift = -1;
      tally->bin_count = interval.count;
    }
    total += tally->bin_count;
  }
  return total;
}

// Gives the tallies their bins, in one block that the caller frees.
static uint64_t *share_bins(Tally *tallies, size_t count) {
  size_t total = SIZE_MAX;
  for (int bits = MOST_BITS; bits >= LEAST_BITS && total > ALL_BINS; bits--)
    total = size_bins(tallies, count, bits);
  uint64_t *bins = memory_zeroed(total, sizeof *bins);
  for (size_t k = 0, used = 0; bins != NULL && k < count; used += tallies[k++].bin_count)
    tallies[k].bins = bins + used;
  return bins;
}

static void narrow(Target *target, const Tally *tally) {
  if (tally->shift < 0) {
    target->interval.low = target->interval.high = tally->bins[target->rank];
    return;
  }
  uint64_t bin = (tally->seen.low - tally->interval.low) >> tally->shift;
  while (target->rank >= tally->bins[bin]) target->rank -= tally->bins[bin++];
  const uint64_t low = tally->interval.low + (bin << tally->shift);
  const uint64_t reach = (UINT64_C(1) << tally->shift) - 1;
  target->interval =
      (Interval){low > tally->seen.low ? low : tally->seen.low,
                 tally->seen.high - low > reach ? low + reach : tally->seen.high, tally->bins[bin]};
}

static bool narrow_group(Selection *self, size_t group) {
  Target *target = self->targets + group * self->each;
  const Target *end = target + self->each;
  for (size_t k = self->starts[group]; k < self->starts[group + 1]; k++) {
    const Tally *tally = &self->tallies.items[k];
    if (tally->seen.count != tally->interval.count) return FAIL(CHANGED);
    if (tally->shift < 0 && !sort_uint64(tally->bins, tally->bin_count)) return false;
    for (; target < end && target->interval.low <= tally->interval.low; target++) {
      if (!is_found(target)) narrow(target, tally);
    }
  }
  return task_continues();
}

static bool find_targets(Selection *self, const Image *image) {
  Partition *partition = self->groups->partition;
  while (list_tallies(self)) {
    if (self->tallies.count == 0) return true;
    uint64_t *bins = share_bins(self->tallies.items, self->tallies.count);
    bool ok = bins != NULL && partition_pass(partition, partition_all(partition),
                                             (Pass){"finding quantiles", tally_block, self, image});
    for (size_t group = 1; ok && group < self->groups->count; group++)
      ok = narrow_group(self, group);
    memory_free(bins);
    if (!ok) break;
  }
  return false;
}

// The rank of the value at `place` among those that a group has in the result.
static uint64_t rank_at(const double *q, size_t place, uint64_t size) {
  const uint64_t rank = (uint64_t)(q[place / 2] * (double)(size - 1)) + place % 2;
  return rank < size ? rank : size - 1;
}

// Where that rank comes when a group's are put in rising order.
static size_t place_in_order(const double *q, size_t each, size_t place, uint64_t size) {
  const uint64_t rank = rank_at(q, place, size);
  size_t before = 0;
  for (size_t k = 0; k < each; k++) before += rank_at(q, k, size) < rank + (k < place);
  return before;
}

Image *order_statistics_select(const Groups *groups, const Image *image, const double *q,
                               size_t count) {
  const size_t each = 2 * count;
  const size_t total = groups->count * each;
  Selection self = {.groups = groups,
                    .each = each,
                    .targets = memory_zeroed(total, sizeof(Target)),
                    .starts = memory_zeroed(groups->count + 1, sizeof(size_t))};
  const bool ready = self.targets != NULL && self.starts != NULL;
  for (size_t k = each; ready && k < total; k++) {
    const uint64_t size = groups->sizes[k / each];
    if (size == 0) continue;
    self.targets[k - k % each + place_in_order(q, each, k % each, size)] =
        (Target){{0, all_bits(pixel_type_size(image->type)), size}, rank_at(q, k % each, size)};
  }
  Image *result = ready && find_targets(&self, image) ? image_new(1, &total, image->type) : NULL;
  for (size_t k = each; result != NULL && k < total; k++) {
    const uint64_t size = groups->sizes[k / each];
    if (size == 0) continue;
    const Target *target = &self.targets[k - k % each + place_in_order(q, each, k % each, size)];
    image_set(result, k, value_of_key(target->interval.low, image->type));
  }
  memory_free(self.targets);
  memory_free(self.starts);
  VECTOR_FREE(&self.tallies);
  return result;
}

typedef struct Sorting {
  const Groups *groups;
  Image *values;
  size_t *ends; // by group: where the values end that it has so far
  size_t groups_a_job;
} Sorting;

static bool gather_block(void *context, const Block *block, const Image *view) {
  const Sorting *self = context;
  const size_t first = image_first_voxel(view);
  const size_t width = pixel_type_size(view->type);
  for (RunCursor runs = runs_start(block); runs_next(&runs);) {
    const size_t group = self->groups->of_pieces[runs.run.region];
    if (group == 0) continue;
    if (self->ends[group] + runs.run.length > self->values->size) return FAIL(CHANGED);
    memcpy((char *)self->values->data + self->ends[group] * width,
           (const char *)view->data + (runs.run.index - first) * width, runs.run.length * width);
    self->ends[group] += runs.run.length;
    if (!task_continues()) return false;
  }
  return true;
}

static bool sort_groups(void *context, size_t job) {
  const Sorting *self = context;
  const JobItems own = job_items(job, self->groups->count, self->groups_a_job);
  const PixelType type = self->values->type;
  for (size_t group = own.first; group < own.end; group++) {
    const size_t size = self->groups->sizes[group];
    char *values = (char *)self->values->data + (self->ends[group] - size) * pixel_type_size(type);
    if (!sorts[type](values, size)) return false;
  }
  return true;
}

Image *order_statistics_sort(const Groups *groups, const Image *image) {
  enum { JOBS = 1024 };
  Sorting self = {groups, NULL, memory_new(groups->count, sizeof(size_t)),
                  job_count(groups->count, JOBS)};
  if (self.ends == NULL) return NULL;
  size_t total = 0;
  for (size_t group = 0; group < groups->count; total += groups->sizes[group++])
    self.ends[group] = total;
  total += total == 0;
  self.values = image_new(1, &total, image->type);
  const bool ok = self.values != NULL &&
                  partition_pass(groups->partition, partition_all(groups->partition),
                                 (Pass){"gathering values", gather_block, &self, image}) &&
                  parallel_for("sorting values", job_count(groups->count, self.groups_a_job),
                               sort_groups, &self);
  memory_free(self.ends);
  if (ok) return self.values;
  image_free(self.values);
  return NULL;
}
