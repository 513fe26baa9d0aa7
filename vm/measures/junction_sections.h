// Finds the directions in which the faces leave a short stretch of a junction.
//
// A *section* is a plane of voxels across one linel of the stretch; a 2D image is its own section.
// In a section each face is a path of linels from the junction, its *trace*. Circles of one shape
// are fitted to the traces of a face in all sections, and their tangent at the junction is its
// direction. The traces are followed as far as circles fit them.
#pragma once

#include "measures/junction_lines.h"

enum {
  STRETCH_STEPS = 24,     // the most linels of a stretch
  TRACE_STEPS = 32,       // the most linels of a trace
  TRACE_STEPS_IN_2D = 56, // more, since one section is all there is
};

typedef struct Stretch {
  Pointel start;
  uint32_t line;
  uint32_t first_step; // from the start of the line
  uint8_t step_count;

  // The rest is what stretch_fit finds.
  uint8_t axis;           // the sections lie across it; their own axes are the next two, cyclically
  uint8_t sections;       // how many; zero if nothing was found
  uint8_t face_count;     // the faces are in anticlockwise order
  uint8_t sectors[4];     // the region after each face, as a place in the set of the line
  float directions[4][2]; // of the faces, in voxels along the axes of the sections

  // A straight line through the points where the faces meet in each section.
  float centre[3]; // the mean of those points, from `start`
  float slopes[2]; // along the axes of the sections, for one voxel along `axis`
  float spread;    // the sum of their squared distances from `centre` along `axis`
  float variance;  // of one point about the line, in voxels squared
} Stretch;

// The block of the partition must hold all slices that the traces can reach.
void stretch_fit(Stretch *stretch, const JunctionLines *lines, const Segmentation *segmentation,
                 const GridMetric *metric);
