#include "measures/surfel_normals.h"

#include "base/error.h"

static const float LEAST_SHARE = 1e-3F; // keeps every area positive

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
  }
  for (int axis = 0; axis < 3; axis++) {
    const double cosine = vector_dot(sides[(axis + 1) % 3], sides[(axis + 2) % 3]);
    shape->least_share -= (float)fabs(cosine);
    shape->crease_angles[axis] = (float)acos(fmax(-1, fmin(1, cosine)));
  }
  return true;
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
