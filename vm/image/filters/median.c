// The ball is cut into *chords* along x. The medians are found for a *run* of voxels of one row at
// once. For each chord, the voxels that it passes over along the run are copied into a *line*, as
// *keys*: their levels (image/segment/levels.h), less the least level in all lines. The greatest
// key then decides between two methods:
//
// - Bisection finds the bits of the medians from the highest down, by counting the keys below a
//   candidate. It takes any keys, and does many voxels in one vector instruction.
// - A histogram of the ball slides along the run, and changes only at the ends of the chords. It
//   takes keys of 16 bits, and is the quicker for a large ball.
#include "image/filters/median.h"

#include "base/bits.h"
#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/task.h"
#include "base/vector.h"
#include "image/filters/ball.h"
#include "image/filters/mirror.h"
#include "image/lazy_operation.h"
#include "image/segment/levels.h"

enum { RUN = 256, MOST_REACH = 1000, MOST_CHORDS = 1 << 15, KEYS = 1 << 16, BLOCK = 32 };

typedef struct Chord {
  int offsets[IMAGE_MAX_DIMENSION]; // of its middle from the centre of the ball
  size_t reach;                     // on each side of its middle
  size_t line;                      // where its line starts among the keys
} Chord;

typedef struct Median {
  const Image *image;
  Image *result;
  VECTOR(Chord) chords;
  size_t ball_size, key_count;
  size_t run, runs_a_row, runs, runs_a_job;
} Median;

// Adds the chords that have the offsets of `chord` beyond `axis`. `square` is what those offsets
// leave of the squared radius.
static bool add_chords(Median *median, Chord chord, int axis, double square) {
  const double spacing = median->image->geometry.spacing[axis];
  const int reach = (int)ball_reach(square, spacing, MOST_REACH + 1);
  if (reach > MOST_REACH || median->chords.count == MOST_CHORDS) {
    return FAIL(
        "the ball is too large for a median: it may reach %d voxels along an axis and cover "
        "%d rows, and its radius is a physical length",
        MOST_REACH, MOST_CHORDS);
  }
  if (axis == 0) {
    chord.reach = (size_t)reach;
    chord.line = median->key_count;
    median->ball_size += 2 * chord.reach + 1;
    median->key_count += 2 * chord.reach + median->run;
    return VECTOR_PUSH(&median->chords, chord);
  }
  for (int offset = -reach; offset <= reach; offset++) {
    chord.offsets[axis] = offset;
    if (!add_chords(median, chord, axis - 1, square - (offset * spacing) * (offset * spacing)))
      return false;
  }
  return true;
}

// Reads the levels of a chord's line, for the run that starts at `position`.
static void read_line(const Median *median, const Chord *chord, const size_t *position,
                      VoxelLevel *line) {
  const Image *image = median->image;
  const size_t width = image->shape[0];
  size_t row = 0;
  for (int axis = image->dimension - 1; axis > 0; axis--) {
    row += mirrored_place((ptrdiff_t)position[axis] + chord->offsets[axis], image->shape[axis]);
    row *= image->shape[axis - 1];
  }
  const size_t length = median->run + 2 * chord->reach;
  const ptrdiff_t start = (ptrdiff_t)position[0] - (ptrdiff_t)chord->reach;
  const size_t before = start < 0 ? (size_t)-start : 0;
  const size_t first = start < 0 ? 0 : (size_t)start;
  const size_t inside = width - first < length - before ? width - first : length - before;
  levels_read(image, row + first, inside, line + before);
  // A voxel beyond an end mirrors one that the line holds.
  for (size_t k = 0; k < length - inside; k++) {
    const size_t at = k < before ? k : k + inside;
    line[at] = line[before + mirrored_place(start + (ptrdiff_t)at, width) - first];
  }
}

// Turns levels into keys, and returns how many bits the greatest has.
WIDE_VECTORS static int make_keys(VoxelLevel *levels, size_t count, VoxelLevel *least) {
  VoxelLevel low = LEVEL_TOP;
  for (size_t k = 0; k < count; k++) low = levels[k] < low ? levels[k] : low;
  uint64_t bits = 0;
  uint64_t *keys = (uint64_t *)levels;
  for (size_t k = 0; k < count; k++) bits |= keys[k] -= (uint64_t)low;
  *least = low;
  return bits == 0 ? 0 : 64 - __builtin_clzll(bits);
}

