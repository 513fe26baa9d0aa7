// The junctions of a segmentation: the lines, or points in 2D, where three or more regions meet,
// with their lengths and the angles between their faces. They are not the junctions of
// extract/junctions.h, which are the vertices of a map.
//
// The lines come from measures/junction_lines.h. Each is cut into short stretches, whose faces
// measures/junction_sections.h fits in a second pass over the image. A vertex then moves to where
// the fitted lines meet, and each line is smoothed between its vertices.
#pragma once

#include "measures/junction_lines.h"

typedef struct JunctionMeasure {
  double length;    // in physical units; zero in 2D
  double angles[4]; // in degrees, inside each region of the set; the means along the line
  Point middle;     // in the coordinates of pointels
} JunctionMeasure;

// It keeps no reference to the segmentation.
typedef struct JunctionMeasures {
  GridMetric metric;
  Geometry geometry;
  JunctionLines lines;
  JunctionMeasure *list; // by line

  // Made by junction_measures_index: the lines of region r are of_region[k], for k from starts[r]
  // to starts[r + 1].
  uint32_t region_count;
  size_t *starts;
  uint32_t *of_region;
} JunctionMeasures;

// Fills zeroed measures. On failure, they must still be freed.
bool junction_measures_find(JunctionMeasures *measures, const Segmentation *segmentation);
void junction_measures_free(JunctionMeasures *measures);

// Makes `starts` and `of_region`, if they are not there.
bool junction_measures_index(JunctionMeasures *measures);

// The smoothed line of a junction in 3D.
bool junction_curve(const JunctionMeasures *measures, size_t line, Curve *curve);

// A point with the coordinates of pointels, in those of the world.
Point junction_world_point(const JunctionMeasures *measures, Point point);
