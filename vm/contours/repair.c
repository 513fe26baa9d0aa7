// How a layer beside a plane is made a manifold. The tetrahedra at a contour point correspond to
// the vertices of the overlay (see slab.h) in that point's Voronoi cell, which is a disc. The point
// and its edges are not singular if the kept tetrahedra are connected within the disc, and the
// dropped ones too.
//
// The tetrahedra on one contour edge form a row along its Voronoi edge, which two such discs share.
// The row leads from the cone of the inner triangle to the outside.
#include "contours/repair.h"

#include "base/index_map.h"
#include "base/task.h"
#include "base/union_find.h"
#include "contours/correspondence.h"

// The choice of the layer beside the plane `side`. All arrays but the queue are by tetrahedron.
typedef struct Layer {
  const SlabMesh *slab;
  const Tetrahedron *tetrahedra;
  uint32_t count;
  int side;
  bool *wanted, *kept;       // what the layer should hold, and what it holds so far
  uint32_t *queue, *parents; // of a breadth-first search; NO_INDEX is the parent of the unreached
  uint32_t tail;
} Layer;

static Trace trace_of(const Layer *layer, uint32_t t) {
  return (Trace)layer->tetrahedra[t].traces[layer->side];
}

static void reach(Layer *layer, uint32_t t, uint32_t parent) {
  layer->parents[t] = parent;
  layer->queue[layer->tail++] = t;
}

static void start_search(Layer *layer) {
  layer->tail = 0;
  for (uint32_t t = 0; t < layer->count; t++) layer->parents[t] = NO_INDEX;
}

// Continues the search, through the tetrahedra whose trace is a point and whose flag is `value`.
static void flood(Layer *layer, const bool *flags, bool value) {
  for (uint32_t head = 0; head < layer->tail; head++) {
    for (int k = 0; k < 4; k++) {
      const uint32_t next = layer->tetrahedra[layer->queue[head]].neighbours[k];
      if (next == NO_INDEX || layer->parents[next] != NO_INDEX) continue;
      if (trace_of(layer, next) == TRACE_POINT && flags[next] == value) {
        reach(layer, next, layer->queue[head]);
      }
    }
  }
}

// Searches from the flagged tetrahedra whose trace is an edge or a triangle, through the wanted
// ones whose trace is a point.
static void flood_from(Layer *layer, const bool *flags) {
  start_search(layer);
  for (uint32_t t = 0; t < layer->count; t++) {
    if (flags[t] && trace_of(layer, t) != TRACE_POINT) reach(layer, t, t);
  }
  flood(layer, layer->wanted, true);
}

// Some wanted tetrahedra meet the plane's region in one point alone, which would be singular. Marks
// as wanted the shortest path of tetrahedra from them to the rest.
static void connect_to_regions(Layer *layer) {
  flood_from(layer, layer->wanted);
  const uint32_t rooted = layer->tail;
  for (uint32_t head = 0; head < layer->tail; head++) {
    const uint32_t t = layer->queue[head];
    for (uint32_t way = layer->parents[t];
         head >= rooted && layer->wanted[t] && !layer->wanted[way]; way = layer->parents[way]) {
      layer->wanted[way] = true;
    }
    for (int k = 0; k < 4; k++) {
      const uint32_t next = layer->tetrahedra[t].neighbours[k];
      if (next == NO_INDEX || layer->parents[next] != NO_INDEX) continue;
      if (trace_is_on_contour(trace_of(layer, next))) reach(layer, next, t);
    }
  }
}

// The next tetrahedron on the same contour edge, or NO_INDEX.
static uint32_t along_row(const Layer *layer, uint32_t t, uint32_t previous) {
  const uint32_t *across = &layer->tetrahedra[t].neighbours[layer->side == LOWER ? 2 : 0];
  const uint32_t next = across[0] == previous ? across[1] : across[0];
  return next != NO_INDEX && trace_of(layer, next) == TRACE_CONTOUR ? next : NO_INDEX;
}

