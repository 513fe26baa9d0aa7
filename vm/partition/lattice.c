#include "partition/lattice.h"

#include "base/bits.h"
#include "base/error.h"

#include <inttypes.h>

bool lattice_init(Lattice *lattice, int dimension, const size_t *shape) {
  *lattice = (Lattice){.dimension = dimension, .stride = {1}, .cube_size = cube_size(dimension)};
  // Darts must leave a few bits spare, for the keys of tables.
  const Site by_darts = (UINT64_C(1) << 58) / lattice->cube_size;
  const Site most = by_darts < UINT64_C(1) << SITE_BITS ? by_darts : UINT64_C(1) << SITE_BITS;
  for (int axis = 0; axis < dimension; axis++) {
    lattice->shape[axis] = shape[axis];
    const size_t padded = axis == 0 ? (shape[0] + 2 + 63) / 64 * 64 : shape[axis] + 2;
    if (padded > most / lattice->stride[axis]) {
      return FAIL("the image is too large to map: with its margins, a %dD one has at most %" PRIu64
                  " voxels",
                  dimension, most);
    }
    lattice->stride[axis + 1] = lattice->stride[axis] * padded;
  }
  lattice->cube = cube_darts(dimension);
  return lattice->cube != NULL;
}

size_t lattice_slice_size(const Lattice *lattice) {
  size_t size = 1;
  for (int axis = 0; axis < lattice->dimension - 1; axis++) size *= lattice->shape[axis];
  return size;
}

Site lattice_site(const Lattice *lattice, const size_t *position) {
  Site site = 0;
  for (int axis = 0; axis < lattice->dimension; axis++) {
    site += (position[axis] + 1) * lattice->stride[axis];
  }
  return site;
}

void lattice_position(const Lattice *lattice, Site site, int64_t *position) {
  for (int axis = lattice->dimension - 1; axis >= 0; axis--) {
    position[axis] = (int64_t)(site / lattice->stride[axis]) - 1;
    site %= lattice->stride[axis];
  }
}

bool lattice_row_voxel(const Lattice *lattice, Site row, size_t *index) {
  *index = 0;
  for (int axis = lattice->dimension - 1; axis > 0; axis--) {
    const size_t padded = row / lattice->stride[axis];
    if (padded == 0 || padded > lattice->shape[axis]) return false;
    *index = (*index + padded - 1) * lattice->shape[axis - 1];
    row %= lattice->stride[axis];
  }
  return true;
}

bool planes_init(Planes *planes, const Lattice *lattice) {
  *planes = (Planes){{NULL}};
  for (int axis = 0; axis < lattice->dimension; axis++) {
    planes->along[axis] = memory_cleared(bits_words(lattice_sites(lattice)), sizeof(uint64_t));
    if (planes->along[axis] == NULL) return false;
  }
  return true;
}

void planes_free(Planes *planes) {
  for (int axis = 0; axis < IMAGE_MAX_DIMENSION; axis++) {
    memory_free(planes->along[axis]);
    planes->along[axis] = NULL;
  }
}

uint64_t planes_count(const Planes *planes, const Lattice *lattice) {
  uint64_t count = 0;
  for (int axis = 0; axis < lattice->dimension; axis++) {
    count += bits_count(planes->along[axis], lattice_sites(lattice) / 64);
  }
  return count;
}
