// Two components are isomorphic if they have the same canonical form. A breadth-first walk from a
// dart, the seed, numbers the darts of its component, and the table of involutions in those numbers
// is the seed's code. The canonical form is the least code among the seeds of the component's least
// class (see dart_classes.h). Two seeds with the same code reveal an automorphism, and seeds that
// an automorphism relates to an earlier seed are skipped.
#include "gmap/isomorphism.h"

#include "base/bisect.h"
#include "base/error.h"
#include "base/task.h"
#include "base/union_find.h"
#include "gmap/count.h"
#include "gmap/dart_classes.h"
#include "gmap/explicit.h"
#include "gmap/orbit.h"
#include "gmap/validate.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

// The canonical form of one component.
typedef struct Form {
  Dart least;
  size_t size, code_length;
  uint32_t *code, *order; // the least code, and the walk that gave it
} Form;

typedef struct Search {
  Map *both; // the first map's darts, then the second's
  uint32_t *classes;
  uint32_t *symmetric; // disjoint sets of darts that automorphisms relate
  uint32_t *numbers;   // from 1 in the current walk; else zero
  uint32_t *walk;
  uint32_t *codes, *orders; // of all forms
  VECTOR(Form) forms;
} Search;

// Computes the seed's code, and stops as soon as it proves greater than the form's. A lesser code
// replaces the form's. Pass `less` for the first seed, when the form has no code yet.
static bool try_seed(Search *search, Form *form, uint32_t seed, bool less) {
  const Map *map = search->both;
  uint32_t *const walk = search->walk;
  uint32_t *code = form->code;
  uint32_t count = 0;
  bool greater = false;
  walk[count] = seed;
  search->numbers[seed] = ++count;
  for (uint32_t k = 0; k < count && !greater; k++) {
    for (int i = 0; i <= map->dimension && !greater; i++, code++) {
      const Dart image = map_alpha(map, i, walk[k]);
      if (search->numbers[image] == 0) {
        walk[count] = (uint32_t)image;
        search->numbers[image] = ++count;
      }
      less = less || search->numbers[image] < *code;
      if (less) *code = search->numbers[image];
      greater = search->numbers[image] > *code;
    }
    if (k % (1 << 14) == 0 && !task_continues()) return false;
  }
  for (uint32_t k = 0; k < count; k++) {
    search->numbers[walk[k]] = 0;
    if (less) form->order[k] = walk[k];
    if (!less && !greater) sets_unite(search->symmetric, walk[k], form->order[k]);
  }
  return true;
}

// `darts` lists the component, and is overwritten.
static bool find_form(Search *search, Form *form, IndexList *darts) {
  uint32_t chosen = UINT32_MAX;
  size_t seeds = 0;
  for (size_t k = 0; k < darts->count; k++) {
    const uint32_t class = search->classes[darts->items[k]];
    if (class < chosen) {
      chosen = class;
      seeds = 0;
    }
    if (class == chosen) darts->items[seeds++] = darts->items[k];
  }
  darts->count = seeds;
  index_list_sort_unique(darts);
  for (size_t k = 0; k < seeds; k++) {
    const uint32_t seed = (uint32_t)darts->items[k];
    if (sets_find(search->symmetric, seed) == seed && !try_seed(search, form, seed, k == 0)) {
      return false;
    }
  }
  return true;
}

static bool find_forms(Search *search) {
  const Map *map = search->both;
  const size_t width = (size_t)map->dimension + 1;
  search->classes = map_dart_classes(map);
  if (search->classes == NULL) return false;
  search->symmetric = sets_new(map->limit);
  search->numbers = memory_zeroed(map->limit, sizeof(uint32_t));
  search->walk = memory_new(map->size, sizeof(uint32_t));
  search->orders = memory_new(map->size, sizeof(uint32_t));
  search->codes = memory_new(map->size, width * sizeof(uint32_t));
  bool ok = search->symmetric != NULL && search->numbers != NULL && search->walk != NULL &&
            search->orders != NULL && search->codes != NULL;
  Sweep sweep = sweep_start(map, involutions_between(0, map->dimension), true);
  for (size_t done = 0; ok && sweep_next(&sweep); done += sweep.size) {
    Form form = {sweep.least, sweep.size, sweep.size * width, search->codes + done * width,
                 search->orders + done};
    ok = find_form(search, &form, &sweep.darts) && VECTOR_PUSH(&search->forms, form);
  }
  return sweep_end(&sweep) && ok;
}

static int compare_codes(const Form *a, const Form *b) {
  if (a->size != b->size) return a->size < b->size ? -1 : 1;
  return memcmp(a->code, b->code, a->code_length * sizeof *a->code);
}

