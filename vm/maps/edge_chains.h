// Follows the linels between junctions, to find the vertices and edges of a map, for
// maps/assemble.h.
//
// An edge grows as a *chain* of linels, from junction to junction. Each slab is scanned by itself.
// The chains that cross from one slab into the next are then stitched together.
//
// An edge that is a closed loop keeps its last junction as a vertex. Where two chains meet that
// both came from the slab before, only the stitch can tell whether they close a loop. So the scan
// lists a *candidate* there: it has a place among the vertices, which may stay empty.
#pragma once

#include "extract/junctions.h"

// In a list of vertices, the empty place of a candidate that closes no loop.
enum { NO_VERTEX = 0 };

typedef struct Edge {
  uint32_t vertices[2]; // their places in a list, from 1
  uint8_t offsets[2];   // the first dart of each end, counted from the first of its vertex
  uint8_t twist, size;  // as in FarEnd (maps/explicit_image_map.h), from end 0 to end 1
} Edge;

typedef VECTOR(Edge) Edges;

typedef struct TracedSlab {
  IndexList vertices; // junctions, in scan order
  Edges edges;        // those that lie within the slab; they count the vertices from its first
  // What the slabs before it hold: the entries of `vertices`, those not empty, and their darts.
  uint64_t places_before, vertices_before, darts_before;
} TracedSlab;

typedef struct Traced {
  size_t count;
  TracedSlab *slabs; // one more than `count`, so that the last has the totals
  Edges stitched;    // the other edges; they count the vertices of all slabs
  uint64_t *kinds;   // as bits: the vertex_kind of each vertex
} Traced;

// The precode and the linels of a junction, as one number.
enum { VERTEX_KINDS = PRECODES << DIRECTIONS };

static inline unsigned vertex_kind(Junction junction) {
  return junction_precode(junction) << DIRECTIONS | junction_linels(junction);
}

// On failure, traced_free still applies.
bool edges_trace(Traced *traced, const Junctions *junctions, const Lattice *lattice);
void traced_free(Traced *traced);
