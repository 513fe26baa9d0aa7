#include "gmap/kernel.h"

#include "base/bits.h"
#include "base/error.h"
#include "base/task.h"
#include "gmap/cell.h"
#include "gmap/explicit.h"
#include "gmap/shares.h"

#include <inttypes.h>

static bool check_dimension(const Map *map, Reducing how, int dimension) {
  if (how == REMOVAL && dimension >= map->dimension) {
    return FAIL("a removal kernel of a %d-G-map holds cells of a dimension below %d, not %d",
                map->dimension, map->dimension, dimension);
  }
  return how != CONTRACTION || dimension != 0 || FAIL("a vertex cannot be contracted");
}

bool kernel_init(Kernel *kernel, Map *map, Reducing how, int dimension) {
  if (!check_dimension(map, how, dimension)) return false;
  const bool takes_any = dimension == SEVERAL_DIMENSIONS;
  *kernel = (Kernel){.map = map_retain(map),
                     .revision = map->revision,
                     .how = how,
                     .dimension = dimension,
                     .dimensions = takes_any ? 0 : 1U << dimension,
                     .takes_any = takes_any,
                     .limit = map->limit};
  kernel->darts = bits_new(map->limit);
  kernel->leasts = bits_new(map->limit);
  return kernel->darts != NULL && kernel->leasts != NULL;
}

void kernel_free(Kernel *kernel) {
  map_release(kernel->map);
  memory_free(kernel->darts);
  memory_free(kernel->leasts);
  for (int i = 0; i <= MAP_MAX_DIMENSION; i++) memory_free(kernel->darts_by_dimension[i]);
  *kernel = (Kernel){0};
}

int kernel_cell_dimension(const Kernel *kernel, Dart dart) {
  FOR_EACH_BIT (rest, kernel->dimensions) {
    const int i = (int)word_lowest(rest);
    if (bits_get(kernel_darts(kernel, i), dart)) return i;
  }
  return kernel->dimension;
}

uint64_t kernel_count(const Kernel *kernel, int i) {
  if (i == kernel->dimension) return kernel->count;
  const uint64_t *darts = kernel_darts(kernel, i);
  uint64_t count = 0;
  for (size_t word = 0; darts != NULL && word < bits_words(kernel->limit); word++)
    count += word_count(darts[word] & kernel->leasts[word]);
  return count;
}

static bool check_fresh(const Kernel *kernel) {
  return kernel->revision == kernel->map->revision ||
         FAIL("the map was edited after this kernel was made");
}

// Whether a cell meets the preconditions. `half` is an orbit of the cell's involutions other than
// alpha `turn`, and its darts are set in `marks`.
static bool is_two_sided(const Kernel *kernel, int turn, const IndexList *half,
                         const uint64_t *marks) {
  const Map *map = kernel->map;
  const int next = turn + kernel->how;
  return !bits_get(marks, map_alpha(map, turn, half->items[0])) &&
         (next < 0 || next > map->dimension || darts_commute(map, turn, next, half));
}

// Sets the i-cell's darts in `marks`, and tells in `sound` whether the cell meets the
// preconditions. `darts` lists half of a sound cell, and all of any other.
static bool mark_cell(const Kernel *kernel, int i, Dart least, uint64_t *marks, IndexList *darts,
                      bool *sound) {
  const Map *map = kernel->map;
  const int turn = i + kernel->how;
  const Involutions within = cell_involutions(map, i);
  if (!orbit_mark(map, within & ~(1U << turn), least, marks, darts)) return false;
  *sound = is_two_sided(kernel, turn, darts, marks);
  for (size_t k = 0; k < darts->count; k++) {
    if (*sound) bits_set(marks, map_alpha(map, turn, darts->items[k]));
    if (!*sound) bits_clear(marks, darts->items[k]);
  }
  return *sound || orbit_mark(map, within, least, marks, darts);
}

// Fails if a dart of the i-cell is in a cell of the kernel, and names both cells. `darts` lists the
// i-cell.
static bool check_disjoint(const Kernel *kernel, int i, Dart least, const IndexList *darts) {
  for (size_t k = 0; k < darts->count; k++) {
    const Dart dart = darts->items[k];
    if (!bits_get(kernel->darts, dart)) continue;
    const int j = kernel_cell_dimension(kernel, dart);
    Dart other = NO_DART;
    return cell_identify(kernel->map, j, dart, &other) &&
           FAIL("%s %" PRIu64 " shares dart %" PRIu64 " with %s %" PRIu64
                ", but the cells of a kernel must be disjoint: apply one kernel after the other",
                cell_name(i), least, dart, cell_name(j), other);
  }
  return true;
}

// Enters an i-cell in the bits of its dimension, for a kernel that takes any dimension. `darts`
// lists the cell.
static bool enter_by_dimension(Kernel *kernel, int i, const IndexList *darts) {
  uint64_t **own = &kernel->darts_by_dimension[i];
  if (*own == NULL) *own = bits_new(kernel->map->limit);
  if (*own == NULL) return false;
  for (size_t k = 0; k < darts->count; k++) bits_set(*own, darts->items[k]);
  kernel->dimensions |= 1U << i;
  kernel->dimension = kernel->dimensions == 1U << i ? i : SEVERAL_DIMENSIONS;
  return true;
}

bool kernel_add(Kernel *kernel, int dimension, Dart least) {
  const Map *map = kernel->map;
  if (!check_fresh(kernel)) return false;
  if (!kernel->takes_any && dimension != kernel->dimension) {
    return FAIL("%s %" PRIu64 " has dimension %d, but the cells of this kernel have dimension %d",
                cell_name(dimension), least, dimension, kernel->dimension);
  }
  if (bits_get(kernel->darts, least) && kernel_cell_dimension(kernel, least) == dimension) {
    return FAIL("%s %" PRIu64 " is in the kernel already, and its cells must be disjoint",
                cell_name(dimension), least);
  }
  IndexList whole = {0};
  IndexList darts = {0};
  bool sound = false;
  bool ok =
      !kernel->takes_any || (check_dimension(map, kernel->how, dimension) &&
                             orbit_list(&whole, map, cell_involutions(map, dimension), least) &&
                             check_disjoint(kernel, dimension, least, &whole));
  ok = ok && mark_cell(kernel, dimension, least, kernel->darts, &darts, &sound) &&
       (!kernel->takes_any || enter_by_dimension(kernel, dimension, &whole));
  const IndexList *marked = kernel->takes_any && darts.count > 0 ? &whole : &darts;
  for (size_t k = 0; !ok && k < marked->count; k++) bits_clear(kernel->darts, marked->items[k]);
  VECTOR_FREE(&whole);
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
    ok = mark_cell(kernel, kernel->dimension, dart, marks, &darts, &sound) && task_continues();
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
  const int i = kernel_cell_dimension(kernel, kernel->fault);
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
  FOR_EACH_BIT (dimensions, kernel->dimensions) {
    const int i = (int)word_lowest(dimensions);
    for (size_t word = words.first; word < words.end; word++) {
      FOR_EACH_BIT (rest, ~kernel->darts[word]) {
        const Dart dart = word * 64 + word_lowest(rest);
        if (!map_has(map, dart)) continue;
        map->links[dart * map->stride + (size_t)i] = (uint32_t)alpha_without(kernel, i, dart);
      }
    }
  }
}

bool kernel_apply_in_place(const Kernel *kernel) {
  if (!kernel_validate(kernel)) return false;
  Map *map = kernel->map;
  shares_run_all(map, "removing cells", relink_share, (void *)kernel);
  explicit_delete_all(map, kernel->darts);
  map_changed(map, kernel_spared(kernel));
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
