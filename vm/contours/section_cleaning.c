#include "contours/section_cleaning.h"

#include "base/error.h"
#include "contours/section_sweep.h"

// Each mended crossing costs a sweep, so their number is bounded.
enum { MOST_SWEEPS = 100 };

static PlanePoint between(PlanePoint a, PlanePoint b, double share) {
  for (int k = 0; k < 2; k++) a.at[k] += share * (b.at[k] - a.at[k]);
  return a;
}

// For each vertex, the length of the shortest piece there. Only measured if loops touch.
static double *shortest_pieces(const EdgeSweep *sweep) {
  double *shortest = memory_new(sweep->vertices.count, sizeof *shortest);
  if (shortest == NULL) return NULL;
  for (size_t k = 0; k < sweep->vertices.count; k++) shortest[k] = INFINITY;
  for (size_t k = 0; k < sweep->order.count && sweep->touches > 0; k++) {
    const Piece *piece = &sweep->pieces.items[sweep->order.items[k]];
    const double length =
        plane_distance(sweep->vertices.items[piece->low], sweep->vertices.items[piece->high]);
    shortest[piece->low] = fmin(shortest[piece->low], length);
    shortest[piece->high] = fmin(shortest[piece->high], length);
  }
  return shortest;
}

// The vertex that a piece leads to, along its loop.
static uint32_t head(const Piece *piece) {
  return piece->forward ? piece->high : piece->low;
}

// Adds the vertex that a piece leads to. If that corner must lose its tip, adds instead the two
// points at the distance `cut` from the vertex.
static bool add_corner(Section *section, const EdgeSweep *sweep, const Piece *piece, double cut) {
  const PlanePoint *vertices = sweep->vertices.items;
  const PlanePoint tip = vertices[head(piece)];
  if (!piece->cut) return VECTOR_PUSH(&section->points, tip);
  const PlanePoint from = vertices[piece->forward ? piece->low : piece->high];
  const PlanePoint to = vertices[head(&sweep->pieces.items[piece->next])];
  return VECTOR_PUSH(&section->points, between(tip, from, cut / plane_distance(tip, from))) &&
         VECTOR_PUSH(&section->points, between(tip, to, cut / plane_distance(tip, to)));
}

static bool trace_loops(Section *section, EdgeSweep *sweep) {
  double *shortest = shortest_pieces(sweep);
  bool ok = shortest != NULL;
  section->points.count = section->ends.count = 0;
  for (size_t k = 0; ok && k < sweep->order.count; k++) {
    Piece *piece = &sweep->pieces.items[sweep->order.items[k]];
    if (piece->traced) continue;
    for (; ok && !piece->traced; piece = &sweep->pieces.items[piece->next]) {
      piece->traced = true;
      ok = add_corner(section, sweep, piece, 0x1p-12 * shortest[head(piece)]);
    }
    ok = ok && VECTOR_PUSH(&section->ends, (uint32_t)section->points.count);
  }
  memory_free(shortest);
  return ok;
}

static bool edges_of_loops(const Section *section, PlaneEdges *edges) {
  const PlanePoint *points = section->points.items;
  edges->count = 0;
  for (uint32_t loop = 0, first = 0; loop < section->ends.count; loop++) {
    const uint32_t end = section->ends.items[loop];
    for (uint32_t k = first; k < end; k++) {
      const PlaneEdge edge = {{points[k], points[k + 1 < end ? k + 1 : first]}};
      if (!VECTOR_PUSH(edges, edge)) return false;
    }
    first = end;
  }
  return true;
}

// Takes two edges that cross. If one ends within rounding of the other, bends the other through
// that end, so that they only touch. Otherwise fails, and sets `cleaning->crossed`.
static bool mend_crossing(PlaneEdges *edges, const uint32_t pair[2], Cleaning *cleaning) {
  double least = INFINITY;
  uint32_t bent = 0;
  PlanePoint bend = {{0}};
  for (int k = 0; k < 2; k++) {
    const PlanePoint *line = edges->items[pair[k]].ends;
    const PlanePoint *ends = edges->items[pair[1 - k]].ends;
    const double length = plane_distance(line[0], line[1]);
    const double off[] = {fabs(twice_area(line[0], line[1], ends[0])) / length,
                          fabs(twice_area(line[0], line[1], ends[1])) / length};
    cleaning->place = between(ends[0], ends[1], off[0] > 0 ? off[0] / (off[0] + off[1]) : 0);
    for (int end = 0; end < 2; end++) {
      const double reach =
          fmax(plane_distance(line[0], ends[end]), plane_distance(line[1], ends[end]));
      if (off[end] >= least || reach > length) continue;
      least = off[end];
      bent = pair[k];
      bend = ends[end];
    }
  }
  cleaning->crossed = least > cleaning->rounding;
  if (cleaning->crossed) return false;
  const PlaneEdge rest = {{bend, edges->items[bent].ends[1]}};
  edges->items[bent].ends[1] = bend;
  return VECTOR_PUSH(edges, rest);
}

bool section_from_edges(Section *section, PlaneEdges *edges, Cleaning *cleaning) {
  if (edges->count == 0) return true;
  // The points that part loops are rounded, so another sweep checks the loops with them.
  for (int k = 0; k < MOST_SWEEPS; k++) {
    EdgeSweep sweep = {0};
    const bool swept = edge_sweep_run(&sweep, edges);
    const bool ok = swept ? trace_loops(section, &sweep)
                          : sweep.crossed && mend_crossing(edges, sweep.crossing, cleaning);
    edge_sweep_free(&sweep);
    if (!ok || (swept && sweep.touches == 0)) return ok;
    if (swept && !edges_of_loops(section, edges)) return false;
    if (swept) cleaning->touches += sweep.touches;
  }
  return FAIL("contours touch or cross too finely to be parted");
}
