// Makes whole lines of the edges of measures/junction_edges.h, which voxels break into many pieces.
//
// Tiny edges that only the voxels made are *folded*: their nodes become one *vertex*. Then the
// edges of one set of regions that end at one vertex are joined. docs/measures.md states the rule.
#pragma once

#include "measures/junction_edges.h"

#define NO_VERTEX UINT32_MAX

// In 3D, its steps also cross the vertices at which edges were joined. In 2D, its steps go through
// the nodes that make the junction, so most have none.
typedef struct JunctionLine {
  RegionSet regions;
  Pointel start;
  uint32_t vertices[2]; // NO_VERTEX for a closed line, and in 2D
  uint32_t first_step, step_count;
} JunctionLine;

// The most steps of a junction in 2D.
enum { MOST_STEPS_IN_2D = 12 };

typedef struct JunctionLines {
  VECTOR(JunctionLine) list;
  VECTOR(LinelStep) steps;
  VECTOR(Point) vertices; // at the mean of their nodes, in the coordinates of pointels
} JunctionLines;

// Fills zeroed lines. On failure, they must still be freed.
bool junction_lines_find(JunctionLines *lines, const Segmentation *segmentation);
void junction_lines_free(JunctionLines *lines);

// For 3D.
static inline LinelPath junction_line_path(const JunctionLines *lines, const JunctionLine *line) {
  return (LinelPath){line->start, lines->steps.items + line->first_step, line->step_count,
                     line->vertices[0] == NO_VERTEX};
}
