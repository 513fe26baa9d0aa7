#include "pyramid/merge/link_trees.h"

#include "base/task.h"
#include "pyramid/merge/fields.h"

#include <math.h>

// A new tree takes in the older ones that are at most this many times as large.
enum { GROWTH = 4 };

// A row of a tree starts with the link and its version.
//
// In the frontier, `link` is a branch, `followers` is its tree, and `version` is 0 for a bound. For
// a leaf whose cheapest entry is known, it is 1 more than that entry.
struct LinkTrees {
  VECTOR(KeyTree) list; // the largest first
  const LinkSearch *search;
  Candidates frontier;
  Scalar holder[MOST_AXES]; // the holder's own field for each axis
};

static bool find_axis(LinkSearch *search, Input input, uint8_t *axis) {
  Field field = field_of_source(input.source);
  if (field.record == RECORD_B) field.record = RECORD_A;
  input.source = field_source(field);
  for (*axis = 0; *axis < search->axis_count; ++*axis) {
    if (search->axes[*axis].source == input.source && search->axes[*axis].part == input.part)
      return true;
  }
  if (search->axis_count == MOST_AXES) return false;
  search->axes[search->axis_count++] = input;
  return true;
}

bool link_search_init(LinkSearch *search, Merging *merging, const Criterion *cost,
                      const Link *links) {
  const Formula *formula = cost->formula->formula;
  if (formula->has_queries) return true;
  *search = (LinkSearch){.cost = cost,
                         .merging = merging,
                         .links = links,
                         .axis_count = 1,
                         .axes = {{field_source((Field){RECORD_A, FIELD_ID, 0}), PART_INTEGER}}};
  for (size_t k = 0; k < formula->input_count; k++) {
    if (k == sizeof search->axis_of_input ||
        !find_axis(search, formula->steps.items[k].input, &search->axis_of_input[k]))
      return true;
    search->reads_id |= search->axis_of_input[k] == 0;
  }
  search->ranges = memory_zeroed(formula->steps.count, sizeof(Ranges));
  if (search->ranges == NULL) return false;
  ranges_start(formula, search->ranges);
  search->run = cost->formula;
  return true;
}

void link_search_free(LinkSearch *search) {
  memory_free(search->ranges);
}

static inline Candidate candidate_of(const Scalar *row) {
  return (Candidate){.link = (uint32_t)row->integer,
                     .version = (uint32_t)((uint64_t)row->integer >> 32)};
}

static inline bool is_stale(const LinkSearch *search, const Scalar *row) {
  const Candidate candidate = candidate_of(row);
  return search->links[candidate.link].version != candidate.version;
}

// Whether an input of the formula is a field of the holder, when that is the given argument.
static inline bool is_of_holder(const LinkSearch *search, size_t input, Record holder) {
  return field_of_source(search->run->formula->steps.items[input].input.source).record == holder;
}

// Gives each of up to RANGE_LANES boxes the least cost in it, or NaN if the formula may have a
// fault there. The holder is `a` for links to higher ids, and `b` for those to lower ones. A box
// that has both takes a second round.
static void bound_boxes(const LinkSearch *search, const LinkTrees *trees,
                        const KeyRange *const *boxes, size_t count, double *bounds) {
  const Formula *formula = search->run->formula;
  const int64_t holder = trees->holder->integer;
  bool straddles = false;
  for (int round = 0; round == 0 || (round == 1 && straddles); round++) {
    bool holder_first[RANGE_LANES];
    for (size_t lane = 0; lane < count; lane++) {
      holder_first[lane] =
          round == 0 ? boxes[lane]->high.integer > holder : boxes[lane]->low.integer > holder;
      straddles |= holder_first[lane] && boxes[lane]->low.integer <= holder;
    }
    for (size_t k = 0; k < formula->input_count; k++) {
      const size_t axis = search->axis_of_input[k];
      const bool own[] = {is_of_holder(search, k, RECORD_B), is_of_holder(search, k, RECORD_A)};
      const KeyRange point = {trees->holder[axis], trees->holder[axis]};
      const bool is_real = search->axes[axis].part == PART_REAL;
      for (size_t lane = 0; lane < count; lane++) {
        const KeyRange *range = own[holder_first[lane]] ? &point : &boxes[lane][axis];
        ranges_set(&search->ranges[k], lane, is_real, range->low, range->high);
      }
    }
    ranges_run(formula, search->ranges);
    for (size_t lane = 0; lane < count; lane++) {
      const double bound = search->ranges[formula->fault].high[lane] != 0
                               ? NAN
                               : search->ranges[formula->value].low[lane];
      if (round == 0 || isnan(bound) || bound < bounds[lane]) bounds[lane] = bound;
    }
  }
}

