#include "measures/surface_sweep.h"

#include "base/error.h"
#include "base/parallel.h"
#include "base/task.h"

enum { STEP_LAYERS = 6, STEP_ROWS = 16, NUMBERED_LAYERS = 8, PENDING_COUNT = 1 << 12 };
enum { RING_LAYERS = STEP_LAYERS + ROUNDS + 2, NORMAL_LAYERS = STEP_LAYERS + 2 };
_Static_assert(NUMBERED_LAYERS > STEP_LAYERS, "a step links its layers to the one before");

// Some rows of one layer.
typedef struct Strip {
  size_t layer, first_row, end_row;
} Strip;

// Sums that have not yet been added to those that the threads share.
typedef struct Pending {
  SurfaceSums sums;
  uint32_t contact;
} Pending;

typedef struct Sweep {
  const Tile *tile;
  size_t ends[3];                                    // the coordinate of the high border, by axis
  size_t first_layer, end_layer, first_row, end_row; // with the margin
  size_t *starts;     // by layer from `first_layer`, and one more: the number of its first surfel
  uint64_t *no_walls; // a row

  // The ring. A surfel's *place* is its number & mask.
  size_t mask;
  Surfel *surfels;
  uint32_t (*links)[4];
  SurfelSum *sums[3]; // see round_buffer
  size_t normal_mask; // of a shorter ring, for the next two arrays
  Vector4 *normals;
  int32_t *excesses;

  // By layer modulo NUMBERED_LAYERS, then by word from `first_row`, then by axis: the number of the
  // first surfel in that word of walls.
  uint32_t *numbers[NUMBERED_LAYERS];
  Pending *pending;
  SurfaceSums *totals;
} Sweep;

static inline const WallLayer *layer_at(const Sweep *sweep, size_t layer) {
  return &sweep->tile->layers[layer - sweep->tile->first_held];
}

// The walls of a row, which may lie outside the lattice.
static inline const uint64_t *row_walls(const Sweep *sweep, size_t layer, size_t row) {
  const WallSource *source = sweep->tile->source;
  if (layer - 1 >= sweep->ends[2] || row >= source->rows) return sweep->no_walls;
  return layer_at(sweep, layer)->walls + 3 * row * source->row_words;
}

static inline uint32_t *row_numbers(const Sweep *sweep, size_t layer, size_t row) {
  return sweep->numbers[layer % NUMBERED_LAYERS] +
         (row - sweep->first_row) * 3 * sweep->tile->source->row_words;
}

// The number of the first surfel of a row.
static inline size_t row_start(const Sweep *sweep, size_t layer, size_t row) {
  const size_t *starts = layer_at(sweep, layer)->row_starts;
  return sweep->starts[layer - sweep->first_layer] + starts[row] - starts[sweep->first_row];
}

// Puts the surfels of a strip into the ring, without links.
COUNTS_BITS static void enter_strip(const Sweep *sweep, Strip strip) {
  const size_t layer = strip.layer;
  const WallLayer *own = layer_at(sweep, layer);
  const size_t words = sweep->tile->source->row_words;
  const uint32_t *contacts = own->contacts.items + own->row_starts[strip.first_row];
  size_t number = row_start(sweep, layer, strip.first_row);
  for (size_t row = strip.first_row; row < strip.end_row; row++) {
    const uint64_t *walls = row_walls(sweep, layer, row);
    uint32_t *numbers = row_numbers(sweep, layer, row);
    for (int axis = 0; axis < 3; axis++) {
      size_t end = number;
      for (size_t k = (size_t)axis; k < 3 * words; k += 3) {
        numbers[k] = (uint32_t)end;
        end += word_count(walls[k]);
      }
      for (; number < end; number++) {
        const uint32_t place = (uint32_t)(number & sweep->mask);
        const Surfel surfel = surfel_across(axis, *contacts++ & 1);
        sweep->surfels[place] = surfel;
        sweep->sums[0][place] = surfel_sum(surfel);
        for (int slot = 0; slot < 4; slot++) sweep->links[place][slot] = place;
      }
    }
  }
}

