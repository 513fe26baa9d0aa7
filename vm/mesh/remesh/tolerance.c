#include "mesh/remesh/tolerance.h"

#include "base/bits.h"

enum { MAX_CUTS = 5, MAX_HALVINGS = 12, FEW_SURFELS = 12 };

void proof_free(Proof *proof) {
  VECTOR_FREE(&proof->affected);
  VECTOR_FREE(&proof->centres);
}

bool proof_begin(Proof *proof, const Surface *surface, const Change *change) {
  const uint32_t block = surface->blocks[change->old[0]];
  proof->affected.count = 0;
  for (int k = 0; k < change->old_count; k++) {
    for (uint32_t slot = surface->facets[change->old[k]].first_slot; slot != NO_INDEX;) {
      const Surfel *surfel = &surface->surfels[slot / SURFEL_SLOTS];
      bool first = true; // of the surfel's slots that hold old triangles
      for (uint32_t other = 0; other < SURFEL_SLOTS; other++) {
        const uint32_t support = surfel->supports[other];
        if (support == NO_INDEX || surface->blocks[support] == NO_INDEX) continue;
        if (surface->blocks[support] != block) return false;
        first &= other >= slot % SURFEL_SLOTS || !surface->facets[support].replaced;
      }
      const Affected affected = {slot / SURFEL_SLOTS, change->patch_of[k], 0};
      if (first && !VECTOR_PUSH(&proof->affected, affected)) {
        proof->out_of_memory = true;
        return false;
      }
      slot = surfel->next_slots[slot % SURFEL_SLOTS];
    }
  }
  return true;
}

static inline int farthest_edge(Float4 heights) {
  const int edge = heights[1] > heights[0];
  return heights[2] > heights[edge] ? 2 : edge;
}

// The squared distance to the triangle's plane, plus that to the line of the edge that the place is
// farthest outside. It is at most the squared distance to the triangle.
static inline float rough_distance(Float4 heights) {
  float outside = heights[0] > heights[1] ? heights[0] : heights[1];
  outside = heights[2] > outside ? heights[2] : outside;
  outside = outside > 0 ? outside : 0;
  return outside * outside + heights[3] * heights[3];
}

// The square of the distance from a place to the triangle.
static inline float frame_distance(const Frame *frame, Float4 place) {
  const Float4 heights = frame_heights(frame, place);
  const int edge = farthest_edge(heights);
  if (heights[edge] <= 0) return heights[3] * heights[3];
  const Float4 along = frame->corners[edge == 2 ? 0 : edge + 1] - frame->corners[edge];
  const Float4 from = place - frame->corners[edge];
  float share = dot4(from, along) / dot4(along, along);
  share = share > 0 ? share : 0;
  const Float4 gap = from - along * (share < 1 ? share : 1);
  return dot4(gap, gap);
}

typedef struct Polygon {
  int count;
  Float4 corners[4 + 2 * MAX_CUTS];
} Polygon;

// A corner that is too far from the triangle, or -1.
static inline int far_corner(const Frame *frame, const Polygon *polygon) {
  const float limit = frame->tolerance * frame->tolerance;
  for (int k = 0; k < polygon->count; k++) {
    if (!(frame_distance(frame, polygon->corners[k]) <= limit)) return k;
  }
  return -1;
}

// The triangles that may support one surfel.
typedef struct Supports {
  int count;
  const Frame *frames[MAX_CHANGED + SURFEL_SLOTS];
  uint32_t bits[MAX_CHANGED + SURFEL_SLOTS]; // as in Affected; 0 for a triangle that stays
  uint32_t needed;
  Float4 missed;
} Supports;

// The triangle that is nearest to a place, or -1 if even that one is too far.
static int nearest_support(Supports *supports, Float4 place) {
  int nearest = 0;
  float least = INFINITY;
  for (int k = 0; k < supports->count; k++) {
    if (rough_distance(frame_heights(supports->frames[k], place)) >= least) continue;
    const float distance = frame_distance(supports->frames[k], place);
    nearest = distance < least ? k : nearest;
    least = distance < least ? distance : least;
  }
  const Frame *frame = supports->frames[nearest];
  if (least <= frame->tolerance * frame->tolerance) return nearest;
  const Float4 normal = {frame->planes[0][3], frame->planes[1][3], frame->planes[2][3], 0};
  supports->missed =
      normal * copysignf(sqrtf(least) - frame->tolerance, frame_heights(frame, place)[3]);
  return -1;
}