// One function for each width of the keys. `room` has space for a copy of the keys, and for LANES
// more, which the last lanes read and do not use.
enum { LANES = 32 };
#define BISECTION(Key)                                                                             \
  WIDE_VECTORS static bool bisect_##Key(const Median *median, const uint64_t *wide, int bits,      \
                                        void *room, uint64_t *medians) {                           \
    typedef Key Narrow;                                                                            \
    Narrow *keys = room;                                                                           \
    const size_t key_count = median->key_count;                                                    \
    const Narrow half = (Narrow)(median->ball_size / 2);                                           \
    for (size_t k = 0; k < key_count; k++) keys[k] = (Narrow)wide[k];                              \
    for (size_t first = 0; first < median->run; first += LANES) {                                  \
      Narrow found[LANES] = {0};                                                                   \
      for (int bit = bits - 1; bit >= 0; bit--) {                                                  \
        Narrow candidates[LANES];                                                                  \
        Narrow below[LANES] = {0};                                                                 \
        for (size_t k = 0; k < LANES; k++) candidates[k] = (Narrow)(found[k] | (Narrow)1 << bit);  \
        for (size_t c = 0; c < median->chords.count; c++) {                                        \
          const Chord *chord = &median->chords.items[c];                                           \
          const Narrow *line = keys + chord->line + first;                                         \
          for (const Narrow *end = line + 2 * chord->reach; line <= end; line++) {                 \
            _Pragma("omp simd") for (size_t k = 0; k < LANES; k++) below[k] =                      \
                (Narrow)(below[k] + (line[k] < candidates[k]));                                    \
          }                                                                                        \
        }                                                                                          \
        for (size_t k = 0; k < LANES; k++) found[k] = below[k] <= half ? candidates[k] : found[k]; \
      }                                                                                            \
      for (size_t k = 0; k < LANES; k++) medians[first + k] = found[k];                            \
      if (!task_continues()) return false;                                                         \
    }                                                                                              \
    return true;                                                                                   \
  }
BISECTION(uint8_t)
BISECTION(uint16_t)
BISECTION(uint32_t)
BISECTION(uint64_t)

// It counts each key, and each block of keys. All counts are 0 between two runs.
typedef struct Histogram {
  uint32_t counts[KEYS], blocks[KEYS / BLOCK];
} Histogram;

// Adds the ball at a place of the run, or with a `change` of UINT32_MAX takes it away.
static void count_ball(const Median *median, const uint64_t *keys, uint32_t change,
                       Histogram *histogram) {
  for (size_t c = 0; c < median->chords.count; c++) {
    const Chord *chord = &median->chords.items[c];
    for (size_t k = chord->line; k <= chord->line + 2 * chord->reach; k++) {
      histogram->counts[keys[k]] += change;
      histogram->blocks[keys[k] / BLOCK] += change;
    }
  }
}

static void slide_histogram(const Median *median, const uint64_t *keys, Histogram *histogram,
                            uint64_t *medians) {
  uint32_t *counts = histogram->counts;
  uint32_t *blocks = histogram->blocks;
  const size_t half = median->ball_size / 2;
  uint64_t key = 0;
  size_t below = 0; // how many keys of the ball are less than `key`
  count_ball(median, keys, 1, histogram);
  for (size_t place = 0;; place++) {
    while (below > half) {
      const bool skips = key % BLOCK == 0;
      key -= skips ? BLOCK : 1;
      below -= skips ? blocks[key / BLOCK] : counts[key];
    }
    while (below + counts[key] <= half) {
      const bool skips = key % BLOCK == 0 && below + blocks[key / BLOCK] <= half;
      below += skips ? blocks[key / BLOCK] : counts[key];
      key += skips ? BLOCK : 1;
    }
    medians[place] = key;
    if (place + 1 == median->run) break;
    for (size_t c = 0; c < median->chords.count; c++) {
      const Chord *chord = &median->chords.items[c];
      const uint64_t leaves = keys[chord->line + place];
      const uint64_t enters = keys[chord->line + place + 2 * chord->reach + 1];
      if (leaves == enters) continue;
      counts[leaves]--;
      blocks[leaves / BLOCK]--;
      counts[enters]++;
      blocks[enters / BLOCK]++;
      below = below + (enters < key) - (leaves < key);
    }
  }
  count_ball(median, keys + median->run - 1, UINT32_MAX, histogram);
}

// The memory of one job.
typedef struct Workspace {
  VoxelLevel *levels;
  uint64_t *narrow_keys;
  Histogram histogram;
} Workspace;

static bool find_medians(const Median *median, Workspace *work, int bits, uint64_t *medians) {
  // About how many bytes bisection compares while the histogram moves one chord by one voxel.
  enum { BYTES_A_CHORD = 256 };
  const uint64_t *keys = (const uint64_t *)work->levels;
  // The counts of bisection have the type of its keys.
  const bool fits_byte = bits <= 8 && median->ball_size <= UINT8_MAX;
  const size_t compared = median->ball_size * (size_t)bits * (fits_byte ? 1 : 2);
  if (bits <= 16 &&
      (compared > BYTES_A_CHORD * median->chords.count || median->ball_size > UINT16_MAX)) {
    slide_histogram(median, keys, &work->histogram, medians);
    return task_continues();
  }
  if (fits_byte) return bisect_uint8_t(median, keys, bits, work->narrow_keys, medians);
  if (bits <= 16) return bisect_uint16_t(median, keys, bits, work->narrow_keys, medians);
  if (bits <= 32) return bisect_uint32_t(median, keys, bits, work->narrow_keys, medians);
  return bisect_uint64_t(median, keys, bits, work->narrow_keys, medians);
}