// The rows round one row: by axis, and then by their distance along it, from -CREASE_RUN.
typedef struct Surroundings {
  const uint64_t *walls[3][2 * CREASE_RUN];
  const uint32_t *numbers, *numbers_before[3];
  size_t words;
} Surroundings;

// The walls across `axis` at the sites that lie `steps` along `towards` from those of a word.
static inline uint64_t walls_at(const Surroundings *around, size_t word, int axis, int towards,
                                int steps) {
  const uint64_t *walls = around->walls[towards][CREASE_RUN + steps] + 3 * word + axis;
  if (towards != 0 || steps == 0) return *walls;
  if (steps < 0) return *walls << -steps | (word > 0 ? walls[-3] >> (64 + steps) : 0);
  return *walls >> steps | (word + 1 < around->words ? walls[3] << (64 - steps) : 0);
}

// Links the surfels at the `inner` linels of a word that are at right angles to the axes u and v.
// The four walls at a linel are numbered: across u, before and after it along v; then across v.
static inline __attribute__((always_inline)) void link_word(const Sweep *sweep,
                                                            const Surroundings *around, size_t word,
                                                            uint64_t inner, int u, int v) {
  const uint64_t walls[4] = {walls_at(around, word, u, v, -1), walls_at(around, word, u, v, 0),
                             walls_at(around, word, v, u, -1), walls_at(around, word, v, u, 0)};
  const uint64_t bent = (walls[0] ^ walls[1]) & (walls[2] ^ walls[3]);
  const uint64_t straight = (walls[0] & walls[1] & ~(walls[2] | walls[3])) |
                            (walls[2] & walls[3] & ~(walls[0] | walls[1]));
  const uint64_t linked = (bent | straight) & inner;
  if (linked == 0) return;
  uint64_t runs[4] = {walls[0], walls[1], walls[2], walls[3]};
  for (int step = 1; step < CREASE_RUN; step++) {
    runs[0] &= walls_at(around, word, u, v, -1 - step);
    runs[1] &= walls_at(around, word, u, v, step);
    runs[2] &= walls_at(around, word, v, u, -1 - step);
    runs[3] &= walls_at(around, word, v, u, step);
  }
  const uint64_t creases = bent & (runs[0] | runs[1]) & (runs[2] | runs[3]);
  // The number of the first of each of the four `walls`. A shift along x may bring in one more.
  const uint32_t firsts[4] = {
      around->numbers_before[v][3 * word + (size_t)u], around->numbers[3 * word + (size_t)u],
      around->numbers_before[u][3 * word + (size_t)v] - (u == 0 ? (uint32_t)walls[2] & 1 : 0),
      around->numbers[3 * word + (size_t)v]};
  const int slots[4] = {link_slot(u, v, true), link_slot(u, v, false), link_slot(v, u, true),
                        link_slot(v, u, false)};
  const uint32_t mask = (uint32_t)sweep->mask;
  uint32_t(*const links)[4] = sweep->links;
  // The two bits of the numbers of the first and the last wall at each linel.
  const uint64_t one_high = ~(walls[0] | walls[1]);
  const uint64_t one_low = walls[1] & ~walls[0];
  const uint64_t other_high = ~(walls[0] & walls[1]);
  const uint64_t other_low = walls[3] | ~other_high;
  FOR_EACH_BIT (rest, linked) {
    const unsigned bit = word_lowest(rest);
    const uint64_t below = ~rest & (rest - 1);
    const size_t one = 2 * (one_high >> bit & 1) + (one_low >> bit & 1);
    const size_t other = 2 * (other_high >> bit & 1) + (other_low >> bit & 1);
    const uint32_t a = (firsts[one] + word_count(walls[one] & below)) & mask;
    const uint32_t b = (firsts[other] + word_count(walls[other] & below)) & mask;
    if ((creases >> bit & 1) == 0) {
      links[a][slots[one]] = b;
      links[b][slots[other]] = a;
    } else {
      sweep->surfels[a] |= surfel_crease(slots[one], other == 3);
      sweep->surfels[b] |= surfel_crease(slots[other], one == 1);
    }
  }
}

