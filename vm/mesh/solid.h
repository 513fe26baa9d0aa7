// Tetrahedra that fill a closed mesh, or the regions of the mesh of a map.
#pragma once

#include "mesh/mesh.h"

// Its first three corners run anticlockwise when seen from the fourth, so its volume is positive.
typedef struct SolidTetrahedron {
  uint32_t corners[4];
  uint32_t region; // 1 in a mesh without regions
} SolidTetrahedron;

typedef struct Solid {
  Mesh *mesh; // the triangles that bound the filled regions, and all vertices, also the inner ones
  VECTOR(SolidTetrahedron) tetrahedra; // in the order of their regions
} Solid;

void solid_free(Solid *solid);

// Negative if the corners are in the wrong order.
double signed_volume(const Point *vertices, const uint32_t *corners);

// A *sliver* is a tetrahedron with a dihedral angle under this many degrees.
#define SLIVER_ANGLE 5.0

// Dihedral angles, in degrees.
typedef struct DihedralAngles {
  double least, greatest;
  double mean_least; // the mean over the tetrahedra of the least angle of each
  size_t under;      // how many tetrahedra have an angle under the limit
} DihedralAngles;

// The solid must have tetrahedra.
DihedralAngles solid_dihedral_angles(const Solid *solid, double limit);
