// The tetrahedra at a contour point are the vertices of a subdivision of its Voronoi cell, a disc.
// The point and all edges from it are regular if the kept ones are connected there, and the others
// too. A contour edge's tetrahedra lie in a row on the rim of two such discs.
#include "contours/layers.h"

#include "base/index_map.h"
#include "base/task.h"
#include "base/union_find.h"
#include "contours/connections.h"

typedef struct Layer {
  const SlabMesh *slab;
  const Tetrahedron *tetrahedra;
  uint32_t count;
  int side;
  bool *wanted, *kept;
  uint32_t *queue, *parents;
  uint32_t tail;
} Layer;

static Footing footing_of(const Layer *layer, uint32_t t) {
  return (Footing)layer->tetrahedra[t].footings[layer->side];
}

static void reach(Layer *layer, uint32_t t, uint32_t parent) {
  layer->parents[t] = parent;
  layer->queue[layer->tail++] = t;
}

static void forget(Layer *layer) {
  layer->tail = 0;
  for (uint32_t t = 0; t < layer->count; t++) layer->parents[t] = NO_INDEX;
}

// Reaches on from the queue through the tetrahedra that stand on a point and have `flags[t] ==
// value`.
static void flood(Layer *layer, const bool *flags, bool value) {
  for (uint32_t head = 0; head < layer->tail; head++) {
    for (int k = 0; k < 4; k++) {
      const uint32_t next = layer->tetrahedra[layer->queue[head]].neighbours[k];
      if (next == NO_INDEX || layer->parents[next] != NO_INDEX) continue;
      if (footing_of(layer, next) == FOOTING_POINT && flags[next] == value) {
        reach(layer, next, layer->queue[head]);
      }
    }
  }
}

static void flood_from(Layer *layer, const bool *flags) {
  forget(layer);
  for (uint32_t t = 0; t < layer->count; t++) {
    if (flags[t] && footing_of(layer, t) != FOOTING_POINT) reach(layer, t, t);
  }
  flood(layer, layer->wanted, true);
}

// A piece that stands on one point alone gets the shortest way to the rest of that point's region.
static void lay_bridges(Layer *layer) {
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
      if (footing_is_free(footing_of(layer, next))) reach(layer, next, t);
    }
  }
}

// The next tetrahedron on the same contour edge, or NO_INDEX.
static uint32_t along_row(const Layer *layer, uint32_t t, uint32_t previous) {
  const uint32_t *across = &layer->tetrahedra[t].neighbours[layer->side == LOWER ? 2 : 0];
  const uint32_t next = across[0] == previous ? across[1] : across[0];
  return next != NO_INDEX && footing_of(layer, next) == FOOTING_CONTOUR ? next : NO_INDEX;
}

// Keeps a row from the inner triangle up to the last tetrahedron that is wanted.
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

static bool borders_outside(const Layer *layer, uint32_t t) {
  const int apex = layer->side == LOWER ? 0 : 3;
  bool borders = false;
  for (int k = 0; k < 4; k++) {
    const uint32_t next = layer->tetrahedra[t].neighbours[k];
    borders |= next == NO_INDEX ? k != apex
                                : !layer->kept[next] && footing_of(layer, next) != FOOTING_POINT;
  }
  return borders;
}

static void thicken(Layer *layer, const bool *solid, const bool *partnered) {
  for (uint32_t t = 0; t < layer->count; t++) {
    const uint32_t corner = slab_corner_on(&layer->tetrahedra[t], layer->side);
    layer->kept[t] = footing_of(layer, t) == FOOTING_INTERNAL &&
                     partnered[slab_point(layer->slab, corner)->region];
    layer->wanted[t] = solid[t] || layer->kept[t];
  }
  lay_bridges(layer);
  for (uint32_t t = 0; t < layer->count; t++) {
    if (layer->tetrahedra[t].footings[!layer->side] != FOOTING_POINT || !layer->kept[t]) continue;
    for (int k = 0; k < 4; k++) {
      const uint32_t first = layer->tetrahedra[t].neighbours[k];
      if (first != NO_INDEX && footing_of(layer, first) == FOOTING_CONTOUR)
        keep_row(layer, t, first);
    }
  }
  flood_from(layer, layer->kept);
  for (uint32_t k = 0; k < layer->tail; k++) layer->kept[layer->queue[k]] = true;

  // What the outside cannot reach is a pit that would end in a contour point.
  forget(layer);
  for (uint32_t t = 0; t < layer->count; t++) {
    if (footing_of(layer, t) == FOOTING_POINT && !layer->kept[t] && borders_outside(layer, t)) {
      reach(layer, t, t);
    }
  }
  flood(layer, layer->kept, false);
  for (uint32_t t = 0; t < layer->count; t++) {
    if (footing_of(layer, t) == FOOTING_POINT) layer->kept[t] = layer->parents[t] == NO_INDEX;
  }
}

