#include "mesh/solid.h"

void solid_free(Solid *solid) {
  if (solid == NULL) return;
  mesh_free(solid->mesh);
  VECTOR_FREE(&solid->tetrahedra);
  memory_free(solid);
}

double signed_volume(const Point *vertices, const uint32_t *corners) {
  const Point base = vertices[corners[0]];
  const Point normal = triangle_normal(base, vertices[corners[1]], vertices[corners[2]]);
  return vector_dot(normal.at, point_minus(vertices[corners[3]], base).at) / 6;
}

static double degrees_of_cosine(double cosine) {
  return acos(fmax(-1, fmin(1, cosine))) * 180 / M_PI;
}

// The cosines of the least and the greatest dihedral angle.
static void extreme_cosines(const Point *vertices, const uint32_t *corners, double *of_least,
                            double *of_greatest) {
  static const int faces[4][3] = {{1, 2, 3}, {0, 3, 2}, {0, 1, 3}, {0, 2, 1}};
  Point normals[4];
  *of_least = -1;
  *of_greatest = 1;
  for (int f = 0; f < 4; f++) {
    normals[f] = triangle_normal(vertices[corners[faces[f][0]]], vertices[corners[faces[f][1]]],
                                 vertices[corners[faces[f][2]]]);
    vector_normalize(normals[f].at);
    for (int other = 0; other < f; other++) {
      const double cosine = -vector_dot(normals[f].at, normals[other].at);
      *of_least = fmax(*of_least, cosine);
      *of_greatest = fmin(*of_greatest, cosine);
    }
  }
}

DihedralAngles solid_dihedral_angles(const Solid *solid, double limit) {
  DihedralAngles angles = {.least = 180};
  for (size_t t = 0; t < solid->tetrahedra.count; t++) {
    double of_least = 0;
    double of_greatest = 0;
    extreme_cosines(solid->mesh->vertices.items, solid->tetrahedra.items[t].corners, &of_least,
                    &of_greatest);
    const double least = degrees_of_cosine(of_least);
    angles.least = fmin(angles.least, least);
    angles.greatest = fmax(angles.greatest, degrees_of_cosine(of_greatest));
    angles.mean_least += least / (double)solid->tetrahedra.count;
    angles.under += least < limit;
  }
  return angles;
}