// Keeps a contour edge's row, from the cone of the inner triangle up to its last wanted
// tetrahedron.
static void keep_row(Layer *layer, uint32_t cone, uint32_t first) {
  uint32_t length = 0;
  layer->tail = 0;
  for (uint32_t t = first, previous = cone; t != NO_INDEX;) {
    layer->queue[layer->tail++] = t;
    if (layer->wanted[t]) length = layer->tail;
    const uint32_t next = along_row(layer, t, previous);
    previous = t;
    t = next;
  }
  for (uint32_t k = 0; k < length; k++) layer->kept[layer->queue[k]] = true;
}

// Whether a tetrahedron whose trace is a point has a face on the slab's side wall, or on a dropped
// tetrahedron whose trace is more than a point.
static bool borders_outside(const Layer *layer, uint32_t t) {
  const int apex = layer->side == LOWER ? 0 : 3;
  bool borders = false;
  for (int k = 0; k < 4; k++) {
    const uint32_t next = layer->tetrahedra[t].neighbours[k];
    borders |=
        next == NO_INDEX ? k != apex : !layer->kept[next] && trace_of(layer, next) != TRACE_POINT;
  }
  return borders;
}

// Sets `kept` to a thickening of the partnered regions. `solid` marks the pieces that join.
static void thicken(Layer *layer, const bool *solid, const bool *partnered) {
  for (uint32_t t = 0; t < layer->count; t++) {
    const uint32_t corner = slab_corner_on(&layer->tetrahedra[t], layer->side);
    layer->kept[t] =
        trace_of(layer, t) == TRACE_INTERNAL && partnered[slab_point(layer->slab, corner)->region];
    layer->wanted[t] = solid[t] || layer->kept[t];
  }
  connect_to_regions(layer);
  for (uint32_t t = 0; t < layer->count; t++) {
    if (layer->tetrahedra[t].traces[!layer->side] != TRACE_POINT || !layer->kept[t]) continue;
    for (int k = 0; k < 4; k++) {
      const uint32_t first = layer->tetrahedra[t].neighbours[k];
      if (first != NO_INDEX && trace_of(layer, first) == TRACE_CONTOUR) keep_row(layer, t, first);
    }
  }
  flood_from(layer, layer->kept);
  for (uint32_t k = 0; k < layer->tail; k++) layer->kept[layer->queue[k]] = true;

  // Fills the pits: dropped tetrahedra that the outside cannot reach would make a singular point.
  start_search(layer);
  for (uint32_t t = 0; t < layer->count; t++) {
    if (trace_of(layer, t) == TRACE_POINT && !layer->kept[t] && borders_outside(layer, t)) {
      reach(layer, t, t);
    }
  }
  flood(layer, layer->kept, false);
  for (uint32_t t = 0; t < layer->count; t++) {
    if (trace_of(layer, t) == TRACE_POINT) layer->kept[t] = layer->parents[t] == NO_INDEX;
  }
}

// The two thickenings may share tetrahedra where no join was chosen. Drops each piece of the middle
// layer that has no `solid` tetrahedron.
static bool drop_accidental_joins(const SlabMesh *slab, const bool *solid, bool *middle) {
  const size_t count = slab->tetrahedra.count;
  uint32_t *pieces = slab_pieces(slab, middle);
  bool *intended = memory_zeroed(count + 1, sizeof *intended);
  const bool going = pieces != NULL && intended != NULL;
  for (uint32_t t = 0; going && t < count; t++)
    intended[sets_find(pieces, t)] |= solid[t] && middle[t];
  for (uint32_t t = 0; going && t < count; t++) middle[t] = intended[sets_find(pieces, t)];
  memory_free(pieces);
  memory_free(intended);
  return going;
}

// An edge between the planes: how many boundary faces of the middle layer meet there, and the
// smallest tetrahedron that has one of those faces.
typedef struct BoundaryEdge {
  uint32_t faces, smallest;
} BoundaryEdge;

typedef struct BoundaryEdges {
  IndexMap places; // from the ends of an edge to its place in the list, counted from 1
  VECTOR(BoundaryEdge) list;
} BoundaryEdges;

