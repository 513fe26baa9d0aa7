// Keeps the links that a script's functions refuse out of the merge queue, until they may be
// allowed.
//
// A refused link must be judged again whenever one of its regions grows. A large region can have
// thousands of cheap links that a predicate refuses, and to judge them all at each merge takes
// quadratic time.
//
// The *gate* of a criterion is one formula made of all its formulas. It is *closed* for a pair if
// the criterion surely refuses the pair, and raises no error in doing so, whatever its built-in
// terms say. A refused link whose gate is closed is *blocked*. As a cost, the gate is infinite
// where it is closed and else 0, so link_trees.h can find the blocked links for which it has
// opened.
#pragma once

#include "pyramid/merge/link_trees.h"

// A zeroed gate is never closed.
typedef struct Gate {
  Formula formula;
  FormulaRun run;
  Criterion term;
  LinkSearch search;
} Gate;

// It stays open if the criterion has no formulas. On failure, gate_free still applies.
bool gate_init(Gate *gate, Merging *merging, const Criterion *criterion, const Link *links);
void gate_free(Gate *gate);
bool gate_is_closed(const Gate *gate, uint32_t link);

// The blocked links of one holder.
typedef struct BlockedLinks BlockedLinks;

// Makes `*blocked` if it is NULL.
bool blocked_links_add(BlockedLinks **blocked, Candidate link);

// After the holder has changed: moves to a list, without their costs, the links whose gate is open.
bool blocked_links_release(const Gate *gate, BlockedLinks *blocked, const Part *holder,
                           Candidates *list);

// As link_trees_drain. These two take NULL.
bool blocked_links_drain(const BlockedLinks *blocked, Candidates *list);
void blocked_links_free(BlockedLinks *blocked);
