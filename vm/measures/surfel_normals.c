#include "measures/surfel_normals.h"

#include "base/error.h"

static const float LEAST_SHARE = 1e-3F; // keeps every area positive
static const float RIM_WEIGHT = 0.65F;  // of rim_bending; fitted to flat discs and caps of balls

static inline float clamped(float value, float least, float most) {
  const float raised = value > least ? value : least;
  return raised < most ? raised : most;
}

static Vector4 vector4_of(const double *vector) {
  return (Vector4){(float)vector[0], (float)vector[1], (float)vector[2], 0};
}

// Long voxels make high steps, and make smooth surfaces look more like edges.
static CorrectionWeights correction_weights(const Geometry *geometry, int dimension) {
  double least = INFINITY;
  double most = 0;
  for (int axis = 0; axis < dimension; axis++) {
    least = fmin(least, fabs(geometry->spacing[axis]));
    most = fmax(most, fabs(geometry->spacing[axis]));
  }
  const float elongation = clamped((float)(most / least) - 1.5F, 0, 4);
  if (dimension == 2) return (CorrectionWeights){3, 1.2F, 4 + 0.8F * elongation, 1};
  const float edges = 1 / (1 + 0.08F * elongation);
  return (CorrectionWeights){5 * edges, (2.4F + 0.09F * elongation) * edges,
                             3.8F + 1.3F * elongation, 2};
}

bool voxel_shape_init(VoxelShape *shape, const Partition *partition) {
  const int n = partition->lattice.dimension;
  if (n != 2 && n != 3)
    return FAIL("surface areas and curvatures need a 2D or 3D image, but this one is %dD", n);
  const Geometry *geometry = &partition->geometry;
  *shape = (VoxelShape){
      .least_share = LEAST_SHARE, .dimension = n, .weights = correction_weights(geometry, n)};
  for (int axis = 0; axis < n; axis++)
    shape->length = fmax(shape->length, fabs(geometry->spacing[axis]));
  double edges[3][3];
  double sides[3][3];
  for (int axis = 0; axis < n; axis++) {
    for (int k = 0; k < 3; k++) {
      edges[n == 2 ? 2 * axis : axis][k] =
          geometry->direction[axis][k] * geometry->spacing[axis] / shape->length;
    }
  }
  if (n == 2) {
    vector_cross(edges[2], edges[0], edges[1]);
    vector_normalize(edges[1]);
  }
  vector_cross(edges[1], edges[2], sides[0]);
  const double volume = vector_dot(edges[0], sides[0]);
  if (!(fabs(volume) > 1e-12)) return FAIL("the voxels are too flat to estimate a surface from");
  for (int axis = 0; volume < 0 && axis < 3; axis++) edges[axis][0] = -edges[axis][0];
  for (int axis = 0; axis < 3; axis++) {
    vector_cross(edges[(axis + 1) % 3], edges[(axis + 2) % 3], sides[axis]);
    shape->edges[axis] = vector4_of(edges[axis]);
    shape->sides[axis] = vector4_of(sides[axis]);
    shape->edge_lengths[axis] = (float)sqrt(vector_dot(edges[axis], edges[axis]));
    shape->side_areas[axis] = (float)vector_normalize(sides[axis]);
    shape->side_sums[axis] = (int64_t)(shape->side_areas[axis] * SURFACE_SUM_UNIT);
  }
  for (int axis = 0; axis < 3; axis++) {
    const double cosine = vector_dot(sides[(axis + 1) % 3], sides[(axis + 2) % 3]);
    shape->least_share -= (float)fabs(cosine);
    shape->crease_angles[axis] = (float)acos(fmax(-1, fmin(1, cosine)));
    for (int k = 0; k < 2; k++) {
      const int towards = (axis + 1 + k) % 3;
      const float length = shape->edge_lengths[3 - axis - towards];
      shape->rim_steps[axis][k] =
          shape->edges[towards] * (RIM_WEIGHT * length / shape->edge_lengths[towards]);
    }
  }
  return true;
}

// Separate numbers and no branches, so that the compiler handles several surfels at once.
typedef struct Triple {
  float x, y, z;
} Triple;

#define INLINED static inline __attribute__((always_inline))