static int compare_forms(const void *left, const void *right) {
  const Form *a = left;
  const Form *b = right;
  const int order = compare_codes(a, b);
  return order != 0 ? order : (a->least > b->least) - (a->least < b->least);
}

static bool list_darts(const Map *map, IndexList *darts) {
  FOR_EACH_DART (dart, map) {
    if (!VECTOR_PUSH(darts, dart) || !task_continues()) return false;
  }
  return true;
}

// The maps have equally many components. `names` lists the darts of the second.
static void match_forms(Search *search, const IndexList *names, Isomorphism *isomorphism) {
  const size_t count = search->forms.count / 2;
  const size_t size = names->count;
  Form *first = search->forms.items;
  Form *second = first + count;
  if (count > 1) {
    qsort(first, count, sizeof(Form), compare_forms);
    qsort(second, count, sizeof(Form), compare_forms);
  }
  for (size_t k = 0; k < count; k++) {
    const int order = compare_codes(&first[k], &second[k]);
    if (order != 0 && count == 1) {
      error_set("the maps have the same numbers of cells, but are sewn differently");
    } else if (order != 0) {
      error_set("component %" PRIu64 " of the %s map has no match in the other",
                order < 0 ? isomorphism->from.items[first[k].least - 1]
                          : names->items[second[k].least - size - 1],
                order < 0 ? "first" : "second");
    }
    if (order != 0) return;
    for (size_t d = 0; d < first[k].size; d++) {
      isomorphism->to.items[first[k].order[d] - 1] = names->items[second[k].order[d] - size - 1];
    }
  }
  isomorphism->to.count = size;
  isomorphism->exists = true;
}

static bool append_copy(Map *map, const Map *other) {
  Map *copy = map_copy(other);
  const Dart offset = map->size;
  const bool ok = copy != NULL && explicit_reserve(map, copy->size);
  for (Dart dart = 1; ok && dart < copy->limit; dart++) {
    explicit_add(map);
    for (int i = 0; i <= map->dimension; i++) {
      const Dart image = map_alpha(copy, i, dart);
      if (image < dart) map_link(map, i, offset + dart, offset + image);
    }
  }
  map_release(copy);
  return ok;
}

static bool same_count(const char *noun, uint64_t first, uint64_t second) {
  return first == second ||
         FAIL("the numbers of %s differ: %" PRIu64 " and %" PRIu64, noun, first, second);
}

// Looks for simple differences first, since they give the user the clearest reasons.
static bool compare_counts(Map *first, Map *second, bool *alike) {
  const int n = first->dimension;
  *alike =
      (n == second->dimension || FAIL("the dimensions differ: %d and %d", n, second->dimension)) &&
      same_count("darts", first->size, second->size);
  for (int i = 0; *alike && i <= n + 1; i++) {
    uint64_t counts[2];
    if (!map_count(first, i, &counts[0]) || !map_count(second, i, &counts[1])) return false;
    *alike = same_count(i > n ? "components" : cell_name_plural(i), counts[0], counts[1]);
  }
  if (!*alike) return true;
  bool orientable[2];
  if (!map_orientable(first, &orientable[0]) || !map_orientable(second, &orientable[1])) {
    return false;
  }
  *alike = orientable[0] == orientable[1] ||
           FAIL("only the %s map is orientable", orientable[0] ? "first" : "second");
  return true;
}

bool isomorphism_find(Map *first, Map *second, Isomorphism *isomorphism) {
  bool alike = false;
  if (!compare_counts(first, second, &alike)) return false;
  isomorphism->exists = alike && first->size == 0;
  if (!alike || first->size == 0) return true;

  Search search = {.both = map_copy(first)};
  IndexList names = {0};
  const bool ok = search.both != NULL && append_copy(search.both, second) && find_forms(&search) &&
                  list_darts(first, &isomorphism->from) && list_darts(second, &names) &&
                  VECTOR_RESERVE(&isomorphism->to, names.count);
  if (ok) match_forms(&search, &names, isomorphism);
  VECTOR_FREE(&names);
  map_release(search.both);
  memory_free(search.classes);
  memory_free(search.symmetric);
  memory_free(search.numbers);
  memory_free(search.walk);
  memory_free(search.codes);
  memory_free(search.orders);
  VECTOR_FREE(&search.forms);
  return ok;
}

Dart isomorphism_apply(const Isomorphism *isomorphism, Dart dart) {
  const IndexList *from = &isomorphism->from;
  size_t k = 0;
  BISECT(k, from->count, from->items[k] < dart);
  return isomorphism->to.items[k];
}

void isomorphism_free(Isomorphism *isomorphism) {
  VECTOR_FREE(&isomorphism->from);
  VECTOR_FREE(&isomorphism->to);
}
