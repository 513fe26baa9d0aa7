// How voxels, and the elements between them, are numbered.
//
// The lattice is the image with one layer of outside voxels all round, and with each row padded to
// a multiple of 64. A *site* is the index of a voxel in it, x fastest. A neighbour is thus a fixed
// stride away, and a set of voxels is an array of bits in which each row starts a word.
//
// A site also names the elements at the low corner of its voxel:
//
//     +-------+
//     |       |      * the pointel: the low corner
//     y voxel |      x, y: the linels that leave that corner, along each axis
//     |       |      In 3D the three low sides of the voxel are its surfels, one across each axis.
//     *---x---+      In 2D the surfel across x is the linel along y.
//
// A *slice* is the part of the image with one value of the last coordinate, and a *layer* is the
// same for the lattice. Slice k lies in layer k + 1.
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

// The number of sites in a layer. A 1D image has one layer, which holds all its sites.
static inline Site lattice_layer(const Lattice *lattice) {
  return lattice->stride[lattice->dimension > 1 ? lattice->dimension - 1 : 1];
}

// The number of voxels in a slice.
size_t lattice_slice_size(const Lattice *lattice);

Site lattice_site(const Lattice *lattice, const size_t *position);

// Coordinates run from -1 to the shape.
void lattice_position(const Lattice *lattice, Site site, int64_t *position);

// A row runs along x, and holds stride[1] sites. This gives the index in the image of the first
// voxel of the row that starts at `row`, or false if the row is all outside.
bool lattice_row_voxel(const Lattice *lattice, Site row, size_t *index);

// The index in the image of the voxel at a site, which must not be outside.
static inline size_t lattice_voxel(const Lattice *lattice, Site site) {
  const Site along = site % lattice->stride[1];
  size_t index = 0;
  (void)lattice_row_voxel(lattice, site - along, &index);
  return index + along - 1;
}

// From the low corner of a voxel to another corner, in sites. Bit k of `corner` is set for the
// high end of axis k.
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

// A set of linels or of surfels, as *bit planes*: for each axis, one bit a site.
typedef struct Planes {
  uint64_t *along[IMAGE_MAX_DIMENSION];
} Planes;

// Empty planes. On failure, planes_free still applies.
bool planes_init(Planes *planes, const Lattice *lattice);
void planes_free(Planes *planes);
uint64_t planes_count(const Planes *planes, const Lattice *lattice);
