// A local change of the surface. It replaces some *old* triangles by *new* ones with the same
// outline, which all have one vertex in common: the *apex*.
#pragma once

#include "mesh/remesh/surface.h"

enum { MAX_CHANGED = 32 };

// The share of the tolerance by which the mesh of a region may move a pinched vertex.
#define PINCH_SHARE 0.05F

// A triangle of places, prepared for measuring distances. Edge k runs from corner k to the next.
typedef struct Frame {
  Float4 corners[3];
  Float4 planes[3], offsets; // see frame_heights
  float tolerance;           // the surface's, less what its pinched corners may take
} Frame;

// How far a place is outside each of the three edges, and then above the triangle.
static inline Float4 frame_heights(const Frame *frame, Float4 place) {
  const Float4 from = place - frame->corners[0];
  return frame->planes[0] * from[0] + frame->planes[1] * from[1] + frame->planes[2] * from[2] +
         frame->offsets;
}

static inline void frame_init(Frame *frame, const Surface *surface, Triangle triangle) {
  bool pinched = false;
  for (int k = 0; k < 3; k++) {
    frame->corners[k] = surface->vertices[triangle.corners[k]].place;
    pinched |= surface->vertices[triangle.corners[k]].pinched;
  }
  frame->tolerance = surface->tolerance * (pinched ? 1 - PINCH_SHARE : 1);
  const Float4 first = frame->corners[1] - frame->corners[0];
  const Float4 second = frame->corners[2] - frame->corners[1];
  const Float4 third = frame->corners[0] - frame->corners[2];
  const Float4 normal = cross4(first, second);
  const Float4 x = {first[0], second[0], third[0], 0};
  const Float4 y = {first[1], second[1], third[1], 0};
  const Float4 z = {first[2], second[2], third[2], 0};
  Float4 *planes = frame->planes;
  planes[0] = y * normal[2] - z * normal[1] + (Float4){0, 0, 0, normal[0]};
  planes[1] = z * normal[0] - x * normal[2] + (Float4){0, 0, 0, normal[1]};
  planes[2] = x * normal[1] - y * normal[0] + (Float4){0, 0, 0, normal[2]};
  const Float4 squares = planes[0] * planes[0] + planes[1] * planes[1] + planes[2] * planes[2];
  const Float4 scale =
      1 / (Float4){sqrtf(squares[0]), sqrtf(squares[1]), sqrtf(squares[2]), sqrtf(squares[3])};
  for (int k = 0; k < 3; k++) planes[k] *= scale;
  const float offset = planes[0][1] * first[0] + planes[1][1] * first[1] + planes[2][1] * first[2];
  frame->offsets = (Float4){0, -offset, 0, 0};
}

// The old triangles between one pair of regions.
typedef struct Patch {
  RegionPair regions;
  double excess;  // of those triangles, if the apex stayed where it is
  Point gradient; // of the excess, by the position of the apex
  double area;
  int new_count;
} Patch;

typedef struct Change {
  uint32_t apex;
  uint32_t removed; // the vertex that collapses into the apex, or NO_INDEX
  int old_count, new_count, patch_count;
  uint32_t old[MAX_CHANGED]; // new triangle k takes the number, and the regions, of old triangle k
  int patch_of[MAX_CHANGED];
  Point old_corners[MAX_CHANGED][3];
  Triangle triangles[MAX_CHANGED]; // the new ones, each with the apex first
  Frame frames[MAX_CHANGED];
  Patch patches[MAX_CHANGED];
} Change;