// Where two thickenings merely meet, nothing is joined.
static bool drop_strays(const SlabMesh *slab, const bool *solid, bool *middle) {
  const size_t count = slab->tetrahedra.count;
  uint32_t *pieces = slab_pieces(slab, middle);
  bool *meant = memory_zeroed(count + 1, sizeof *meant);
  const bool going = pieces != NULL && meant != NULL;
  for (uint32_t t = 0; going && t < count; t++)
    meant[sets_find(pieces, t)] |= solid[t] && middle[t];
  for (uint32_t t = 0; going && t < count; t++) middle[t] = meant[sets_find(pieces, t)];
  memory_free(pieces);
  memory_free(meant);
  return going;
}

// For each edge between the planes, how many faces of the layer's boundary meet there, and the
// smallest tetrahedron that has one of them.
typedef struct Crease {
  uint32_t faces, smallest;
} Crease;

typedef struct Creases {
  IndexMap places;
  VECTOR(Crease) list;
} Creases;

static bool count_face(const SlabMesh *slab, Creases *creases, uint32_t t, int across) {
  const Tetrahedron *tetrahedra = slab->tetrahedra.items;
  const uint32_t *corners = tetrahedra[t].corners;
  for (int a = 0; slab_side(slab, corners[a]) == LOWER; a++) {
    for (int b = 3; slab_side(slab, corners[b]) == UPPER; b--) {
      if (a == across || b == across) continue;
      uint64_t *place = index_map_slot(&creases->places, pair_key(corners[a], corners[b]));
      if (place == NULL || (*place == 0 && !VECTOR_PUSH(&creases->list, (Crease){0, t})))
        return false;
      if (*place == 0) *place = creases->list.count;
      Crease *crease = &creases->list.items[*place - 1];
      crease->faces++;
      if (slab_weight(slab, &tetrahedra[t]) < slab_weight(slab, &tetrahedra[crease->smallest])) {
        crease->smallest = t;
      }
    }
  }
  return true;
}

// Two fans round one edge can overlap at both ends. The middle then gives way, until one is left.
static bool open_pinches(const SlabMesh *slab, bool *middle) {
  bool going = true;
  for (bool pinched = true; going && pinched;) {
    Creases creases = {0};
    going = task_continues();
    for (uint32_t face = 0; going && face < 4 * slab->tetrahedra.count; face++) {
      const uint32_t next = slab->tetrahedra.items[face / 4].neighbours[face % 4];
      if (!middle[face / 4] || (next != NO_INDEX && middle[next])) continue;
      going = count_face(slab, &creases, face / 4, (int)(face % 4));
    }
    pinched = false;
    for (size_t k = 0; k < creases.list.count; k++) {
      if (creases.list.items[k].faces <= 2) continue;
      middle[creases.list.items[k].smallest] = false;
      pinched = true;
    }
    index_map_free(&creases.places);
    VECTOR_FREE(&creases.list);
  }
  return going;
}

static bool choose(Layer *layer, bool *solid, uint8_t *layers, bool *const partnered[2]) {
  const SlabMesh *slab = layer->slab;
  if (!slab_connect(slab, solid)) return false;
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
  if (!drop_strays(slab, solid, middle) || !open_pinches(slab, middle) ||
      !drop_strays(slab, solid, middle)) {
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