// Parts a polygon where a linear function, which has these values at its corners, is zero.
static bool cut_polygon(const Polygon *polygon, const float *values, Polygon *parts) {
  parts[0].count = parts[1].count = 0;
  int crossings = 0;
  for (int k = 0; k < polygon->count; k++) {
    const int next = k + 1 == polygon->count ? 0 : k + 1;
    Polygon *own = &parts[values[k] > 0];
    own->corners[own->count++] = polygon->corners[k];
    if ((values[k] > 0) == (values[next] > 0)) continue;
    if (++crossings > 2) return false;
    const Float4 crossing = polygon->corners[k] + (polygon->corners[next] - polygon->corners[k]) *
                                                      (values[k] / (values[k] - values[next]));
    for (int side = 0; side < 2; side++) parts[side].corners[parts[side].count++] = crossing;
  }
  return crossings == 2;
}

static bool support_polygon(Supports *supports, const Polygon *polygon, int cuts) {
  Float4 centre = {0};
  for (int k = 0; k < polygon->count; k++) centre += polygon->corners[k];
  centre /= (float)polygon->count;
  int nearest = nearest_support(supports, centre);
  if (nearest < 0) return false;
  const Frame *frame = supports->frames[nearest];
  const int far = far_corner(frame, polygon);
  if (far >= 0) nearest = nearest_support(supports, polygon->corners[far]);
  if (nearest < 0) return false;
  if (far < 0 || far_corner(supports->frames[nearest], polygon) < 0) {
    supports->needed |= supports->bits[nearest];
    return true;
  }
  if (cuts == MAX_CUTS) return false;
  // Cut along the edge that parts the centre from the far corner, or else halfway between them.
  const Float4 heights = frame_heights(frame, polygon->corners[far]);
  const int edge = farthest_edge(heights);
  const bool by_edge =
      heights[edge] > frame->tolerance / 8 && frame_heights(frame, centre)[edge] < 0;
  const Float4 half = (polygon->corners[far] - centre) / 2;
  float values[4 + 2 * MAX_CUTS];
  for (int k = 0; k < polygon->count; k++) {
    values[k] = by_edge ? frame_heights(frame, polygon->corners[k])[edge]
                        : dot4(polygon->corners[k] - centre - half / 2, half);
  }
  Polygon parts[2];
  return cut_polygon(polygon, values, parts) && support_polygon(supports, &parts[1], cuts + 1) &&
         support_polygon(supports, &parts[0], cuts + 1);
}

static inline Float4 surfel_centre(const Surfel *surfel) {
  return (Float4){surfel->centre[0], surfel->centre[1], surfel->centre[2], 0};
}

static bool stays(const Surface *surface, uint32_t support) {
  return support != NO_INDEX && !surface->facets[support].replaced;
}

// `supports` holds the new triangles of the surfel's patch.
static bool support_surfel(Supports *supports, const Surface *surface, const Surfel *surfel) {
  const Float4 centre = surface_place(surface, surfel_centre(surfel));
  const Float4 first = surface->steps[(surfel->axis + 1) % 3] / 2;
  const Float4 second = surface->steps[(surfel->axis + 2) % 3] / 2;
  Polygon polygon;
  polygon.count = 4;
  polygon.corners[0] = centre - first - second;
  polygon.corners[1] = centre + first - second;
  polygon.corners[2] = centre + first + second;
  polygon.corners[3] = centre - first + second;
  int likely = 0;
  float least = INFINITY;
  for (int k = 0; k < supports->count; k++) {
    const float distance = rough_distance(frame_heights(supports->frames[k], centre));
    likely = distance < least ? k : likely;
    least = distance < least ? distance : least;
  }
  supports->needed = supports->bits[likely];
  const bool single = far_corner(supports->frames[likely], &polygon) < 0;
  const int new_count = supports->count;
  Frame frames[SURFEL_SLOTS];
  int kept = 0;
  for (int k = 0; k < SURFEL_SLOTS; k++) {
    if (!stays(surface, surfel->supports[k])) continue;
    kept++;
    if (single) continue;
    frame_init(&frames[k], surface, surface->mesh->triangles.items[surfel->supports[k]]);
    supports->bits[supports->count] = 0;
    supports->frames[supports->count++] = &frames[k];
  }
  if (single) return true;
  supports->needed = 0;
  const bool ok = support_polygon(supports, &polygon, 0);
  supports->count = new_count;
  return ok && kept + (int)word_count(supports->needed) <= SURFEL_SLOTS;
}

bool surfels_stay_near(Proof *proof, const Surface *surface, const Change *change) {
  Supports supports;
  supports.missed = (Float4){0};
  for (int patch = 0; patch < change->patch_count; patch++) {
    supports.count = 0;
    for (int k = 0; k < change->new_count; k++) {
      if (change->patch_of[k] != patch) continue;
      supports.bits[supports.count] = 1U << k;
      supports.frames[supports.count++] = &change->frames[k];
    }
    if (supports.count == 0) return false;
    for (size_t k = 0; k < proof->affected.count; k++) {
      Affected *affected = &proof->affected.items[k];
      if (affected->patch != patch) continue;
      if (!support_surfel(&supports, surface, &surface->surfels[affected->surfel])) {
        proof->missed = supports.missed;
        return false;
      }
      affected->supports = supports.needed;
    }
  }
  return true;
}