// Links to ids below the holder's are set apart first. After that, the best axis is the one that
// raises the lower bounds most, with the holder as it is now. Among equals, the axes take turns
// after `last`. The id counts only if the formula reads it, or if the keys differ in nothing else.
static Split choose_split(const void *context, const KeyTree *tree, size_t index, size_t last) {
  const LinkTrees *trees = context;
  const LinkSearch *search = trees->search;
  const KeyRange *box = key_tree_box(tree, index);
  if (box->low.integer < trees->holder->integer && trees->holder->integer < box->high.integer)
    return (Split){0, trees->holder->integer};
  Split best = {SIZE_MAX, 0};
  double best_score = -INFINITY;
  for (size_t k = 1; k <= search->axis_count; k++) {
    const size_t axis = (last + k) % search->axis_count;
    if (box[axis].low.integer == box[axis].high.integer || (axis == 0 && !search->reads_id))
      continue;
    const Split split = {axis, key_tree_median(tree, index, axis)};
    KeyRange sides[2][MOST_AXES];
    const double share = key_tree_try_split(tree, tree->branches.items[index], split, sides);
    double bounds[2] = {NAN, NAN};
    if (share > 0 && share < 1)
      bound_boxes(search, trees, (const KeyRange *[]){sides[0], sides[1]}, 2, bounds);
    // The roots keep one huge cost from deciding alone.
    const double score = share * cbrt(bounds[0]) + (1 - share) * cbrt(bounds[1]);
    if (best.axis == SIZE_MAX || score > best_score) best = split;
    if (score > best_score) best_score = score;
  }
  return best.axis != SIZE_MAX ? best : (Split){0, key_tree_median(tree, index, 0)};
}

static bool drain_tree(const KeyTree *tree, Candidates *list) {
  for (size_t index = 0; index < tree->branches.count; index++) {
    const Branch leaf = tree->branches.items[index];
    for (size_t k = 0; leaf.children == 0 && k < leaf.count; k++) {
      if (!VECTOR_PUSH(list, candidate_of(key_tree_row(tree, leaf.first + k)))) return false;
    }
  }
  return true;
}

static void write_row(const LinkSearch *search, Candidate candidate, Scalar *row) {
  const Pair pair = link_pair(search->merging, search->links, candidate.link);
  const Part *far = &search->merging->parts[pair.contact->b];
  row->integer = (int64_t)((uint64_t)candidate.version << 32 | candidate.link);
  for (size_t axis = 0; axis < search->axis_count; axis++) {
    const Field field = field_of_source(search->axes[axis].source);
    row[axis + 1] = input_part(search->axes[axis], field.record == RECORD_CONTACT
                                                       ? contact_field(&pair, field)
                                                       : part_field(search->merging, far, field));
  }
}

static void read_holder(const LinkSearch *search, LinkTrees *trees, const Part *holder) {
  for (size_t axis = 0; axis < search->axis_count; axis++) {
    const Field field = field_of_source(search->axes[axis].source);
    if (field.record != RECORD_CONTACT) {
      trees->holder[axis] =
          input_part(search->axes[axis], part_field(search->merging, holder, field));
    }
  }
}

