// The voxels of an image and one layer of outside all round, numbered so that a neighbour is a
// fixed stride away and each row starts a 64-bit word. Such a number is a site. It also stands for
// the voxel's low corner, for the linels that leave that corner, and for the voxel's low sides.
#pragma once

#include "gmap/cube.h"
#include "gmap/map.h"

typedef uint64_t Site;
enum { SITE_BITS = 45 };
#define NO_SITE UINT64_MAX

typedef struct Lattice {
  int dimension;
  size_t shape[IMAGE_MAX_DIMENSION];    // of the image
  Site stride[IMAGE_MAX_DIMENSION + 1]; // stride[dimension] is the number of sites
  const CubeDart *cube;
  uint32_t cube_size;
} Lattice;

bool lattice_init(Lattice *lattice, int dimension, const size_t *shape);

static inline Site lattice_sites(const Lattice *lattice) {
  return lattice->stride[lattice->dimension];
}

// The sites of one slice across the last axis. A line is one layer.
static inline Site lattice_layer(const Lattice *lattice) {
  return lattice->stride[lattice->dimension > 1 ? lattice->dimension - 1 : 1];
}

// The voxels of one slice across the last axis.
size_t lattice_slice_size(const Lattice *lattice);

Site lattice_site(const Lattice *lattice, const size_t *position);

// Coordinates run from -1 to the shape.
void lattice_position(const Lattice *lattice, Site site, int64_t *position);

// A row runs along x, and holds stride[1] sites. This gives the index in the image of the first
// voxel of the row that starts at `row`, or false if the row is all outside.
bool lattice_row_voxel(const Lattice *lattice, Site row, size_t *index);

// How far a corner of a voxel lies from its low corner.
static inline Site lattice_corner(const Lattice *lattice, unsigned corner) {
  Site offset = 0;
  for (int axis = 0; axis < lattice->dimension; axis++) {
    offset += (corner >> axis & 1) * lattice->stride[axis];
  }
  return offset;
}

// A dart of the grid is a voxel and a dart of its cube.
static inline Dart grid_dart(const Lattice *lattice, Site voxel, uint32_t number) {
  return voxel * lattice->cube_size + number;
}

static inline Site grid_voxel(const Lattice *lattice, Dart dart) {
  return dart / lattice->cube_size;
}

static inline const CubeDart *grid_cube_dart(const Lattice *lattice, Dart dart) {
  return &lattice->cube[dart % lattice->cube_size];
}

static inline Site grid_pointel(const Lattice *lattice, Dart dart) {
  return grid_voxel(lattice, dart) + lattice_corner(lattice, grid_cube_dart(lattice, dart)->corner);
}

// A linel along the axis, or a surfel across it.
typedef struct Element {
  Site site;
  int axis;
} Element;

static inline Element grid_linel(const Lattice *lattice, Dart dart) {
  const CubeDart *in_cube = grid_cube_dart(lattice, dart);
  const unsigned corner = in_cube->corner & ~(1U << in_cube->edge_axis);
  return (Element){grid_voxel(lattice, dart) + lattice_corner(lattice, corner), in_cube->edge_axis};
}

static inline Element grid_surfel(const Lattice *lattice, Dart dart) {
  const CubeDart *in_cube = grid_cube_dart(lattice, dart);
  const Site offset = in_cube->facet_up ? lattice->stride[in_cube->facet_axis] : 0;
  return (Element){grid_voxel(lattice, dart) + offset, in_cube->facet_axis};
}

// One bit a site for each axis: a set of linels, or of surfels.
typedef struct Planes {
  uint64_t *along[IMAGE_MAX_DIMENSION];
} Planes;

// Empty planes. On failure, planes_free still applies.
bool planes_init(Planes *planes, const Lattice *lattice);
void planes_free(Planes *planes);
uint64_t planes_count(const Planes *planes, const Lattice *lattice);