static bool count_face(const SlabMesh *slab, BoundaryEdges *edges, uint32_t t, int across) {
  const Tetrahedron *tetrahedra = slab->tetrahedra.items;
  const uint32_t *corners = tetrahedra[t].corners;
  for (int a = 0; slab_side(slab, corners[a]) == LOWER; a++) {
    for (int b = 3; slab_side(slab, corners[b]) == UPPER; b--) {
      if (a == across || b == across) continue;
      uint64_t *place = index_map_slot(&edges->places, pair_key(corners[a], corners[b]));
      if (place == NULL || (*place == 0 && !VECTOR_PUSH(&edges->list, (BoundaryEdge){0, t})))
        return false;
      if (*place == 0) *place = edges->list.count;
      BoundaryEdge *edge = &edges->list.items[*place - 1];
      edge->faces++;
      if (slab_scaled_volume(slab, &tetrahedra[t]) <
          slab_scaled_volume(slab, &tetrahedra[edge->smallest])) {
        edge->smallest = t;
      }
    }
  }
  return true;
}

// An edge with more than two boundary faces is singular: separate fans of tetrahedra meet there.
// Drops the smallest such tetrahedron from the middle layer, until no such edge is left.
static bool remove_singular_edges(const SlabMesh *slab, bool *middle) {
  bool going = true;
  for (bool pinched = true; going && pinched;) {
    BoundaryEdges edges = {0};
    going = task_continues();
    for (uint32_t face = 0; going && face < 4 * slab->tetrahedra.count; face++) {
      const uint32_t next = slab->tetrahedra.items[face / 4].neighbours[face % 4];
      if (!middle[face / 4] || (next != NO_INDEX && middle[next])) continue;
      going = count_face(slab, &edges, face / 4, (int)(face % 4));
    }
    pinched = false;
    for (size_t k = 0; k < edges.list.count; k++) {
      if (edges.list.items[k].faces <= 2) continue;
      middle[edges.list.items[k].smallest] = false;
      pinched = true;
    }
    index_map_free(&edges.places);
    VECTOR_FREE(&edges.list);
  }
  return going;
}

static bool choose(Layer *layer, bool *solid, uint8_t *layers, bool *const partnered[2]) {
  const SlabMesh *slab = layer->slab;
  if (!slab_find_joins(slab, solid)) return false;
  for (int side = LOWER; side <= UPPER; side++) {
    for (uint32_t t = 0; t < layer->count; t++) {
      const uint32_t corner = slab_corner_on(&layer->tetrahedra[t], side);
      partnered[side][slab_point(slab, corner)->region] |= solid[t];
    }
    layer->side = side;
    thicken(layer, solid, partnered[side]);
    for (uint32_t t = 0; t < layer->count; t++) layers[t] |= (uint8_t)(layer->kept[t] << side);
  }
  bool *middle = layer->kept;
  for (uint32_t t = 0; t < layer->count; t++) middle[t] = layers[t] == ALL_LAYERS - LAYER_MIDDLE;
  if (!drop_accidental_joins(slab, solid, middle) || !remove_singular_edges(slab, middle) ||
      !drop_accidental_joins(slab, solid, middle)) {
    return false;
  }
  for (uint32_t t = 0; t < layer->count; t++) layers[t] |= middle[t] ? LAYER_MIDDLE : 0;
  return true;
}

bool slab_choose_layers(const SlabMesh *slab, uint8_t *layers, bool *const partnered[2]) {
  const size_t count = slab->tetrahedra.count;
  bool *flags = memory_zeroed(3 * count + 1, sizeof *flags);
  uint32_t *numbers = memory_new(2 * count + 1, sizeof *numbers);
  bool done = flags != NULL && numbers != NULL;
  if (done) {
    Layer layer = {.slab = slab,
                   .tetrahedra = slab->tetrahedra.items,
                   .count = (uint32_t)count,
                   .wanted = flags + count,
                   .kept = flags + 2 * count,
                   .queue = numbers,
                   .parents = numbers + count};
    done = choose(&layer, flags, layers, partnered);
  }
  memory_free(flags);
  memory_free(numbers);
  return done;
}
