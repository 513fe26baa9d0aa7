#include "gmap/kernel.h"

#include "base/bits.h"
#include "base/error.h"
#include "base/task.h"
#include "gmap/cell.h"
#include "gmap/explicit.h"
#include "gmap/shares.h"

#include <inttypes.h>

bool kernel_init(Kernel *kernel, Map *map, Reducing how, int dimension) {
  if (how == REMOVAL && dimension >= map->dimension) {
    return FAIL("a removal kernel of a %d-G-map holds cells of a dimension below %d, not %d",
                map->dimension, map->dimension, dimension);
  }
  if (how == CONTRACTION && dimension == 0) return FAIL("a vertex cannot be contracted");
  *kernel = (Kernel){
      .map = map_retain(map), .revision = map->revision, .how = how, .dimension = dimension};
  kernel->darts = bits_new(map->limit);
  kernel->leasts = bits_new(map->limit);
  return kernel->darts != NULL && kernel->leasts != NULL;
}

void kernel_free(Kernel *kernel) {
  map_release(kernel->map);
  memory_free(kernel->darts);
  memory_free(kernel->leasts);
  *kernel = (Kernel){0};
}

static bool check_fresh(const Kernel *kernel) {
  return kernel->revision == kernel->map->revision ||
         FAIL("the map was edited after this kernel was made");
}

// Whether a cell meets the preconditions. `half` is an orbit of the cell's involutions other than
// alpha `turn`, and its darts are set in `marks`.
static bool is_two_sided(const Kernel *kernel, const IndexList *half, const uint64_t *marks) {
  const Map *map = kernel->map;
  const int turn = kernel->dimension + kernel->how;
  const int next = turn + kernel->how;
  return !bits_get(marks, map_alpha(map, turn, half->items[0])) &&
         (next < 0 || next > map->dimension || darts_commute(map, turn, next, half));
}

// Sets the cell's darts in `marks`, and tells in `sound` whether the cell meets the preconditions.
// `darts` lists half of a sound cell, and all of any other.
static bool mark_cell(const Kernel *kernel, Dart least, uint64_t *marks, IndexList *darts,
                      bool *sound) {
  const Map *map = kernel->map;
  const int turn = kernel->dimension + kernel->how;
  const Involutions within = cell_involutions(map, kernel->dimension);
  if (!orbit_mark(map, within & ~(1U << turn), least, marks, darts)) return false;
  *sound = is_two_sided(kernel, darts, marks);
  for (size_t k = 0; k < darts->count; k++) {
    if (*sound) bits_set(marks, map_alpha(map, turn, darts->items[k]));
    if (!*sound) bits_clear(marks, darts->items[k]);
  }
  return *sound || orbit_mark(map, within, least, marks, darts);
}

bool kernel_add(Kernel *kernel, int dimension, Dart least) {
  if (!check_fresh(kernel)) return false;
  if (dimension != kernel->dimension) {
    return FAIL("%s %" PRIu64 " has dimension %d, but the cells of this kernel have dimension %d",
                cell_name(dimension), least, dimension, kernel->dimension);
  }
  if (bits_get(kernel->darts, least)) {
    return FAIL("%s %" PRIu64 " is in the kernel already, and its cells must be disjoint",
                cell_name(dimension), least);
  }
  IndexList darts = {0};
  bool sound = false;
  const bool ok = mark_cell(kernel, least, kernel->darts, &darts, &sound);
  for (size_t k = 0; !ok && k < darts.count; k++) bits_clear(kernel->darts, darts.items[k]);
  VECTOR_FREE(&darts);
  if (!ok) return false;
  bits_set(kernel->leasts, least);
  kernel->count++;
  if (!sound && kernel->fault == NO_DART) kernel->fault = least;
  return true;
}

// The search for all sound cells. Each share finds the cells that have a dart in it, and marks them
// in bits of its own. The first share uses the bits of the kernel.
typedef struct Search {
  Kernel *kernel;
  size_t count;
  uint64_t *marks[MOST_SHARES];
} Search;

// Whether a sound cell, of which `half` is listed, has no dart below `first`.
static bool starts_from(const Kernel *kernel, const IndexList *half, Dart first) {
  const int turn = kernel->dimension + kernel->how;
  bool lower = false;
  for (size_t k = 0; first > 0 && k < half->count; k++) {
    lower |= half->items[k] < first || map_alpha(kernel->map, turn, half->items[k]) < first;
  }
  return !lower;
}

