// Deferred levels: those of an edited pyramid, whose darts have not been built yet.
//
// An edit changes the regions of a few places, but the darts of all levels are numbered in one
// array for the whole image. So an edit gives each level only its new segmentation, and the step
// that is to make it. That answers all questions about regions. The first question about darts
// takes those steps, once for any number of edits.
//
// A deferred level is an ImageMap with `is_deferred`. It has its dimension, its segmentation, its
// step and its place among the levels, but nothing may walk it.
#pragma once

#include "pyramid/pyramid.h"

// Whether an edit takes the regions of a level for others than those below it. The first level of a
// segmentation counts even if it merged nothing.
static inline bool level_has_own_regions(const ImageMap *level) {
  return level->level == 0 || level->segmentation != level->below->segmentation ||
         level->stage != level->below->stage;
}

// Fills a zeroed pyramid with deferred levels, like the first `count` of `model`, which is the
// pyramid of an image. `replacements`, unless it is NULL, has a new Segmentation for each level
// that has its own regions, from the lowest up. On failure, pyramid_free still applies.
bool pyramid_defer(Pyramid *pyramid, const Pyramid *model, size_t count,
                   Segmentation *const *replacements);

// The level that was built for a deferred one, or NULL if it has not been yet.
ImageMap *deferred_result(const ImageMap *deferred);

// The same, after building all the levels of its pyramid if need be. NULL on failure.
ImageMap *deferred_build(ImageMap *deferred);

// Replaces any deferred levels by built ones. The functions that add levels need that.
bool pyramid_build(Pyramid *pyramid);
