// A kernel is a set of cells of one map that are all removed, or all contracted, in one step. See
// section 2 of Grasset-Simon and Damiand, "Generalized Map Pyramid for Multi-level 3D Image
// Segmentation", for the removal and its preconditions, and section 3.2 for removal kernels.
// Contraction is the dual: read i-1 for i+1, and i-2 for i+2.
//
// The preconditions are that no two cells share a dart, and that each i-cell has local degree two:
// just two (i+1)-cells come to it, or one comes twice. Here that means that the cell's darts are
// two halves which alpha i+1 exchanges, and that alpha i+1 and alpha i+2 commute on them.
//
//     o---o---o---o          o---o---o---o     A kernel of two edges. Each parts
//     |   |   |   |    =>    |           |     two faces, so all three faces
//     o---o---o---o          o---o---o---o     become one.
//
// Applying a kernel deletes its darts, and makes alpha i of each surviving dart jump over them.
// The cells may have several dimensions. Alpha i can only enter and leave the kernel's i-cells, so
// the cells of each dimension are jumped over as if they were alone.
//
// Invariant: `darts` holds whole cells, each once. A cell that fails a precondition may be added,
// but the kernel remembers the first such cell, and then cannot be applied.
#pragma once

#include "gmap/orbit.h"
#include "gmap/remove.h"

enum { SEVERAL_DIMENSIONS = -1 };

typedef struct Kernel {
  Map *map;
  uint64_t revision; // of the map; an edit makes the kernel stale
  Reducing how;
  int dimension;          // of all its cells, or SEVERAL_DIMENSIONS if they have no common one
  Involutions dimensions; // bit i: it has i-cells, or was made for i-cells only
  bool takes_any;         // cells of any dimension may be added
  uint64_t count;
  Dart limit;               // of the map at that revision, and so of all the bits below
  uint64_t *darts, *leasts; // as bits: all its darts, and the least of each cell
  Dart fault;               // the first cell added that fails a precondition, or NO_DART
  uint64_t *darts_by_dimension[MAP_MAX_DIMENSION + 1]; // only if it `takes_any`: see kernel_darts
} Kernel;

// With SEVERAL_DIMENSIONS, the kernel takes cells of any dimension.
bool kernel_init(Kernel *kernel, Map *map, Reducing how, int dimension);
void kernel_free(Kernel *kernel);

// The darts of the kernel's i-cells as bits, or NULL if i is not among its `dimensions`.
static inline const uint64_t *kernel_darts(const Kernel *kernel, int i) {
  if (kernel->takes_any) return kernel->darts_by_dimension[i];
  return i == kernel->dimension ? kernel->darts : NULL;
}

// The dimension of the kernel's cell that has `dart`, which must be one of the kernel's darts.
int kernel_cell_dimension(const Kernel *kernel, Dart dart);

// The number of its i-cells.
uint64_t kernel_count(const Kernel *kernel, int i);

// Bit i: applying the kernel leaves the other i-cells as they are.
static inline Involutions kernel_spared(const Kernel *kernel) {
  return kernel->dimension == SEVERAL_DIMENSIONS ? 0 : kernel->dimensions;
}

// Refuses a cell of a dimension that the kernel does not take, and one that shares a dart with a
// cell of the kernel.
bool kernel_add(Kernel *kernel, int dimension, Dart least);

// Makes an empty kernel of one dimension hold every cell that meets the preconditions.
bool kernel_add_all(Kernel *kernel);

// Adds the least dart of each cell to a list, in rising order.
bool kernel_cells(const Kernel *kernel, IndexList *cells);

// Fails unless each cell has local degree two and can go, and names the first that does not.
bool kernel_validate(const Kernel *kernel);

// Takes the cells out of the kernel's own map, which must be editable.
bool kernel_apply_in_place(const Kernel *kernel);

// The map without the cells, as a new explicit map.
Map *kernel_apply(const Kernel *kernel);
