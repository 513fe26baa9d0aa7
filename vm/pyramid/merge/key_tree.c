#include "pyramid/merge/key_tree.h"

#include "base/task.h"

// A number in the order of the values on an axis. Floats are put in order by their bits, so that
// NaN and the two zeros have their places.
static inline int64_t rank_of(const KeyTree *tree, size_t axis, Scalar value) {
  return tree->axes[axis].part == PART_REAL && value.integer < 0 ? value.integer ^ INT64_MAX
                                                                 : value.integer;
}

static inline void widen(const KeyTree *tree, size_t axis, KeyRange *range, KeyRange more) {
  if (rank_of(tree, axis, more.low) < rank_of(tree, axis, range->low)) range->low = more.low;
  if (rank_of(tree, axis, more.high) > rank_of(tree, axis, range->high)) range->high = more.high;
}

// The branch must have an entry.
static void fit_to_entries(const KeyTree *tree, size_t index) {
  const Branch branch = tree->branches.items[index];
  for (size_t axis = 0; axis < tree->axis_count; axis++) {
    const Scalar first = key_tree_row(tree, branch.first)[axis + 1];
    KeyRange range = {first, first};
    for (size_t k = 1; k < branch.count; k++) {
      const Scalar value = key_tree_row(tree, branch.first + k)[axis + 1];
      widen(tree, axis, &range, (KeyRange){value, value});
    }
    key_tree_box(tree, index)[axis] = range;
  }
}

void key_tree_refit(const KeyTree *tree, uint32_t leaf) {
  Branch *branches = tree->branches.items;
  if (branches[leaf].count > 0) fit_to_entries(tree, leaf);
  for (uint32_t at = leaf; at != 0;) {
    at = branches[at].parent;
    const uint32_t left = branches[at].children;
    branches[at].count = branches[left].count + branches[left + 1].count;
    const KeyRange *one = key_tree_box(tree, left + (branches[left].count == 0));
    const KeyRange *other = key_tree_box(tree, left + (branches[left + 1].count > 0));
    KeyRange *box = key_tree_box(tree, at);
    for (size_t axis = 0; axis < tree->axis_count; axis++) {
      box[axis] = one[axis];
      widen(tree, axis, &box[axis], other[axis]);
    }
  }
}

// Moves to the front the entries of a branch whose rank on the axis is below `limit`, and counts
// them.
static uint32_t partition_below(const KeyTree *tree, Branch branch, size_t axis, int64_t limit) {
  uint32_t below = 0;
  for (size_t k = 0; k < branch.count; k++) {
    Scalar *row = key_tree_row(tree, branch.first + k);
    if (rank_of(tree, axis, row[axis + 1]) >= limit) continue;
    Scalar *front = key_tree_row(tree, branch.first + below++);
    for (size_t j = 0; j <= tree->axis_count; j++) {
      const Scalar swapped = front[j];
      front[j] = row[j];
      row[j] = swapped;
    }
  }
  return below;
}

int64_t key_tree_median(const KeyTree *tree, size_t index, size_t axis) {
  enum { SAMPLE = 9 };
  const Branch branch = tree->branches.items[index];
  int64_t sample[SAMPLE];
  for (size_t k = 0; k < SAMPLE; k++) {
    const size_t entry = branch.first + (2 * k + 1) * branch.count / ((size_t)2 * SAMPLE);
    const int64_t rank = rank_of(tree, axis, key_tree_row(tree, entry)[axis + 1]);
    size_t at = k;
    for (; at > 0 && sample[at - 1] > rank; at--) sample[at] = sample[at - 1];
    sample[at] = rank;
  }
  const int64_t least = rank_of(tree, axis, key_tree_box(tree, index)[axis].low);
  return sample[SAMPLE / 2] > least ? sample[SAMPLE / 2] : least + 1;
}

double key_tree_try_split(const KeyTree *tree, Branch branch, Split split,
                          KeyRange boxes[2][MOST_AXES]) {
  size_t counts[2] = {0, 0};
  for (size_t k = 0; k < branch.count; k += branch.count / 64 + 1) {
    const Scalar *key = key_tree_row(tree, branch.first + k) + 1;
    const size_t side = rank_of(tree, split.axis, key[split.axis]) >= split.limit;
    for (size_t axis = 0; axis < tree->axis_count; axis++) {
      if (counts[side] == 0) boxes[side][axis] = (KeyRange){key[axis], key[axis]};
      widen(tree, axis, &boxes[side][axis], (KeyRange){key[axis], key[axis]});
    }
    counts[side]++;
  }
  return (double)counts[0] / (double)(counts[0] + counts[1]);
}

bool key_tree_build(KeyTree *tree, uint32_t count, SplitChooser *choose, const void *context) {
  VECTOR(uint8_t) last_axes = {0};
  bool ok = VECTOR_PUSH(&last_axes, 0) && VECTOR_PUSH(&tree->branches, (Branch){.count = count});
  for (uint32_t index = 0; ok && count > 0 && index < tree->branches.count; index++) {
    ok = VECTOR_RESERVE(&tree->boxes, tree->axis_count) && VECTOR_RESERVE(&tree->branches, 2) &&
         VECTOR_RESERVE(&last_axes, 2) && task_continues();
    if (!ok) break;
    tree->boxes.count += tree->axis_count;
    fit_to_entries(tree, index);
    const Branch branch = tree->branches.items[index];
    if (branch.count <= LEAF_SIZE) continue;
    const Split split = choose(context, tree, index, last_axes.items[index]);
    const uint32_t below = partition_below(tree, branch, split.axis, split.limit);
    tree->branches.items[index].children = (uint32_t)tree->branches.count;
    tree->branches.items[tree->branches.count++] = (Branch){branch.first, below, index, 0};
    tree->branches.items[tree->branches.count++] =
        (Branch){branch.first + below, branch.count - below, index, 0};
    last_axes.items[last_axes.count++] = (uint8_t)split.axis;
    last_axes.items[last_axes.count++] = (uint8_t)split.axis;
  }
  VECTOR_FREE(&last_axes);
  return ok;
}

void key_tree_free(KeyTree *tree) {
  memory_free(tree->rows);
  VECTOR_FREE(&tree->branches);
  VECTOR_FREE(&tree->boxes);
}

void key_tree_remove(const KeyTree *tree, Branch *leaf, size_t entry) {
  memmove(key_tree_row(tree, entry), key_tree_row(tree, leaf->first + --leaf->count),
          (tree->axis_count + 1) * sizeof(Scalar));
}