static void store_levels(Image *image, size_t first, size_t count, const uint64_t *keys,
                         VoxelLevel least) {
  switch (image->type) {
#define X(enumerator, name, Type)                                                                  \
  case enumerator:                                                                                 \
    for (size_t k = 0; k < count; k++) {                                                           \
      const VoxelLevel level = (VoxelLevel)(keys[k] + (uint64_t)least);                            \
      ((Type *)image->data)[first + k] = pixel_type_is_float(enumerator)                           \
                                             ? (Type)level_value(enumerator, level)                \
                                             : (Type)(level ^ level_of_zero(enumerator));          \
    }                                                                                              \
    break;
    PIXEL_TYPES(X)
#undef X
  }
}

// All runs have one length, so the last of a row may overlap the one before, whose voxels it
// leaves.
static bool filter_run(const Median *median, Workspace *work, size_t index) {
  const Image *image = median->image;
  const size_t row = index / median->runs_a_row;
  const JobItems own = job_items(index % median->runs_a_row, image->shape[0], median->run);
  size_t position[IMAGE_MAX_DIMENSION] = {own.end - median->run};
  for (size_t axis = 1, rest = row; axis < (size_t)image->dimension; rest /= image->shape[axis++])
    position[axis] = rest % image->shape[axis];
  for (size_t c = 0; c < median->chords.count; c++) {
    const Chord *chord = &median->chords.items[c];
    read_line(median, chord, position, work->levels + chord->line);
  }
  VoxelLevel least = 0;
  uint64_t medians[RUN] = {0};
  const int bits = make_keys(work->levels, median->key_count, &least);
  if (bits > 0 && !find_medians(median, work, bits, medians)) return false;
  store_levels(median->result, row * image->shape[0] + own.first, own.end - own.first,
               medians + (own.first - position[0]), least);
  return true;
}

static bool filter_runs(void *context, size_t job) {
  const Median *median = context;
  Workspace *work = memory_zeroed(1, sizeof *work);
  if (work == NULL) return false;
  work->levels = memory_new(median->key_count, sizeof *work->levels);
  work->narrow_keys = memory_zeroed(median->key_count + LANES, sizeof *work->narrow_keys);
  bool ok = work->levels != NULL && work->narrow_keys != NULL;
  const JobItems runs = job_items(job, median->runs, median->runs_a_job);
  for (size_t k = runs.first; ok && k < runs.end; k++) ok = filter_run(median, work, k);
  memory_free(work->levels);
  memory_free(work->narrow_keys);
  memory_free(work);
  return ok;
}

// Fills in all but the result. The chords must be freed in any case.
static bool plan_median(Median *median, const Image *image, double radius) {
  enum { KEYS_A_JOB = 1 << 20 };
  *median = (Median){image, .runs_a_row = job_count(image->shape[0], RUN)};
  median->run = job_count(image->shape[0], median->runs_a_row);
  median->runs_a_row = job_count(image->shape[0], median->run);
  median->runs = image->size / image->shape[0] * median->runs_a_row;
  if (!add_chords(median, (Chord){.reach = 0}, image->dimension - 1, ball_square(radius)))
    return false;
  median->runs_a_job = KEYS_A_JOB / (median->key_count + 1) + 1;
  return true;
}

typedef struct MedianOperation {
  LazyOperation operation;
  double radius;
} MedianOperation;

static Image *median_of_view(const LazyOperation *operation, const Image *image) {
  Median median;
  if (plan_median(&median, image, ((const MedianOperation *)operation)->radius) &&
      levels_check(image, NULL, "the image", "replace it first, as image:apply can"))
    median.result = image_new_like(image, image->type);
  const bool ok = median.result != NULL &&
                  parallel_for("taking medians", job_count(median.runs, median.runs_a_job),
                               filter_runs, &median);
  VECTOR_FREE(&median.chords);
  if (ok) return median.result;
  image_free(median.result);
  return NULL;
}

Image *image_median(const Image *image, double radius) {
  MedianOperation own = {{.apply = median_of_view}, radius};
  if (!ball_check_radius(image, radius)) return NULL;
  if (image->source == NULL) return median_of_view(&own.operation, image);
  Median trial; // to refuse too large a ball now
  const bool ok = plan_median(&trial, image, radius);
  VECTOR_FREE(&trial.chords);
  own.operation.halo =
      ball_reach(ball_square(radius), image->geometry.spacing[image->dimension - 1], MOST_REACH);
  return ok ? image_apply_lazily_like(image, image->type, &own.operation, sizeof own) : NULL;
}