COUNTS_BITS static bool search_share(void *context, size_t share) {
  Search *search = context;
  const Kernel *kernel = search->kernel;
  const Map *map = kernel->map;
  const JobItems own = share_darts(map, share, search->count);
  uint64_t *marks = search->marks[share] = share == 0 ? kernel->darts : bits_new(map->limit);
  uint64_t *refused = bits_new(map->limit);
  IndexList darts = {0};
  bool ok = marks != NULL && refused != NULL;
  Dart previous = own.first;
  for (Dart dart = map_next(map, share == 0 ? NO_DART : own.first - 1);
       ok && dart != NO_DART && dart < own.end; dart = map_next_unmarked(map, dart, marks)) {
    map_prefetch(map, previous, dart);
    previous = dart;
    bool sound = false;
    ok = mark_cell(kernel, dart, marks, &darts, &sound) && task_continues();
    if (sound && starts_from(kernel, &darts, own.first)) bits_set(kernel->leasts, dart);
    for (size_t k = 0; !sound && k < darts.count; k++) bits_set(refused, darts.items[k]);
  }
  for (size_t word = 0; ok && word < bits_words(map->limit); word++) {
    if (refused[word] != 0) marks[word] &= ~refused[word];
  }
  memory_free(refused);
  VECTOR_FREE(&darts);
  return ok;
}

bool kernel_add_all(Kernel *kernel) {
  const Map *map = kernel->map;
  // An implicit map can be too large for a set of marks for each share.
  Search search = {.kernel = kernel, .count = map->links != NULL ? shares_count(map) : 1};
  const bool ok = search.count == 1
                      ? search_share(&search, 0)
                      : parallel_for("finding a kernel", search.count, search_share, &search);
  for (size_t share = 1; share < search.count; share++) {
    const JobItems words = share_words(map, share, search.count);
    if (ok) {
      memcpy(kernel->darts + words.first, search.marks[share] + words.first,
             (words.end - words.first) * sizeof *kernel->darts);
    }
    memory_free(search.marks[share]);
  }
  kernel->count = bits_count(kernel->leasts, bits_words(map->limit));
  return ok;
}

bool kernel_cells(const Kernel *kernel, IndexList *cells) {
  return check_fresh(kernel) && index_list_add_bits(cells, kernel->leasts, kernel->map->limit);
}

bool kernel_validate(const Kernel *kernel) {
  if (!check_fresh(kernel)) return false;
  if (kernel->fault == NO_DART) return true;
  const Map *map = kernel->map;
  const int i = kernel->dimension;
  uint64_t degree = 0;
  if (!cell_incidences(map, i, kernel->fault, i + kernel->how, &degree)) return false;
  const char *name = kernel->how == REMOVAL ? "local degree" : "local codegree";
  if (degree != 2) {
    return FAIL("%s %" PRIu64 " has %s %" PRIu64 ", but %s needs %s two", cell_name(i),
                kernel->fault, name, degree, kernel->how == REMOVAL ? "removal" : "contraction",
                name);
  }
  return refuse_reduction(kernel->how, i, kernel->fault);
}

// Alpha i of a surviving dart, once the kernel's darts are gone.
static inline Dart alpha_without(const Kernel *kernel, int i, Dart dart) {
  dart = map_alpha(kernel->map, i, dart);
  while (bits_get(kernel->darts, dart)) {
    dart = map_alpha(kernel->map, i, map_alpha(kernel->map, i + kernel->how, dart));
  }
  return dart;
}

// Each surviving dart gets its own link. A walk reads only the links of the kernel's darts and of
// the dart where it starts, so the shares do not disturb each other.
static void relink_share(void *context, size_t share, JobItems words) {
  (void)share;
  const Kernel *kernel = context;
  const Map *map = kernel->map;
  const int i = kernel->dimension;
  for (size_t word = words.first; word < words.end; word++) {
    FOR_EACH_BIT (rest, ~kernel->darts[word]) {
      const Dart dart = word * 64 + word_lowest(rest);
      if (!map_has(map, dart)) continue;
      map->links[dart * map->stride + (size_t)i] = (uint32_t)alpha_without(kernel, i, dart);
    }
  }
}

bool kernel_apply_in_place(const Kernel *kernel) {
  if (!kernel_validate(kernel)) return false;
  Map *map = kernel->map;
  shares_run_all(map, "removing cells", relink_share, (void *)kernel);
  explicit_delete_all(map, kernel->darts);
  map_changed(map, 1U << kernel->dimension);
  return true;
}

// The map as it is without the kernel's darts.
typedef struct Remainder {
  Map map;
  const Kernel *kernel;
} Remainder;

static Dart remainder_alpha(const Map *map, int i, Dart dart) {
  return alpha_without(((const Remainder *)map)->kernel, i, dart);
}

static Dart remainder_next(const Map *map, Dart after) {
  const Kernel *kernel = ((const Remainder *)map)->kernel;
  return map_next_unmarked(kernel->map, after, kernel->darts);
}

Map *kernel_apply(const Kernel *kernel) {
  static const MapOps ops = {.alpha = remainder_alpha, .next = remainder_next};
  if (!kernel_validate(kernel)) return NULL;
  const Map *base = kernel->map;
  const uint64_t size = base->size - bits_count(kernel->darts, bits_words(base->limit));
  const Remainder remainder = {
      {.ops = &ops, .dimension = base->dimension, .size = size, .limit = base->limit}, kernel};
  return map_copy(&remainder.map);
}
