#include "contours/correspondence.h"

#include "base/index_map.h"
#include "base/union_find.h"

typedef struct SlabPiece {
  uint32_t regions[2];
  bool inside[2];      // it has an internal edge or triangle of that plane
  bool reverse;        // it has a reverse tetrahedron
  bool overlaps;       // seen from above, one of its triangles has its centroid in the other region
  double areas[2];     // of its triangles, doubled
  double gap;          // the shortest edge between the planes, seen from above
  double longest_edge; // of the contour edges at its corners
  bool joins;
} SlabPiece;

// From the weakest reason to join two regions to the surest.
typedef enum Reason { REASON_NONE, REASON_NEAR, REASON_OVERLAP, REASON_POSITION } Reason;

uint32_t *slab_pieces(const SlabMesh *slab, const bool *chosen) {
  uint32_t *pieces = sets_new(slab->tetrahedra.count + 1);
  for (uint32_t t = 0; pieces != NULL && t < slab->tetrahedra.count; t++) {
    for (int k = 0; k < 4 && chosen[t]; k++) {
      const uint32_t other = slab->tetrahedra.items[t].neighbours[k];
      if (other < t && chosen[other]) sets_unite(pieces, t, other);
    }
  }
  return pieces;
}

// Whether the centroid of a cone's triangle, which is on `side`, lies over a region of the other
// plane.
static bool lies_over(const SlabMesh *slab, const Tetrahedron *cone, int side, uint32_t region) {
  VoronoiSite middle = {0};
  for (int k = side; k < side + 3; k++) {
    const VoronoiSite site =
        slab->planes[side]->delaunay.sites.items[cone->corners[k] - slab_first(slab, side)];
    middle = site_moved(middle, (VoronoiSite){site.x / 3, site.y / 3, 0});
  }
  const TriangulatedPlane *other = slab->planes[!side];
  const uint32_t apex = slab_corner_on(cone, !side) - slab_first(slab, !side);
  return other->regions[delaunay_locate(&other->delaunay, middle, apex)] == region;
}

static void add_to_piece(const SlabMesh *slab, const Tetrahedron *tetrahedron, SlabPiece *piece) {
  double spans[2];
  slab_spans(slab, tetrahedron, spans);
  piece->gap = piece->regions[LOWER] == 0 ? spans[0] : fmin(piece->gap, spans[0]);
  piece->reverse |= tetrahedron_is_reverse(tetrahedron);
  for (int side = LOWER; side <= UPPER; side++) {
    const ContourPoint *point = slab_point(slab, slab_corner_on(tetrahedron, side));
    const PlanePoint next = slab->planes[side]->points.items[point->next].place;
    piece->regions[side] = point->region;
    piece->inside[side] |= tetrahedron->traces[side] == TRACE_INTERNAL;
    piece->longest_edge = fmax(piece->longest_edge, plane_distance(point->place, next));
  }
  for (int side = LOWER; side <= UPPER; side++) {
    if (tetrahedron->traces[!side] != TRACE_POINT) continue;
    piece->areas[side] += slab_scaled_volume(slab, tetrahedron);
    piece->overlaps = piece->overlaps || lies_over(slab, tetrahedron, side, piece->regions[!side]);
  }
}

// The paper's reason is not enough: convex regions may have no reverse tetrahedron, and the regions
// of a thin slanting vessel may not even overlap.
static Reason reason_of(const SlabMesh *slab, const SlabPiece *piece) {
  const bool both = piece->inside[LOWER] && piece->inside[UPPER];
  if (piece->reverse || (both && piece->overlaps)) return REASON_POSITION;
  if (piece->overlaps) return REASON_OVERLAP;
  const double height = slab->planes[UPPER]->height - slab->planes[LOWER]->height;
  const double width = sqrt(fmin(piece->areas[LOWER], piece->areas[UPPER]) / 2);
  return both && piece->gap <= fmax(height, fmax(width, piece->longest_edge)) ? REASON_NEAR
                                                                              : REASON_NONE;
}

// Sets `joins`, for the surest reasons first. A weaker reason never joins two regions a second
// time, which would make a handle. The weakest also needs one region to have no partner yet.
// `joined` holds each joined pair, and each joined region paired with 0.
static bool choose_joins(const SlabMesh *slab, SlabPiece *pieces, size_t count) {
  IndexMap joined = {0};
  bool going = true;
  for (Reason reason = REASON_POSITION; reason != REASON_NONE; reason--) {
    for (size_t k = 0; going && k < count; k++) {
      if (pieces[k].regions[LOWER] == 0 || reason_of(slab, &pieces[k]) != reason) continue;
      const uint64_t lower = (uint64_t)pieces[k].regions[LOWER] << 32;
      const uint64_t upper = pieces[k].regions[UPPER];
      if (reason != REASON_POSITION && index_map_find(&joined, lower | upper) != NULL) continue;
      if (reason == REASON_NEAR && index_map_find(&joined, lower) != NULL &&
          index_map_find(&joined, upper) != NULL) {
        continue;
      }
      pieces[k].joins = true;
      going = index_map_slot(&joined, lower | upper) != NULL &&
              index_map_slot(&joined, lower) != NULL && index_map_slot(&joined, upper) != NULL;
    }
  }
  index_map_free(&joined);
  return going;
}

bool slab_find_joins(const SlabMesh *slab, bool *solid) {
  const size_t count = slab->tetrahedra.count;
  for (size_t t = 0; t < count; t++) solid[t] = !slab->tetrahedra.items[t].external;
  uint32_t *numbers = slab_pieces(slab, solid);
  if (numbers == NULL) return false;
  const size_t piece_count = sets_number(numbers, count + 1);
  SlabPiece *pieces = memory_zeroed(piece_count, sizeof *pieces);
  for (size_t t = 0; pieces != NULL && t < count; t++) {
    if (solid[t]) add_to_piece(slab, &slab->tetrahedra.items[t], &pieces[numbers[t]]);
  }
  const bool done = pieces != NULL && choose_joins(slab, pieces, piece_count);
  for (size_t t = 0; done && t < count; t++) solid[t] = pieces[numbers[t]].joins;
  memory_free(numbers);
  memory_free(pieces);
  return done;
}
