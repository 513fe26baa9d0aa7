// The smooth surface that the surfels of one face sample: its normal, area and curvature at each.
//
// The *vector area* of a surfel is its normal times its area. The vector areas of a staircase add
// up to that of the smooth surface with the same rim, so their local mean gives the smooth normal.
//
// Two surfels are *linked* if they are the only walls at a linel, and so lie in one face. A *round*
// replaces the vector of each surfel by the sum of that vector and those of its four links. A
// missing link leads back to the surfel itself. The mean thus follows the face, and never reaches
// the other side of a thin plate except round its rim. Two kinds of linel have no link:
//
// - one on the border of the image, so that the border stays flat;
// - a *crease*, where two walls meet at a right angle and each goes on straight for CREASE_RUN
//   surfels. No digital plane has such a linel. A box along the axes therefore stays exact.
//
// The sums are whole numbers of surfels across each axis. The shape of a voxel enters afterwards,
// through a linear map, so the method holds on any grid. A 2D image is treated as one layer of a 3D
// image, whose axes 0 and 2 are its x and y.
#pragma once

#include "base/bits.h"
#include "image/vector3.h"
#include "partition/partition.h"

enum { ROUNDS = 8, EARLY_ROUNDS = 4, CREASE_RUN = 3 };

// Three signed counts of 21 bits, one for each axis, which one addition adds. They hold 5^ROUNDS.
typedef int64_t SurfelSum;
enum { SUM_BITS = 21, SUM_WEIGHT = 390625, EARLY_SUM_WEIGHT = 625 };

typedef float Vector4 __attribute__((vector_size(16))); // the last coordinate is 0

// Of the corrections in surfel_normals.c. They were fitted to balls, boxes, rods and plates, or in
// 2D to discs and squares.
typedef struct CorrectionWeights {
  float early, late, steps;
  float most; // the greatest smooth area of a surfel, as a multiple of its own
} CorrectionWeights;

// The shape of a voxel, in a right-handed frame, and scaled by `length`.
typedef struct VoxelShape {
  Vector4 edges[3], sides[3]; // along each axis, and the vector area across it
  Vector4 rim_steps[3][2];    // see rim_bending
  float edge_lengths[3], side_areas[3];
  int64_t side_sums[3];   // the side areas in the unit of SurfaceSums
  float crease_angles[3]; // between the vector areas of the two sides along each axis
  double length;          // in physical units
  // The least smooth area of a surfel, as a multiple of its own. It is negative on a sheared grid,
  // where a step of a plane can overhang.
  float least_share;
  int dimension;
  CorrectionWeights weights;
} VoxelShape;

// Refuses an image that is not 2D or 3D.
bool voxel_shape_init(VoxelShape *shape, const Partition *partition);

// Bit fields in one word, which loops can load into vectors. From the lowest: 1 bit that is set if
// the region of the lower id is on the high side; 2 for the axis; and 2 for each link, as link_slot
// numbers them, which hold 1 at a crease whose other wall stands on the low side of this one, and 2
// if on the high side.
typedef uint32_t Surfel;
enum { CREASE_SHIFT = 3 };

static inline Surfel surfel_across(int axis, bool reversed) {
  return (Surfel)axis << 1 | reversed;
}

static inline int surfel_axis(Surfel surfel) {
  return (int)(surfel >> 1 & 3);
}

static inline int surfel_sign(Surfel surfel) {
  return 1 - 2 * (int)(surfel & 1);
}

// The bits to add to a surfel for a crease.
static inline Surfel surfel_crease(int slot, bool high) {
  return (Surfel)1 << (CREASE_SHIFT + 2 * slot + high);
}

// The place among the four links of a surfel across `axis` of the one at its low or high end along
// `towards`.
static inline int link_slot(int axis, int towards, bool high) {
  return (towards == (axis + 1) % 3 ? 0 : 2) + high;
}

static inline SurfelSum surfel_sum(Surfel surfel) {
  return surfel_sign(surfel) * (INT64_C(1) << SUM_BITS * surfel_axis(surfel));
}

// The rounds take turns at two arrays of sums, but EARLY_ROUNDS keeps its own in a third.
static inline size_t round_buffer(size_t round) {
  return round == EARLY_ROUNDS ? 2 : round % 2;
}

// What a round makes of the sum at `place`.
static inline SurfelSum linked_sum(const SurfelSum *sums, size_t place, const uint32_t *links) {
  return sums[place] + sums[links[0]] + sums[links[1]] + sums[links[2]] + sums[links[3]];
}

// Sums over surfels in fixed point, so that their order does not matter.
typedef struct SurfaceSums {
  int64_t excess;  // the area of the surfels, less that of the smooth surface
  int64_t bending; // the integral of the sum of the principal curvatures
  int64_t rim;     // the smooth area of each surfel, once for each linel at which its face ends
} SurfaceSums;