// Links the surfels of a strip to each other, and to those of the row and the layer before.
COUNTS_BITS static void link_strip(const Sweep *sweep, Strip strip) {
  const size_t layer = strip.layer;
  const bool joins_layers = layer > sweep->first_layer && layer < sweep->ends[2];
  for (size_t row = strip.first_row; row < strip.end_row; row++) {
    const bool joins_rows = row > sweep->first_row && row > 1 && row < sweep->ends[1];
    Surroundings around = {.numbers = row_numbers(sweep, layer, row),
                           .words = sweep->tile->source->row_words};
    for (size_t k = 0; k < (size_t)2 * CREASE_RUN; k++) {
      around.walls[0][k] = row_walls(sweep, layer, row);
      around.walls[1][k] = row_walls(sweep, layer, row + k - CREASE_RUN);
      around.walls[2][k] = row_walls(sweep, layer + k - CREASE_RUN, row);
    }
    around.numbers_before[0] = around.numbers;
    around.numbers_before[1] = row_numbers(sweep, layer, row - joins_rows);
    around.numbers_before[2] = row_numbers(sweep, layer - 1, row);
    for (size_t word = 0; word < around.words; word++) {
      uint64_t inner = word == 0 ? ~UINT64_C(3) : UINT64_MAX;
      if (word == sweep->ends[0] / 64) inner &= ~(UINT64_C(1) << sweep->ends[0] % 64);
      if (joins_rows) link_word(sweep, &around, word, inner, 0, 1);
      if (joins_layers) link_word(sweep, &around, word, inner, 0, 2);
      if (joins_rows && joins_layers) link_word(sweep, &around, word, UINT64_MAX, 1, 2);
    }
  }
}

static inline SurfelSum *sums_of_round(const Sweep *sweep, size_t round) {
  return sweep->sums[round_buffer(round)];
}

typedef struct SurfelRange {
  size_t first, end;
} SurfelRange;

static inline SurfelRange surfels_of(const Sweep *sweep, Strip strip) {
  return (SurfelRange){row_start(sweep, strip.layer, strip.first_row),
                       row_start(sweep, strip.layer, strip.end_row)};
}

// How many of the numbers from `first` to `end` have consecutive places in a ring.
static inline size_t until_wrap(size_t first, size_t end, size_t mask) {
  const size_t room = mask + 1 - (first & mask);
  return end - first < room ? end - first : room;
}

COUNTS_BITS static void run_round(const Sweep *sweep, Strip strip, size_t round) {
  const SurfelRange numbers = surfels_of(sweep, strip);
  const SurfelSum *before = sums_of_round(sweep, round - 1);
  SurfelSum *after = sums_of_round(sweep, round);
  uint32_t(*const all_links)[4] = sweep->links;
  for (size_t number = numbers.first; number < numbers.end;) {
    const size_t first = number & sweep->mask;
    const size_t count = until_wrap(number, numbers.end, sweep->mask);
#pragma GCC unroll 4
    for (size_t place = first; place < first + count; place++)
      after[place] = linked_sum(before, place, all_links[place]);
    number += count;
  }
}

static inline void find_normals(const Sweep *sweep, Strip strip) {
  const SurfelRange numbers = surfels_of(sweep, strip);
  const SurfelSum *early = sums_of_round(sweep, EARLY_ROUNDS);
  const SurfelSum *late = sums_of_round(sweep, ROUNDS);
  for (size_t number = numbers.first; number < numbers.end;) {
    const size_t place = number & sweep->mask;
    const size_t at = number & sweep->normal_mask;
    const size_t count = until_wrap(number, numbers.end, sweep->normal_mask);
    surfel_normals(sweep->tile->shape, count, sweep->surfels + place, early + place, late + place,
                   sweep->normals + at, sweep->excesses + at);
    number += count;
  }
}

static inline void flush(const Sweep *sweep, Pending *pending) {
  SurfaceSums *total = &sweep->totals[pending->contact];
  if (pending->sums.excess != 0)
    __atomic_fetch_add(&total->excess, pending->sums.excess, __ATOMIC_RELAXED);
  if (pending->sums.bending != 0)
    __atomic_fetch_add(&total->bending, pending->sums.bending, __ATOMIC_RELAXED);
  if (pending->sums.rim != 0) __atomic_fetch_add(&total->rim, pending->sums.rim, __ATOMIC_RELAXED);
  pending->sums = (SurfaceSums){0};
}

