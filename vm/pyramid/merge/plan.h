// Deciding which regions merge. These change no level.
#pragma once

#include "pyramid/merge/criterion.h"

// The paper's rule: every adjacent pair that passes, as the level stands.
bool plan_simultaneous(Merging *merging, const Criterion *criterion, Plan *plan);

// The cheapest allowed pair again and again, until none is left or only `regions` regions are.
// Ties go to the lowest ids.
bool plan_best_first(Merging *merging, const Criterion *criterion, uint64_t regions, Plan *plan);

// Makes one region of each set of a union-find over the regions, which must be joined by faces.
bool plan_sets(Segmentation *segmentation, uint32_t *wanted, Plan *plan);
