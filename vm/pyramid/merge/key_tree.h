// A k-d tree that is built once, and from which entries can then be removed. link_trees.h uses it.
//
// An entry is a *row* of scalars: one for the caller's own use, and then its *key*, with one for
// each axis. Each branch knows the box that holds the keys that are left in it.
#pragma once

#include "formula/formula.h"

enum { MOST_AXES = 32, LEAF_SIZE = 16 };

// From the least value on an axis to the greatest. NaN counts as beyond the infinities.
typedef struct KeyRange {
  Scalar low, high;
} KeyRange;

typedef struct Branch {
  uint32_t first, count; // its entries; in a leaf, those that are left come first
  uint32_t parent;
  uint32_t children; // the first of two, or 0 in a leaf
} Branch;

// Set the first three fields, and zero the rest. The tree then owns the rows.
typedef struct KeyTree {
  const Input *axes; // their parts say which are floats
  size_t axis_count;
  Scalar *rows;
  VECTOR(Branch) branches; // the root first
  VECTOR(KeyRange) boxes;  // by branch, then by axis
} KeyTree;

static inline Scalar *key_tree_row(const KeyTree *tree, size_t entry) {
  return tree->rows + entry * (tree->axis_count + 1);
}

static inline KeyRange *key_tree_box(const KeyTree *tree, size_t branch) {
  return tree->boxes.items + branch * tree->axis_count;
}

// Parts the entries of a branch into those below a limit on one axis, and the rest. The limit is an
// integer's own value, or else what key_tree_median gives.
typedef struct Split {
  size_t axis;
  int64_t limit;
} Split;

// Must leave entries on both sides. `last` is the axis on which the parent was split.
typedef Split SplitChooser(const void *context, const KeyTree *tree, size_t branch, size_t last);

// Splits `count` rows until the leaves are small. On failure, key_tree_free still applies.
bool key_tree_build(KeyTree *tree, uint32_t count, SplitChooser *choose, const void *context);
void key_tree_free(KeyTree *tree);

// A limit near the median of a branch, on an axis where its keys differ. Equal values stay
// together.
int64_t key_tree_median(const KeyTree *tree, size_t index, size_t axis);

// Finds the boxes that the two sides of a split would have, from a sample of the entries. Returns
// the share of the sample that is below the limit. If that is 0 or 1, one box is not set.
double key_tree_try_split(const KeyTree *tree, Branch branch, Split split,
                          KeyRange boxes[2][MOST_AXES]);

// The last entry of the leaf takes the place of the one that goes. key_tree_refit must follow.
void key_tree_remove(const KeyTree *tree, Branch *leaf, size_t entry);

// Shrinks the boxes from a leaf up, after it has lost entries.
void key_tree_refit(const KeyTree *tree, uint32_t leaf);
