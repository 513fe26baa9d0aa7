// The three ways to decide which regions merge. Each fills a Plan and changes no level;
// pyramid_push_plan then makes the new level.
#pragma once

#include "pyramid/merge/criterion.h"

// The rule of section 3.2 of the pyramid paper: judges every adjacent pair as the level stands, and
// merges all that pass.
bool plan_simultaneous(Merging *merging, const Criterion *criterion, Plan *plan);

// Merges the cheapest allowed pair again and again, until no pair is allowed or only `regions`
// objects are left. Ties go to the lowest ids. It is in best_first.c.
bool plan_best_first(Merging *merging, const Criterion *criterion, uint64_t regions, Plan *plan);

// Makes one region of each set in `wanted`, a union-find over the regions. Fails unless the regions
// of each set are objects, and are joined by faces.
bool plan_sets(Segmentation *segmentation, uint32_t *wanted, Plan *plan);
