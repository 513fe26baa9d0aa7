// Contours as their source gives them, grouped into named structures.
#pragma once

#include "base/index_map.h"
#include "contours/stack.h"

enum { STRUCTURE_LONGEST_NAME = 256 };

// A zeroed one is empty and valid.
typedef struct Structure {
  char *name; // empty where the source has none
  VECTOR(Point) points;
  IndexList ends;    // of the contours, as in a Section
  size_t open;       // contours that the source calls open, and that were left out
  bool name_guessed; // the source did not tell its encoding
} Structure;

typedef struct StructureSet {
  VECTOR(Structure) structures;
  IndexMap by_name;
  const char *format;
} StructureSet;

// Finds or adds the structure, which moves when another is added. A name that is not UTF-8 is taken
// as Latin-1.
Structure *structure_named(StructureSet *set, const char *name);
void structure_set_free(StructureSet *set);

// Refuses coordinates that are not finite or are beyond 1e15.
bool structure_add_point(Structure *structure, Point point);

// Ends a contour after the last point, unless one ends there.
bool structure_end_contour(Structure *structure);

// How far from flat rounding can leave a contour of the structure.
double structure_rounding(const Structure *structure);

// Cuts contours where they go on in another plane. Without `numbered` contours, also where they
// close.
bool structure_divide(Structure *structure, bool numbered);

// The planes that hold the contours which have an area. Fails where they are not parallel.
bool structure_count_planes(const Structure *structure, size_t *count);

Stack *stack_of_structure(const Structure *structure);

// The outlines of the voxels that equal `*label`, or that are not zero where it is NULL.
Stack *stack_of_image(const Image *image, const PixelValue *label);

static inline int nearest_axis(Point vector) {
  const int axis = fabs(vector.at[0]) > fabs(vector.at[1]) ? 0 : 1;
  return fabs(vector.at[axis]) > fabs(vector.at[2]) ? axis : 2;
}
