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

// The shape of a voxel, in a right-handed frame, and scaled by `length`.
typedef struct VoxelShape {
  Vector4 edges[3], sides[3]; // along each axis, and the vector area across it
  float edge_lengths[3], side_areas[3];
  float crease_angles[3]; // between the vector areas of the two sides along each axis
  double length;          // in physical units
  int dimension;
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

// Sums over surfels in fixed point, so that their order does not matter.
typedef struct SurfaceSums {
  int64_t excess;  // the area of the surfels, less that of the smooth surface
  int64_t bending; // the integral of the sum of the principal curvatures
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

static inline Vector4 sum_vector(const VoxelShape *shape, SurfelSum sum) {
  const int64_t half = INT64_C(1) << (SUM_BITS - 1), mask = 2 * half - 1;
  const int64_t raised = sum + half + (half << SUM_BITS) + (half << 2 * SUM_BITS);
  return shape->sides[0] * (float)((raised & mask) - half) +
         shape->sides[1] * (float)((raised >> SUM_BITS & mask) - half) +
         shape->sides[2] * (float)((raised >> 2 * SUM_BITS) - half);
}

// Finds the unit normal at a surfel from its sums after EARLY_ROUNDS and after ROUNDS, and returns
// its share of SurfaceSums.excess.
static inline int64_t surfel_excess(const VoxelShape *shape, Surfel surfel, SurfelSum early,
                                    SurfelSum late, Vector4 *normal) {
  const float own_area = shape->side_areas[surfel.axis];
  const Vector4 own = shape->sides[surfel.axis] * (float)surfel.sign;
  if (late == SUM_WEIGHT * surfel_sum(surfel) || late == 0) {
    *normal = own / own_area;
    return 0;
  }
  const Vector4 wide = sum_vector(shape, late) * (1.0F / SUM_WEIGHT);
  const Vector4 near = sum_vector(shape, early) * (1.0F / EARLY_SUM_WEIGHT);
  const float wide_length = sqrtf(vector4_dot(wide, wide));
  const float near_length = sqrtf(vector4_dot(near, near));
  *normal = wide / wide_length;
  const float area = fmaxf(2 * near_length - wide_length, 0.3F * own_area);
  return (int64_t)((own_area - area) * SURFACE_SUM_UNIT);
}

// A surfel's share of SurfaceSums.bending, from the normals at it and at its four links. Each linel
// gives its length times the angle by which the normal turns about it, half to each of its surfels.
static inline int64_t surfel_bending(const VoxelShape *shape, Surfel surfel, Vector4 normal,
                                     const Vector4 *normals, const uint32_t *links) {
  const int u = (surfel.axis + 1) % 3, v = (surfel.axis + 2) % 3;
  const Vector4 turn = vector4_cross(normals[links[1]] - normals[links[0]], shape->edges[v]) +
                       vector4_cross(shape->edges[u], normals[links[3]] - normals[links[2]]);
  float bending = vector4_dot(normal, turn);
  if ((surfel.creases[0] | surfel.creases[1] | surfel.creases[2] | surfel.creases[3]) != 0) {
    for (int slot = 0; slot < 4; slot++) {
      const int along = slot < 2 ? v : u;
      const float crease = surfel.creases[slot], angle = shape->crease_angles[along];
      const bool same_way = (crease < 0) == (slot % 2 == 1); // both normals point up, or both down
      bending -= crease * shape->edge_lengths[along] * (same_way ? angle : (float)M_PI - angle);
    }
  }
  return (int64_t)(bending * (float)surfel.sign * (SURFACE_SUM_UNIT / 2));
}
