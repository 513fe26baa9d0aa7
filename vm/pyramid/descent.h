// Follows a cell, or any other orbit, down through the levels of a pyramid, and back up. It follows
// section 4.1, "Retrieve the cells", of the pyramid paper (see pyramid.h), whose section 2 defines
// generalized cells.
//
// A *step* leads from a map to one that it was made from, by removals only or by contractions only.
// Each dart of the lower map has a *fate*: it survives, or it went with a cell of some dimension j.
// Such a cell has two sides, and alpha j+1 *turns* from one to the other (alpha j-1, if the cell
// was contracted). A *descent* is a sequence of steps.
//
// Take the orbits under some involutions that include alpha j, but not the alpha that turns. When
// the j-cell goes, the two orbits on its sides merge, and the j-cell is their *joint*. So i-cells
// merge at removed (i-1)-cells and at contracted (i+1)-cells. The *parts* of an orbit are the lower
// orbits that merged into it. Its *generalized orbit* is its parts, and each lower orbit that meets
// one of their joints and is gone from the upper map. For edges:
//
//     upper   o-----------o       The parts of the upper edge are p and q, and
//                                 their joint is v. Its generalized cell is p,
//     lower   o--p--v--q--o       q and r: the edge r was removed first, and
//                   | r           then the vertex v.
//
// Orbits are listed by their least darts, in the order in which a walk finds them.
#pragma once

#include "gmap/reduction.h"
#include "gmap/remove.h"

typedef struct DescentStep DescentStep;

struct DescentStep {
  const Map *upper, *lower;
  Reducing how;
  Involutions unsplit; // bit i: this step never splits an i-cell; it may be left 0, at some cost
  const void *context; // for the two functions

  // The same dart in the lower map.
  Dart (*down)(const DescentStep *step, Dart dart);
  // The fate of a dart of the lower map. If that is SURVIVES, `up` is the dart in the upper map.
  int (*fate)(const DescentStep *step, Dart dart, Dart *up);
};

// At least one step. The lower map of each step is the upper map of the next.
typedef struct Descent {
  const DescentStep *steps;
  size_t count;
} Descent;

// The same dart in the lowest map, for a dart of the highest.
static inline Dart descent_down(Descent descent, Dart dart) {
  for (size_t k = 0; k < descent.count; k++) dart = descent.steps[k].down(&descent.steps[k], dart);
  return dart;
}

// Alpha i of a dart of the lower map, as it was just before that dart went. This is the connecting
// walk of gmap/reduction.h.
Dart step_connect(const DescentStep *step, int i, Dart dart);

// Appends to `orbits` the parts, or the generalized orbit, in the lowest map. `darts` lists all the
// darts of one or more orbits of the highest map.
bool descent_parts(Descent descent, Involutions involutions, const IndexList *darts,
                   IndexList *orbits);
bool descent_generalized(Descent descent, Involutions involutions, const IndexList *darts,
                         IndexList *orbits);

// The *successor* of the orbit of `dart` in the lowest map: a dart of an orbit of the highest map
// that has it as a part, or NO_DART if there is none.
bool descent_successor(Descent descent, Involutions involutions, Dart dart, Dart *successor);
