// A *slab* is a range of layers, and the unit of work for a thread. A scan first works on each slab
// alone, looking back one layer at most. It then *stitches* the results in order: it joins what
// continues from one slab into the next. No result depends on where the slabs are cut.
#pragma once

#include "partition/lattice.h"

typedef struct Slabs {
  size_t count;
  Site layer;      // sites in a layer
  Site first, end; // the sites of all slabs
  Site height;     // sites in a slab
} Slabs;

typedef struct Slab {
  Site first, end;
} Slab;

Slabs slabs_between(const Lattice *lattice, Site first, Site end);

// The slabs of all layers but the first, which is all outside.
Slabs slabs_of(const Lattice *lattice);

static inline Slab slab_at(const Slabs *slabs, size_t index) {
  const Site first = slabs->first + index * slabs->height;
  return (Slab){first, first + slabs->height < slabs->end ? first + slabs->height : slabs->end};
}

// For tests: fixes the number of layers in a slab. Zero lets it follow the image and the threads.
void slab_set_height(size_t layers);