#define SURFACE_SUM_UNIT 0x1p26F

typedef struct SurfaceMeasures {
  double area;
  double mean_curvature; // positive where the region of the lower id is convex
} SurfaceMeasures;

// The measures of surfels whose own area is `surfel_area`, in physical units.
SurfaceMeasures surface_measures(const VoxelShape *shape, SurfaceSums sums, double surfel_area);

static inline float vector4_dot(Vector4 a, Vector4 b) {
  const Vector4 product = a * b;
  return product[0] + product[1] + product[2];
}

static inline Vector4 vector4_cross(Vector4 a, Vector4 b) {
  const Vector4 turned =
      a * (Vector4){b[1], b[2], b[0], b[3]} - (Vector4){a[1], a[2], a[0], a[3]} * b;
  return (Vector4){turned[1], turned[2], turned[0], turned[3]};
}

// For each of `count` surfels, finds the unit normal and the share of SurfaceSums.excess, from the
// sums after EARLY_ROUNDS and after ROUNDS.
void surfel_normals(const VoxelShape *shape, size_t count, const Surfel *surfels,
                    const SurfelSum *early, const SurfelSum *late, Vector4 *normals,
                    int32_t *excesses);

// The bending at a surfel's creases, before its sign. A crease that is a staircase is shorter than
// its linels. One of its two sides is then flat, and the normal on the other side leans along the
// linel; so each side takes off twice its own share of the difference.
static inline float crease_bending(const VoxelShape *shape, Surfel surfel, Vector4 normal) {
  float bending = 0;
  FOR_EACH_BIT (rest, surfel >> CREASE_SHIFT) {
    const int slot = (int)word_lowest(rest) / 2;
    const int along = (surfel_axis(surfel) + 2 - slot / 2) % 3;
    const Vector4 across = vector4_cross(normal, shape->edges[along]);
    const float length = 2 * sqrtf(vector4_dot(across, across)) - shape->edge_lengths[along];
    const float crease = word_lowest(rest) % 2 == 1 ? 1 : -1;
    const float angle = shape->crease_angles[along];
    const bool same_way = (crease < 0) == (slot % 2 == 1); // both normals point up, or both down
    bending -= crease * length * (same_way ? angle : (float)M_PI - angle);
  }
  return bending;
}

// A correction of the bending at the linels where a surfel's face ends. If a junction has a wider
// angle on one side of the face, the staircase ends more often with a step towards the other side,
// and even a plane seems to bend there. The slope of those last steps shows by how much. `open` has
// a bit for each such linel, by link_slot.
static inline float rim_bending(const VoxelShape *shape, int axis, unsigned open, Vector4 normal) {
  const Vector4 *steps = shape->rim_steps[axis];
  return vector4_dot(normal, steps[0] * (float)((int)(open >> 1 & 1) - (int)(open & 1)) +
                                 steps[1] * (float)((int)(open >> 3 & 1) - (int)(open >> 2 & 1)));
}

// Adds the surfel at `place`. The normal of a place p is `normals[p & mask]`. For the bending, each
// linel gives its length times the angle by which the normal turns about it, half to each surfel.
static inline void add_surfel(SurfaceSums *sums, const VoxelShape *shape, Surfel surfel,
                              int64_t excess, const Vector4 *normals, size_t mask, size_t place,
                              const uint32_t *links) {
  static const uint8_t NEXT[] = {1, 2, 0, 1};
  const int axis = surfel_axis(surfel);
  const Vector4 normal = normals[place & mask];
  const Vector4 turn =
      vector4_cross(normals[links[1] & mask] - normals[links[0] & mask],
                    shape->edges[NEXT[axis + 1]]) +
      vector4_cross(shape->edges[NEXT[axis]], normals[links[3] & mask] - normals[links[2] & mask]);
  float bending = vector4_dot(normal, turn);
  unsigned open = 0;
  for (int slot = 0; slot < 4; slot++) open |= (unsigned)(links[slot] == (uint32_t)place) << slot;
  if (surfel >> CREASE_SHIFT != 0) {
    bending += crease_bending(shape, surfel, normal);
    FOR_EACH_BIT (rest, surfel >> CREASE_SHIFT) open &= ~(1U << word_lowest(rest) / 2);
  }
  // In 2D, two links are always missing.
  const int ends = (int)word_count(open) - (shape->dimension == 2 ? 2 : 0);
  bending += (float)surfel_sign(surfel) * rim_bending(shape, axis, open, normal);
  sums->excess += excess;
  sums->bending += surfel_sign(surfel) * (int64_t)(bending * (SURFACE_SUM_UNIT / 2));
  sums->rim += ends * (shape->side_sums[axis] - excess);
}
