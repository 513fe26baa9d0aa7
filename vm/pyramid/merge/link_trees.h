// Finds the cheapest link of a region that has very many, for any cost that has a formula.
//
// The problem. When a region grows, the cost of each of its links changes (see merge_queue.h for
// the terms). Of a script's cost nothing is known but its formula, so there is no ready bound by
// which to leave most links alone.
//
// The method is branch and bound. The *key* of a link is all that the formula reads of the far
// region and of the contact. It does not change while the holder grows. The links are kept in a
// k-d tree by their keys, in which each branch knows the box that holds its keys. Interval
// arithmetic (formula/ranges.h) on that box and on the holder's present fields gives a lower bound
// on all the costs in the branch. The search opens the branch with the least bound, until a link
// comes first.
//
//     mean ^  . . |  .  | .  .      The box of each branch is costed as a whole. Only those near
//          |  .  .|-----|----       the holder's mean, and of small regions, are opened.
//          |------| . * |  .  .
//          +---------------------> size
//
// Ties go to the lowest ids, so a branch also knows its least id, and thousands of links of equal
// cost take no longer than one. A branch in which the formula may have a fault is always opened,
// so no error of the script is missed.
//
// A link whose key changes becomes stale in its tree, and goes back to the holder's heap. Such
// links later make a new tree, together with the older trees that are not much larger.
//
// The invariant. Every link in the trees that is not stale lies under one entry of `frontier`, and
// comes no earlier than that entry, by cost and then by ids.
#pragma once

#include "formula/ranges.h"
#include "pyramid/merge/candidates.h"
#include "pyramid/merge/criterion.h"
#include "pyramid/merge/key_tree.h"
#include "pyramid/merge/link.h"

// What the trees of all nodes share.
typedef struct LinkSearch {
  FormulaRun *run; // NULL if the cost cannot be searched in this way
  const Criterion *cost;
  Merging *merging;
  const Link *links;
  // The parts of a key: each a field of the far region, as RECORD_A, or of the contact. The first
  // is the id of the far region.
  Input axes[MOST_AXES];
  size_t axis_count;
  bool reads_id;
  uint8_t axis_of_input[2 * MOST_AXES];
  Ranges *ranges;
} LinkSearch;

// For a cost that has a formula. `search` must be zeroed. On failure, link_search_free still
// applies.
bool link_search_init(LinkSearch *search, Merging *merging, const Criterion *cost,
                      const Link *links);
void link_search_free(LinkSearch *search);

typedef struct LinkTrees LinkTrees;

// Whether so many links, on which `work` runs of the formula were spent, have cost about as much as
// a tree of them would.
static inline bool link_trees_pay(size_t links, uint64_t work) {
  return links > 8 && work > 4 * links + 200;
}

// Moves all the candidates into the trees of their holder, which are made if `*trees` is NULL.
// link_trees_restart must follow.
bool link_trees_add(const LinkSearch *search, LinkTrees **trees, Candidates *candidates,
                    const Part *holder);

// Starts the search again, after the holder has changed.
bool link_trees_restart(const LinkSearch *search, LinkTrees *trees, const Part *holder);

// Takes the cheapest link out of the trees, if it comes before `limit` or that is NULL. If there is
// none, `link->version` is 0.
bool link_trees_release(const LinkSearch *search, LinkTrees *trees, const Candidate *limit,
                        Candidate *link);

// Adds all links to a list, without their costs; some may be stale. These two take NULL.
bool link_trees_drain(const LinkTrees *trees, Candidates *list);
void link_trees_free(LinkTrees *trees);