INLINED float dot(Triple a, Triple b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

INLINED Triple scaled(Triple a, float factor) {
  return (Triple){a.x * factor, a.y * factor, a.z * factor};
}

// The three counts of a sum.
INLINED Triple counts_of(SurfelSum sum) {
  const int32_t half = 1 << (SUM_BITS - 1);
  const int32_t mask = 2 * half - 1;
  const uint64_t raised =
      (uint64_t)(sum + half + ((int64_t)half << SUM_BITS) + ((int64_t)half << 2 * SUM_BITS));
  return (Triple){(float)(((int32_t)raised & mask) - half),
                  (float)(((int32_t)(raised >> SUM_BITS) & mask) - half),
                  (float)((int32_t)(raised >> 2 * SUM_BITS) - half)};
}

// The linear map from counts to vector areas, by rows, and what else is needed of a VoxelShape.
typedef struct Sides {
  Triple x, y, z, areas;
  CorrectionWeights weights;
  float least_share;
} Sides;

INLINED Triple vector_area(const Sides *sides, Triple counts) {
  return (Triple){dot(sides->x, counts), dot(sides->y, counts), dot(sides->z, counts)};
}

// The share of a mean that surfels which face opposite ways have cancelled. It is 0 on any plane.
INLINED float cancelled_share(Triple counts) {
  return 1 - fabsf(counts.x) - fabsf(counts.y) - fabsf(counts.z);
}

// Writes the four coordinates of a surfel's normal, and returns its excess.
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
INLINED int32_t surfel_excess(const Sides *sides, Surfel surfel, SurfelSum early_sum,
                              SurfelSum late_sum, float *coordinates) {
  const int axis = surfel_axis(surfel);
  const float sign = (float)surfel_sign(surfel);
  const Triple unit = {(float)(axis == 0), (float)(axis & 1), (float)(axis >> 1)};
  const float own_area = dot(sides->areas, unit);
  const Triple own = scaled(vector_area(sides, unit), sign);
  const bool flat = dot(counts_of(late_sum), unit) * sign == SUM_WEIGHT;
  const Triple early_counts = scaled(counts_of(early_sum), 1.0F / EARLY_SUM_WEIGHT);
  const Triple late_counts = scaled(counts_of(late_sum), 1.0F / SUM_WEIGHT);
  const float late_size = sqrtf(dot(late_counts, late_counts));
  const Triple early = vector_area(sides, early_counts);
  const Triple mean = vector_area(sides, late_counts);
  const Triple lean = scaled(own, clamped(0.3F - late_size, 0, 1));
  const Triple late = {mean.x + lean.x, mean.y + lean.y, mean.z + lean.z};
  const float late_length = sqrtf(dot(late, late) + 1e-30F);
  const float length = flat ? own_area : late_length;
  const Triple normal = {(flat ? own.x : late.x) / length, (flat ? own.y : late.y) / length,
                         (flat ? own.z : late.z) / length};
  coordinates[0] = normal.x;
  coordinates[1] = normal.y;
  coordinates[2] = normal.z;
  coordinates[3] = 0;
  const float early_length = sqrtf(dot(early, early));
  const float edges = early_length * (sides->weights.early * cancelled_share(early_counts) -
                                      sides->weights.late * cancelled_share(late_counts));
  const float steps = sides->weights.steps * (early_length - dot(early, normal));
  const float kept = late_size / sqrtf(dot(early_counts, early_counts) + 1e-12F);
  const float fade = clamped((kept - 0.68F) * (1 / 0.22F), 0, 1);
  const float area = dot(own, normal) + fade * (edges - steps);
  const float excess =
      own_area - clamped(area, sides->least_share * own_area, sides->weights.most * own_area);
  return (int32_t)(excess * (flat ? 0 : SURFACE_SUM_UNIT));
}

WIDE_VECTORS void surfel_normals(const VoxelShape *shape, size_t count, const Surfel *surfels,
                                 const SurfelSum *early, const SurfelSum *late, Vector4 *normals,
                                 int32_t *excesses) {
  const Vector4 *across = shape->sides;
  const Sides sides = {{across[0][0], across[1][0], across[2][0]},
                       {across[0][1], across[1][1], across[2][1]},
                       {across[0][2], across[1][2], across[2][2]},
                       {shape->side_areas[0], shape->side_areas[1], shape->side_areas[2]},
                       shape->weights,
                       shape->least_share};
  float *coordinates = (float *)normals;
#pragma omp simd
  for (size_t k = 0; k < count; k++)
    excesses[k] = surfel_excess(&sides, surfels[k], early[k], late[k], coordinates + 4 * k);
}

SurfaceMeasures surface_measures(const VoxelShape *shape, SurfaceSums sums, double surfel_area) {
  const double unit = (shape->dimension == 3 ? shape->length : 1) / SURFACE_SUM_UNIT;
  const double area = fmax(surfel_area - fmax((double)sums.excess, 0) * unit * shape->length,
                           LEAST_SHARE * surfel_area);
  // The mean normal at the rim of a face is that of a point about RIM_DEPTH surfels inside. The
  // bending is thus that of a smaller surface. The limit keeps narrow faces from magnifying noise.
  static const double RIM_DEPTH = 1.3;
  const double inner = fmax(area - RIM_DEPTH * (double)sums.rim * unit * shape->length, area / 2);
  return (SurfaceMeasures){area, (double)sums.bending * unit / (shape->dimension - 1) / inner};
}