COUNTS_BITS static void add_strip(const Sweep *shared, Strip strip) {
  const Sweep copy = *shared; // which the stores below cannot change
  const Sweep *sweep = &copy;
  const SurfelRange numbers = surfels_of(sweep, strip);
  if (numbers.first == numbers.end) return;
  const VoxelShape shape = *sweep->tile->shape;
  const WallLayer *own = layer_at(sweep, strip.layer);
  const uint32_t *contacts = own->contacts.items + own->row_starts[strip.first_row];
  for (size_t number = numbers.first; number < numbers.end; number++) {
    const size_t place = number & sweep->mask;
    const uint32_t contact = *contacts++ / 2;
    Pending *pending = &sweep->pending[contact % PENDING_COUNT];
    if (pending->contact != contact) {
      flush(sweep, pending);
      pending->contact = contact;
      __builtin_prefetch(&sweep->totals[pending->contact], 1);
    }
    add_surfel(&pending->sums, &shape, sweep->surfels[place],
               sweep->excesses[place & sweep->normal_mask], sweep->normals, sweep->normal_mask,
               place, sweep->links[place]);
  }
}

// The part of the range from `start - lag`, of that length, that lies from `first` to `end`.
static JobItems lagging(size_t start, size_t length, size_t lag, size_t first, size_t end) {
  const size_t low = start > first + lag ? start - lag : first;
  const size_t high = start + length > lag ? start + length - lag : 0;
  return (JobItems){.first = low, .end = high < end ? high : end};
}

// Stage 0 enters and links surfels, the next stages are the rounds, and the last adds up. A stage
// lags one row and one layer behind the stage before, and needs a margin that is narrower by one.
static void run_stage(const Sweep *sweep, size_t layer, size_t row, size_t stage) {
  const Tile *tile = sweep->tile;
  const size_t margin = SWEEP_MARGIN - stage;
  const size_t end_layer = tile->end_layer + margin;
  const size_t end_row = tile->end_row + margin;
  const JobItems layers = lagging(layer, STEP_LAYERS, stage,
                                  tile->first_layer > margin ? tile->first_layer - margin : 1,
                                  end_layer < sweep->end_layer ? end_layer : sweep->end_layer);
  const JobItems rows =
      lagging(row, STEP_ROWS, stage, tile->first_row > margin ? tile->first_row - margin : 0,
              end_row < sweep->end_row ? end_row : sweep->end_row);
  for (Strip strip = {layers.first, rows.first, rows.end};
       rows.first < rows.end && strip.layer < layers.end; strip.layer++) {
    if (stage == 0) {
      enter_strip(sweep, strip);
      link_strip(sweep, strip);
    } else if (stage <= ROUNDS) {
      run_round(sweep, strip, stage);
      if (stage == ROUNDS) find_normals(sweep, strip);
    } else {
      add_strip(sweep, strip);
    }
  }
}

static bool run_sweep(const Sweep *sweep) {
  for (size_t layer = sweep->first_layer; layer < sweep->tile->end_layer + SWEEP_MARGIN;
       layer += STEP_LAYERS) {
    for (size_t row = sweep->first_row; row < sweep->tile->end_row + SWEEP_MARGIN;
         row += STEP_ROWS) {
      if (!task_continues()) return false;
      for (size_t stage = 0; stage <= SWEEP_MARGIN; stage++) run_stage(sweep, layer, row, stage);
    }
  }
  for (size_t k = 0; k < PENDING_COUNT; k++) flush(sweep, &sweep->pending[k]);
  return true;
}

// The size of a ring that holds any `layers` consecutive layers: a power of two.
static size_t ring_size(const Sweep *sweep, size_t layers) {
  size_t most = 1;
  for (size_t k = 1; k <= sweep->end_layer - sweep->first_layer; k++) {
    const size_t held = sweep->starts[k] - sweep->starts[k < layers ? 0 : k - layers];
    if (held > most) most = held;
  }
  return (size_t)2 << word_highest(most);
}

