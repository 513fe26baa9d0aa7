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

#include "image/vector3.h"
#include "partition/partition.h"

enum { ROUNDS = 8, EARLY_ROUNDS = 4, CREASE_RUN = 3 };

// Three signed counts of 21 bits, one for each axis, which one addition adds. They hold 5^ROUNDS.
typedef int64_t SurfelSum;
enum { SUM_BITS = 21, SUM_WEIGHT = 390625, EARLY_SUM_WEIGHT = 625 };

typedef float Vector4 __attribute__((vector_size(16))); // the last coordinate is 0

// Of the corrections in surfel_excess. They were fitted to balls, boxes, rods and plates, or in 2D
// to discs and squares.
typedef struct CorrectionWeights {
  float early, late, steps;
  float most; // the greatest smooth area of a surfel, as a multiple of its own
} CorrectionWeights;

// The shape of a voxel, in a right-handed frame, and scaled by `length`.
typedef struct VoxelShape {
  Vector4 edges[3], sides[3]; // along each axis, and the vector area across it
  float edge_lengths[3], side_areas[3];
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

typedef struct Surfel {
  uint8_t axis;
  int8_t sign; // 1 if the region of the lower id is on the low side, and else -1
  // By link, as link_slot numbers them: at a crease, 1 if the other wall stands on the high side of
  // this one, and -1 if on the low side.
  int8_t creases[4];
} Surfel;

// The place among the four links of a surfel across `axis` of the one at its low or high end along
// `towards`.
static inline int link_slot(int axis, int towards, bool high) {
  return (towards == (axis + 1) % 3 ? 0 : 2) + high;
}

static inline SurfelSum surfel_sum(Surfel surfel) {
  return surfel.sign * (INT64_C(1) << SUM_BITS * surfel.axis);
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

// The three counts of a sum, divided by its weight.
static inline Vector4 mean_counts(SurfelSum sum, float weight) {
  const int64_t half = INT64_C(1) << (SUM_BITS - 1);
  const int64_t mask = 2 * half - 1;
  const int64_t raised = sum + half + (half << SUM_BITS) + (half << 2 * SUM_BITS);
  return (Vector4){(float)((raised & mask) - half), (float)((raised >> SUM_BITS & mask) - half),
                   (float)((raised >> 2 * SUM_BITS) - half), 0} *
         (1 / weight);
}

static inline Vector4 vector_area(const VoxelShape *shape, Vector4 counts) {
  return shape->sides[0] * counts[0] + shape->sides[1] * counts[1] + shape->sides[2] * counts[2];
}

// The share of a mean that surfels which face opposite ways have cancelled. It is 0 on any plane.
static inline float cancelled_share(Vector4 counts) {
  return 1 - fabsf(counts[0]) - fabsf(counts[1]) - fabsf(counts[2]);
}

static inline float clamped(float value, float least, float most) {
  const float raised = value > least ? value : least;
  return raised < most ? raised : most;
}

// Finds the unit normal at a surfel from its sums after EARLY_ROUNDS and after ROUNDS, and returns
// its share of SurfaceSums.excess.
//
// The smooth area is the surfel's vector area projected on that normal, with two corrections:
//
// - Sampling and averaging both cut off sharp edges. The cancelled share grows with the rounds on a
//   smooth surface, but with their square root at an edge. So twice the early share, less the late
//   one, is about zero except at edges.
// - A normal that follows the steps of the staircase gives too much area. The angle between the
//   early and the late mean shows by how much.
//
// Both fade out where the late mean is much shorter than the early one: on parts too thin for them.
// Where nearly all of the late mean has cancelled, as on a line of voxels, its direction says
// little, and the normal leans towards that of the surfel.
static inline int64_t surfel_excess(const VoxelShape *shape, Surfel surfel, SurfelSum early_sum,
                                    SurfelSum late_sum, Vector4 *normal) {
  const float own_area = shape->side_areas[surfel.axis];
  const Vector4 own = shape->sides[surfel.axis] * (float)surfel.sign;
  if (late_sum == SUM_WEIGHT * surfel_sum(surfel)) {
    *normal = own / own_area;
    return 0;
  }
  const Vector4 early_counts = mean_counts(early_sum, EARLY_SUM_WEIGHT);
  const Vector4 late_counts = mean_counts(late_sum, SUM_WEIGHT);
  const float late_size = sqrtf(vector4_dot(late_counts, late_counts));
  const Vector4 early = vector_area(shape, early_counts);
  const Vector4 late = vector_area(shape, late_counts) + own * clamped(0.3F - late_size, 0, 1);
  *normal = late / sqrtf(vector4_dot(late, late) + 1e-30F);
  const float early_length = sqrtf(vector4_dot(early, early));
  const float edges = early_length * (shape->weights.early * cancelled_share(early_counts) -
                                      shape->weights.late * cancelled_share(late_counts));
  const float steps = shape->weights.steps * (early_length - vector4_dot(early, *normal));
  const float kept = late_size / sqrtf(vector4_dot(early_counts, early_counts) + 1e-12F);
  const float fade = clamped((kept - 0.68F) * (1 / 0.22F), 0, 1);
  const float area = vector4_dot(own, *normal) + fade * (edges - steps);
  return (int64_t)((own_area -
                    clamped(area, shape->least_share * own_area, shape->weights.most * own_area)) *
                   SURFACE_SUM_UNIT);
}

// The bending at a surfel's creases, before its sign. A crease that is a staircase is shorter than
// its linels. One of its two sides is then flat, and the normal on the other side leans along the
// linel; so each side takes off twice its own share of the difference.
static inline float crease_bending(const VoxelShape *shape, Surfel surfel, Vector4 normal) {
  float bending = 0;
  for (int slot = 0; slot < 4; slot++) {
    const int along = (surfel.axis + 2 - slot / 2) % 3;
    const Vector4 across = vector4_cross(normal, shape->edges[along]);
    const float length = 2 * sqrtf(vector4_dot(across, across)) - shape->edge_lengths[along];
    const float crease = surfel.creases[slot];
    const float angle = shape->crease_angles[along];
    const bool same_way = (crease < 0) == (slot % 2 == 1); // both normals point up, or both down
    bending -= crease * length * (same_way ? angle : (float)M_PI - angle);
  }
  return bending;
}

// Adds the surfel at `place`, with the result of its surfel_excess. For the bending, each linel
// gives its length times the angle by which the normal turns about it, half to each of its surfels.
static inline void add_surfel(SurfaceSums *sums, const VoxelShape *shape, Surfel surfel,
                              int64_t excess, const Vector4 *normals, size_t place,
                              const uint32_t *links) {
  const int u = (surfel.axis + 1) % 3;
  const int v = (surfel.axis + 2) % 3;
  const Vector4 turn = vector4_cross(normals[links[1]] - normals[links[0]], shape->edges[v]) +
                       vector4_cross(shape->edges[u], normals[links[3]] - normals[links[2]]);
  float bending = vector4_dot(normals[place], turn);
  int ends = shape->dimension == 2 ? -2 : 0; // in 2D, two links are always missing
  for (int slot = 0; slot < 4; slot++) ends += links[slot] == place;
  if ((surfel.creases[0] | surfel.creases[1] | surfel.creases[2] | surfel.creases[3]) != 0) {
    bending += crease_bending(shape, surfel, normals[place]);
    for (int slot = 0; slot < 4; slot++) ends -= surfel.creases[slot] != 0;
  }
  sums->excess += excess;
  sums->bending += (int64_t)(bending * (float)surfel.sign * (SURFACE_SUM_UNIT / 2));
  sums->rim += ends * ((int64_t)(shape->side_areas[surfel.axis] * SURFACE_SUM_UNIT) - excess);
}
