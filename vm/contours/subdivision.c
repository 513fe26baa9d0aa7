#include "contours/subdivision.h"

#include "base/error.h"
#include "base/index_map.h"
#include "base/task.h"

static const int edge_ends[6][2] = {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}};

// The boundary between the layer beside a plane and the middle one.
typedef struct Cut {
  SlabSolid *solid;
  int side;
  double level;
  IndexMap splits; // the new point of each edge
} Cut;

// Whether the part is kept on just one side of the cut.
static bool changes_at(const Cut *cut, SlabPart part) {
  return (part.layers >> cut->side & 1) != ((part.layers & LAYER_MIDDLE) != 0);
}

// Gives a new point to each edge of the part that crosses the cut.
static bool mark_edges(Cut *cut, SlabPart part) {
  for (int k = 0; k < 6; k++) {
    const uint32_t a = part.corners[edge_ends[k][0]];
    const uint32_t b = part.corners[edge_ends[k][1]];
    const SlabPoint from = cut->solid->points.items[a];
    const SlabPoint to = cut->solid->points.items[b];
    if ((from.level - cut->level) * (to.level - cut->level) >= 0) continue;
    uint64_t *split = index_map_slot(&cut->splits, pair_key(a, b));
    if (split == NULL) return false;
    if (*split != 0) continue;
    *split = cut->solid->points.count;
    const double share = (cut->level - from.level) / (to.level - from.level);
    SlabPoint point = {.level = cut->level};
    for (int axis = 0; axis < 2; axis++) {
      point.place.at[axis] =
          from.place.at[axis] + share * (to.place.at[axis] - from.place.at[axis]);
    }
    if (!VECTOR_PUSH(&cut->solid->points, point)) return false;
  }
  return true;
}

// Splits a part at the earliest new point on its edges, if it has one. One half takes its place,
// and the other is appended.
static bool split_once(Cut *cut, size_t index, bool *split) {
  SlabPart *part = &cut->solid->parts.items[index];
  uint64_t first = UINT64_MAX;
  const int *ends = NULL;
  for (int k = 0; k < 6; k++) {
    const uint64_t point = index_map_get(
        &cut->splits, pair_key(part->corners[edge_ends[k][0]], part->corners[edge_ends[k][1]]));
    if (point == 0 || point > first) continue;
    first = point;
    ends = edge_ends[k];
  }
  *split = ends != NULL;
  if (ends == NULL) return true;
  SlabPart other = *part;
  part->corners[ends[0]] = other.corners[ends[1]] = (uint32_t)first;
  return VECTOR_PUSH(&cut->solid->parts, other);
}

// The layers of a part that no longer crosses the cut. Whatever the middle layer keeps, the outer
// layers keep too. So of a tetrahedron that changes here, the parts towards the plane are kept.
static uint8_t layers_after(const Cut *cut, SlabPart part) {
  if (!changes_at(cut, part)) return part.layers;
  double offset = 0;
  for (int k = 0; k < 4; k++)
    offset += cut->solid->points.items[part.corners[k]].level - cut->level;
  const bool beside_plane = (offset > 0) == (cut->side == UPPER);
  return (uint8_t)(beside_plane ? ALL_LAYERS : part.layers & ~(1U << cut->side));
}

static bool cut_layer(SlabSolid *solid, int side) {
  Cut cut = {.solid = solid, .side = side, .level = side == LOWER ? 0.4 : 0.6};
  bool going = task_continues();
  for (size_t k = 0; going && k < solid->parts.count; k++) {
    const SlabPart part = solid->parts.items[k];
    if (changes_at(&cut, part)) going = mark_edges(&cut, part);
  }
  going = going && (solid->points.count < NO_INDEX || FAIL("a slab has over 2^32 points"));
  size_t kept = 0;
  for (size_t k = 0; going && k < solid->parts.count; k++) {
    for (bool split = cut.splits.count > 0; going && split;) going = split_once(&cut, k, &split);
    SlabPart part = solid->parts.items[k];
    part.layers = layers_after(&cut, part);
    if (part.layers != 0) solid->parts.items[kept++] = part;
  }
  solid->parts.count = kept;
  index_map_free(&cut.splits);
  return going;
}

bool slab_subdivide(const SlabMesh *slab, const uint8_t *layers, SlabSolid *solid) {
  for (uint32_t site = 0; site < slab_sites(slab); site++) {
    const SlabPoint point = {slab_point(slab, site)->place, slab_side(slab, site)};
    if (!VECTOR_PUSH(&solid->points, point)) return false;
  }
  for (size_t t = 0; t < slab->tetrahedra.count; t++) {
    const uint32_t *corners = slab->tetrahedra.items[t].corners;
    const SlabPart whole = {{corners[0], corners[1], corners[2], corners[3]}, layers[t]};
    if (layers[t] != 0 && !VECTOR_PUSH(&solid->parts, whole)) return false;
  }
  return cut_layer(solid, LOWER) && cut_layer(solid, UPPER);
}

void slab_solid_free(SlabSolid *solid) {
  VECTOR_FREE(&solid->points);
  VECTOR_FREE(&solid->parts);
}
