// A copy of a closed surface that changes one *patch*, a few neighbouring triangles, at a time. A
// change is refused if triangles would cross, or if the copy would stray from the original.
//
// Distances are checked at points. Points spread over each new triangle must be near the original.
// And each *sample*, a point on an edge of the original, belongs to a triangle of the copy that is
// near it; a change hands the samples of the old triangles on to the new ones.
#pragma once

#include "mesh/triangle_tree.h"

enum { PATCH_MOST_TRIANGLES = 64 };

// Ends a list of corners or of samples. Corner k of triangle t has the number 3t + k.
#define LIST_END UINT32_MAX

typedef struct Sample {
  Point place;
  uint32_t next;      // of the same triangle
  uint32_t new_owner; // while a change is checked
} Sample;

typedef struct TriangleLinks {
  uint32_t next_corners[3]; // at the same vertices
  uint32_t first_sample;
} TriangleLinks;

typedef struct EditedSurface {
  Mesh mesh;                      // with removed triangles, and vertices that are in none
  VECTOR(uint32_t) first_corners; // by vertex
  VECTOR(TriangleLinks) links;    // by triangle
  VECTOR(Sample) samples;
  TriangleTree original, tree; // `tree` is of `mesh`, and must be built anew after it has grown
  NearestPoint nearest;        // of the last search of `original`
  IndexList nearby;
  double tolerance; // of the change that is being checked
  double clearance;
  bool failed; // memory ran out
} EditedSurface;

typedef struct Patch {
  uint32_t old[PATCH_MOST_TRIANGLES];
  Triangle new[PATCH_MOST_TRIANGLES];
  size_t old_count, new_count;
} Patch;

// Takes a zeroed surface. Samples lie `spacing` apart. Call edited_surface_free afterwards, even on
// failure.
bool edited_surface_start(EditedSurface *surface, const Mesh *original, double spacing);
void edited_surface_free(EditedSurface *surface);

// Adds a vertex that is in no triangle yet, as the last.
bool edited_add_vertex(EditedSurface *surface, Point place);

static inline uint32_t edited_next_corner(const EditedSurface *surface, uint32_t corner) {
  return surface->links.items[corner / 3].next_corners[corner % 3];
}

// The vertex that many steps on from a corner, round its triangle.
static inline uint32_t edited_vertex(const EditedSurface *surface, uint32_t corner,
                                     uint32_t steps) {
  return surface->mesh.triangles.items[corner / 3].corners[(corner + steps) % 3];
}

// The corner at `from` of the triangle that runs from there to `to`, or LIST_END.
uint32_t edited_find_edge(const EditedSurface *surface, uint32_t from, uint32_t to);

// Replaces a patch by no more triangles than it had, unless the change is refused. The tolerance is
// for the points that are checked.
bool edited_try_patch(EditedSurface *surface, const Patch *patch, double tolerance);

// Replaces a patch by more triangles that cover the same points, without any check.
bool edited_refine_patch(EditedSurface *surface, const Patch *patch);

// The triangles that are left, on their vertices.
Mesh *edited_to_mesh(const EditedSurface *surface);