// The square of the distance from a point, in voxel coordinates, to a point of the surfel. That is
// the nearest point, unless the grid is sheared.
static inline float surfel_distance(const Surface *surface, Float4 surfel, Float4 point) {
  static const Float4 halves[] = {{0, 0.5F, 0.5F, 0}, {0.5F, 0, 0.5F, 0}, {0.5F, 0.5F, 0, 0}};
  const Float4 half = halves[(int)surfel[3]];
  const Float4 from = point - surfel;
  const Float4 gap = surface_place(surface, from - min4(max4(from, -half), half));
  return dot4(gap, gap);
}

typedef struct Nearness {
  const Surface *surface;
  Float4 *surfels;
  float limit; // the square of the tolerance
} Nearness;

// Whether a triangle, in voxel coordinates, is near the first `count` surfels, which it reorders.
static bool is_near(const Nearness *test, size_t count, Float4 a, Float4 b, Float4 c, int depth) {
  const Surface *surface = test->surface;
  Float4 *surfels = test->surfels;
  const Float4 centre = (a + b + c) * (1.0F / 3);
  size_t nearest = 0;
  float least = INFINITY;
  for (size_t k = 0; k < count; k++) {
    const float distance = dot4(surfels[k] - centre, surfels[k] - centre);
    nearest = distance < least ? k : nearest;
    least = distance < least ? distance : least;
  }
  const Float4 surfel = surfels[nearest];
  if (surfel_distance(surface, surfel, a) <= test->limit &&
      surfel_distance(surface, surfel, b) <= test->limit &&
      surfel_distance(surface, surfel, c) <= test->limit) {
    return true;
  }
  if (depth == MAX_HALVINGS || surfel_distance(surface, surfel, centre) > test->limit) return false;
  if (count > FEW_SURFELS && depth % 2 == 0) { // keep those round the triangle's box
    const Float4 margin = {1, 1, 1, INFINITY};
    const Float4 low = min4(min4(a, b), min4(c, surfel)) - margin;
    const Float4 high = max4(max4(a, b), max4(c, surfel)) + margin;
    size_t kept = 0;
    for (size_t k = 0; k < count; k++) {
      const Float4 other = surfels[k];
      surfels[k] = surfels[kept];
      surfels[kept] = other;
      kept += !any4((other < low) | (other > high));
    }
    count = kept;
  }
  const Float4 corners[] = {a, b, c, a, b};
  const int k = farthest_edge((Float4){dot4(b - a, b - a), dot4(c - b, c - b), dot4(a - c, a - c)});
  const Float4 middle = (corners[k] + corners[k + 1]) / 2;
  return is_near(test, count, corners[k], middle, corners[k + 2], depth + 1) &&
         is_near(test, count, middle, corners[k + 1], corners[k + 2], depth + 1);
}

bool triangles_stay_near(Proof *proof, const Surface *surface, const Change *change) {
  if (!VECTOR_RESERVE(&proof->centres, proof->affected.count)) {
    proof->out_of_memory = true;
    return false;
  }
  const Point *points = surface->mesh->vertices.items;
  for (int patch = 0; patch < change->patch_count; patch++) {
    size_t count = 0;
    for (size_t k = 0; k < proof->affected.count; k++) {
      if (proof->affected.items[k].patch != patch) continue;
      const Surfel *surfel = &surface->surfels[proof->affected.items[k].surfel];
      proof->centres.items[count++] =
          surfel_centre(surfel) + (Float4){0, 0, 0, (float)surfel->axis};
    }
    if (count == 0) return false;
    for (int k = 0; k < change->new_count; k++) {
      if (change->patch_of[k] != patch) continue;
      const uint32_t *corners = change->triangles[k].corners;
      const float tolerance = change->frames[k].tolerance;
      const Nearness test = {surface, proof->centres.items, tolerance * tolerance};
      if (!is_near(&test, count, point_float4(points[corners[0]]), point_float4(points[corners[1]]),
                   point_float4(points[corners[2]]), 0)) {
        return false;
      }
    }
  }
  return true;
}

void proof_commit(const Proof *proof, Surface *surface, const Change *change) {
  for (int k = 0; k < change->old_count; k++) surface->facets[change->old[k]].first_slot = NO_INDEX;
  for (size_t k = 0; k < proof->affected.count; k++) {
    const Affected affected = proof->affected.items[k];
    uint32_t *supports = surface->surfels[affected.surfel].supports;
    uint32_t left = affected.supports;
    for (uint32_t slot = 0; slot < SURFEL_SLOTS; slot++) {
      if (stays(surface, supports[slot])) continue;
      supports[slot] = NO_INDEX;
      if (left == 0) continue;
      surface_add_support(surface, SURFEL_SLOTS * affected.surfel + slot,
                          change->old[word_lowest(left)]);
      left &= left - 1;
    }
  }
}
