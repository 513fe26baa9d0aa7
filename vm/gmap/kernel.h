// A kernel: cells of one dimension, to be removed or contracted at the same time.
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
