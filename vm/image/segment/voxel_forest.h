// Sets of voxels as trees, which all threads may change at once. `parents` has an entry for each
// voxel: the index of its parent, its own index if it is a root, or NO_VOXEL if it is in no set.
#pragma once

#include "image/image.h"

#define NO_VOXEL UINT32_MAX

// Fails if the image has too many voxels for 32-bit indices. `work` is a phrase for the message.
bool voxel_forest_check_size(const Image *image, const char *work);

static inline uint32_t voxel_parent(const uint32_t *parents, size_t voxel) {
  return __atomic_load_n(&parents[voxel], __ATOMIC_RELAXED);
}

// NOLINTNEXTLINE(readability-non-const-parameter): the built-in writes through it
static inline void voxel_set_parent(uint32_t *parents, size_t voxel, uint32_t parent) {
  __atomic_store_n(&parents[voxel], parent, __ATOMIC_RELAXED);
}

// Joins two sets. The lesser root stays, so the roots do not depend on the order of the calls.
void voxel_forest_unite(uint32_t *parents, uint32_t a, uint32_t b);

// Makes the root the parent of a voxel and of its ancestors. No thread may be uniting sets.
static inline void voxel_forest_compress(uint32_t *parents, uint32_t voxel) {
  uint32_t root = voxel_parent(parents, voxel);
  while (voxel_parent(parents, root) != root) root = voxel_parent(parents, root);
  for (uint32_t above = voxel_parent(parents, voxel); above != root;
       above = voxel_parent(parents, voxel)) {
    voxel_set_parent(parents, voxel, root);
    voxel = above;
  }
}

// Does that for every voxel.
bool voxel_forest_flatten(uint32_t *parents, size_t size, const char *stage);

// Replaces each entry of a flattened forest by the number of its set, from 1 in the order of the
// roots, or by 0 for no set. Unless `roots` is NULL, it receives a new array of `count` + 1
// entries: NO_VOXEL, and then the root of each set.
bool voxel_forest_number(uint32_t *parents, size_t size, const char *stage, size_t *count,
                         uint32_t **roots);

// A new image like `values`. Each voxel has the value of the voxel that `sources` gives for it, or
// 0 for NO_VOXEL.
Image *voxel_forest_paint(const uint32_t *sources, const Image *values, const char *stage);
