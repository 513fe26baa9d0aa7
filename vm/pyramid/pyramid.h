// The G-map pyramid. Segmentation k is three levels: 3k without the faces inside its regions,
// 3k + 1 without needless edges, and 3k + 2 without needless vertices. In 2D, the first removes
// edges and the second nothing. A user's own kernels may take the place of any of the three.
#pragma once

#include "gmap/kernel.h"
#include "pyramid/merge/plan.h"

enum { PYRAMID_MAX_LEVELS = 3000 };

typedef struct Pyramid {
  VECTOR(ImageMap *) levels;
} Pyramid;

// Builds the first three levels of a zeroed pyramid. On failure, pyramid_free still applies.
bool pyramid_init(Pyramid *pyramid, const Image *grey, const Image *labels);
void pyramid_free(Pyramid *pyramid);

static inline ImageMap *pyramid_top(const Pyramid *pyramid) {
  return pyramid->levels.items[pyramid->levels.count - 1];
}

// Each of these adds nothing if it fails.

// One level, without the faces that a plan for the top puts inside regions.
bool pyramid_push_plan(Pyramid *pyramid, const Plan *plan);

// Simplifies the top until it is the last level of a segmentation.
bool pyramid_complete(Pyramid *pyramid);

// One level, without the edges or vertices of a kernel of the top. Every face must stay a disc.
bool pyramid_push_kernel(Pyramid *pyramid, const Kernel *kernel);

// The plan that joins the two regions at each (n-1)-cell of a kernel of the top.
bool pyramid_plan_kernel(const Pyramid *pyramid, const Kernel *kernel, Plan *plan);

// Drops the levels from `count` up. Those that others still hold stay valid maps.
void pyramid_truncate(Pyramid *pyramid, size_t count);