bool link_trees_add(const LinkSearch *search, LinkTrees **trees, Candidates *candidates,
                    const Part *holder) {
  if (*trees == NULL) *trees = memory_zeroed(1, sizeof **trees);
  LinkTrees *own = *trees;
  if (own == NULL) return false;
  own->search = search;
  read_holder(search, own, holder);
  while (own->list.count > 0) {
    KeyTree *last = &own->list.items[own->list.count - 1];
    if (last->branches.items->count > GROWTH * candidates->count) break;
    if (!drain_tree(last, candidates)) return false;
    key_tree_free(last);
    own->list.count--;
  }
  if (!VECTOR_PUSH(&own->list, (KeyTree){.axes = search->axes, .axis_count = search->axis_count}))
    return false;
  KeyTree *tree = &own->list.items[own->list.count - 1];
  tree->rows = memory_new(candidates->count, (search->axis_count + 1) * sizeof(Scalar));
  if (tree->rows == NULL) return false;
  uint32_t count = 0;
  for (size_t k = 0; k < candidates->count; k++) {
    const Candidate candidate = candidates->items[k];
    if (search->links[candidate.link].version == candidate.version)
      write_row(search, candidate, key_tree_row(tree, count++));
  }
  candidates->count = 0;
  return key_tree_build(tree, count, choose_split, own);
}

// Some branches, each as `link` and `followers` of an entry for the frontier.
typedef struct BranchBatch {
  Candidate places[RANGE_LANES];
  size_t count;
} BranchBatch;

static const Branch *branch_at(const LinkTrees *trees, Candidate place) {
  return &trees->list.items[place.followers].branches.items[place.link];
}

static void add_to_batch(const LinkTrees *trees, BranchBatch *batch, Candidate place) {
  if (branch_at(trees, place)->count > 0) batch->places[batch->count++] = place;
}

// Puts the branches in the frontier. Bounds cost as much for one lane as for all, so first it fills
// the batch, by replacing its largest branches with their children.
static bool push_batch(const LinkSearch *search, LinkTrees *trees, BranchBatch *batch) {
  while (batch->count > 0 && batch->count < RANGE_LANES) {
    size_t largest = 0;
    for (size_t k = 1; k < batch->count; k++) {
      if (branch_at(trees, batch->places[k])->count >
          branch_at(trees, batch->places[largest])->count)
        largest = k;
    }
    Candidate place = batch->places[largest];
    place.link = branch_at(trees, place)->children;
    if (place.link == 0) break;
    batch->places[largest] = batch->places[--batch->count];
    add_to_batch(trees, batch, place);
    place.link++;
    add_to_batch(trees, batch, place);
  }
  const KeyRange *boxes[RANGE_LANES];
  double bounds[RANGE_LANES];
  for (size_t k = 0; k < batch->count; k++)
    boxes[k] = key_tree_box(&trees->list.items[batch->places[k].followers], batch->places[k].link);
  bound_boxes(search, trees, boxes, batch->count, bounds);
  for (size_t k = 0; k < batch->count; k++) {
    Candidate place = batch->places[k];
    place.cost = isnan(bounds[k]) ? -INFINITY : bounds[k];
    place.ids = isnan(bounds[k])
                    ? 0
                    : pair_key((uint32_t)trees->holder->integer, (uint32_t)boxes[k]->low.integer);
    if (!candidates_push(&trees->frontier, place)) return false;
  }
  batch->count = 0;
  return true;
}

bool link_trees_restart(const LinkSearch *search, LinkTrees *trees, const Part *holder) {
  read_holder(search, trees, holder);
  trees->frontier.count = 0;
  bool ok = true;
  BranchBatch batch = {.count = 0};
  for (uint32_t tree = 0; ok && tree < trees->list.count; tree++) {
    add_to_batch(trees, &batch, (Candidate){.followers = tree});
    if (batch.count == RANGE_LANES || tree + 1 == trees->list.count)
      ok = push_batch(search, trees, &batch);
  }
  return ok;
}

