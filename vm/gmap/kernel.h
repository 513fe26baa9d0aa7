// A kernel is a set of i-cells of one map that are all removed, or all contracted, in one step. See
// section 2 of Grasset-Simon and Damiand, "Generalized Map Pyramid for Multi-level 3D Image
// Segmentation", for the removal and its preconditions, and section 3.2 for removal kernels.
// Contraction is the dual: read i-1 for i+1, and i-2 for i+2.
//
// The preconditions are that the cells are disjoint, and that each has local degree two: just two
// (i+1)-cells come to it, or one comes twice. Here that means that the cell's darts are two halves
// which alpha i+1 exchanges, and that alpha i+1 and alpha i+2 commute on them.
//
//     o---o---o---o          o---o---o---o     A kernel of two edges. Each parts
//     |   |   |   |    =>    |           |     two faces, so all three faces
//     o---o---o---o          o---o---o---o     become one.
//
// Applying a kernel deletes its darts, and makes alpha i of each surviving dart jump over them.
//
// Invariant: `darts` holds whole cells, each once. A cell that fails a precondition may be added,
// but the kernel remembers the first such cell, and then cannot be applied.
#pragma once

#include "gmap/orbit.h"
#include "gmap/remove.h"

typedef struct Kernel {
  Map *map;
  uint64_t revision; // of the map; an edit makes the kernel stale
  Reducing how;
  int dimension;
  uint64_t count;
  uint64_t *darts, *leasts; // as bits: all its darts, and the least of each cell
  Dart fault;               // the first cell added that fails a precondition, or NO_DART
} Kernel;

bool kernel_init(Kernel *kernel, Map *map, Reducing how, int dimension);
void kernel_free(Kernel *kernel);

// Refuses a cell of another dimension, and one that the kernel holds already.
bool kernel_add(Kernel *kernel, int dimension, Dart least);

// Makes an empty kernel hold every cell that meets the preconditions.
bool kernel_add_all(Kernel *kernel);

// Adds the least dart of each cell to a list, in rising order.
bool kernel_cells(const Kernel *kernel, IndexList *cells);

// Fails unless each cell has local degree two and can go, and names the first that does not.
bool kernel_validate(const Kernel *kernel);

// Takes the cells out of the kernel's own map, which must be editable.
bool kernel_apply_in_place(const Kernel *kernel);

// The map without the cells, as a new explicit map.
Map *kernel_apply(const Kernel *kernel);