// Gives the next array of a block, or only counts its bytes if the block is NULL. A gap keeps equal
// places of two arrays out of the same set of the cache.
static void *next_array(char *block, size_t *used, size_t bytes) {
  enum { LINE = 64, GAP = 13 * LINE };
  const size_t start = *used;
  *used += bytes / LINE * LINE + GAP;
  return block != NULL ? block + start : NULL;
}

// Places the arrays in a block, and returns the bytes that they need.
static size_t place_arrays(Sweep *sweep, char *block) {
  const size_t size = sweep->mask + 1;
  const size_t row = 3 * sweep->tile->source->row_words;
  size_t used = 0;
  sweep->no_walls = next_array(block, &used, row * sizeof *sweep->no_walls);
  sweep->pending = next_array(block, &used, PENDING_COUNT * sizeof *sweep->pending);
  if (block != NULL) memset(block, 0, used);
  for (size_t k = 0; k < NUMBERED_LAYERS; k++) {
    sweep->numbers[k] =
        next_array(block, &used, (sweep->end_row - sweep->first_row) * row * sizeof(uint32_t));
  }
  for (size_t k = 0; k < 3; k++)
    sweep->sums[k] = next_array(block, &used, size * sizeof(SurfelSum));
  sweep->surfels = next_array(block, &used, size * sizeof *sweep->surfels);
  sweep->links = next_array(block, &used, size * sizeof *sweep->links);
  sweep->normals = next_array(block, &used, (sweep->normal_mask + 1) * sizeof *sweep->normals);
  sweep->excesses = next_array(block, &used, (sweep->normal_mask + 1) * sizeof *sweep->excesses);
  return used;
}

static bool allocate(Sweep *sweep, SweepMemory *memory) {
  sweep->mask = ring_size(sweep, RING_LAYERS) - 1;
  sweep->normal_mask = ring_size(sweep, NORMAL_LAYERS) - 1;
  if (sweep->mask > INT32_MAX)
    return FAIL("the rows of the image are too long to estimate its surfaces");
  const size_t bytes = place_arrays(sweep, NULL);
  if (bytes > memory->bytes) {
    memory_free(memory->block);
    memory->block = memory_new(bytes, 1);
    memory->bytes = memory->block != NULL ? bytes : 0;
    if (memory->block == NULL) return false;
  }
  place_arrays(sweep, memory->block);
  return true;
}

bool surface_sweep(const Tile *tile, SweepMemory *memory, SurfaceSums *sums) {
  const Lattice *lattice = &tile->source->segmentation->partition->lattice;
  const size_t rows = tile->source->rows;
  const size_t last = lattice->shape[lattice->dimension - 1] + 1;
  Sweep sweep = {
      .tile = tile,
      .ends = {lattice->shape[0] + 1, rows - 1, last},
      .first_layer = tile->first_layer > SWEEP_MARGIN ? tile->first_layer - SWEEP_MARGIN : 1,
      .end_layer =
          tile->end_layer + SWEEP_MARGIN <= last ? tile->end_layer + SWEEP_MARGIN : last + 1,
      .first_row = tile->first_row > SWEEP_MARGIN ? tile->first_row - SWEEP_MARGIN : 0,
      .end_row = tile->end_row + SWEEP_MARGIN < rows ? tile->end_row + SWEEP_MARGIN : rows,
      .totals = sums};
  sweep.starts = memory_zeroed(sweep.end_layer - sweep.first_layer + 1, sizeof *sweep.starts);
  if (sweep.starts == NULL) return false;
  const size_t layers = sweep.end_layer - sweep.first_layer;
  for (size_t k = 0; k < layers; k++)
    sweep.starts[k + 1] = row_start(&sweep, sweep.first_layer + k, sweep.end_row);
  const bool ok = sweep.starts[layers] == 0 || (allocate(&sweep, memory) && run_sweep(&sweep));
  memory_free(sweep.starts);
  return ok;
}