static void drop_stale_entries(const LinkSearch *search, const KeyTree *tree, uint32_t index) {
  Branch *leaf = &tree->branches.items[index];
  const uint32_t count = leaf->count;
  for (size_t entry = leaf->first + count; entry-- > leaf->first;) {
    if (is_stale(search, key_tree_row(tree, entry))) key_tree_remove(tree, leaf, entry);
  }
  if (leaf->count < count) key_tree_refit(tree, index);
}

// Costs all the links of a leaf at once, and puts it back in the frontier with its cheapest.
static bool cost_leaf(const LinkSearch *search, LinkTrees *trees, Candidate place) {
  const KeyTree *tree = &trees->list.items[place.followers];
  const FormulaRun *run = search->run;
  drop_stale_entries(search, tree, place.link);
  const Branch leaf = tree->branches.items[place.link];
  const int64_t holder = trees->holder->integer;
  for (size_t k = 0; k < run->formula->input_count; k++) {
    const size_t axis = search->axis_of_input[k];
    const bool own[] = {is_of_holder(search, k, RECORD_B), is_of_holder(search, k, RECORD_A)};
    for (size_t lane = 0; lane < leaf.count; lane++) {
      const Scalar *key = key_tree_row(tree, leaf.first + lane) + 1;
      run->lanes[k][lane] = own[holder < key->integer] ? trees->holder[axis] : key[axis];
    }
  }
  formula_run(run, leaf.count);
  Candidate best = place;
  for (uint32_t lane = 0; lane < leaf.count; lane++) {
    const Scalar *row = key_tree_row(tree, leaf.first + lane);
    place.cost = formula_result(run, lane).value.real;
    place.ids = pair_key((uint32_t)holder, (uint32_t)row[1].integer);
    place.version = leaf.first + lane + 1;
    if (formula_faulted(run, lane)) {
      const Pair pair = link_pair(search->merging, search->links, candidate_of(row).link);
      if (!search->cost->callback(search->cost, &pair, &place.cost)) return false;
    }
    if (lane == 0 || candidate_before(&place, &best)) best = place;
  }
  return (leaf.count == 0 || candidates_push(&trees->frontier, best)) && task_continues();
}

bool link_trees_release(const LinkSearch *search, LinkTrees *trees, const Candidate *limit,
                        Candidate *link) {
  Candidates *frontier = &trees->frontier;
  bool ok = true;
  link->version = 0;
  while (ok && link->version == 0 && frontier->count > 0 &&
         (limit == NULL || candidate_before(frontier->items, limit))) {
    Candidate place = candidates_pop(frontier);
    const KeyTree *tree = &trees->list.items[place.followers];
    Branch *branch = &tree->branches.items[place.link];
    if (branch->children != 0) {
      ok = push_batch(search, trees, &(BranchBatch){{place}, 1});
    } else if (place.version == 0 || is_stale(search, key_tree_row(tree, place.version - 1))) {
      ok = cost_leaf(search, trees, place);
    } else {
      const Candidate found = candidate_of(key_tree_row(tree, place.version - 1));
      key_tree_remove(tree, branch, place.version - 1);
      key_tree_refit(tree, place.link);
      // The rest of the leaf comes no earlier.
      place.version = 0;
      *link = (Candidate){place.cost, place.ids, found.link, found.version, 0};
      ok = candidates_push(frontier, place);
    }
  }
  return ok;
}

bool link_trees_drain(const LinkTrees *trees, Candidates *list) {
  bool ok = true;
  for (size_t k = 0; ok && trees != NULL && k < trees->list.count; k++)
    ok = drain_tree(&trees->list.items[k], list);
  return ok;
}

void link_trees_free(LinkTrees *trees) {
  if (trees == NULL) return;
  for (size_t k = 0; k < trees->list.count; k++) key_tree_free(&trees->list.items[k]);
  VECTOR_FREE(&trees->list);
  VECTOR_FREE(&trees->frontier);
  memory_free(trees);
}
