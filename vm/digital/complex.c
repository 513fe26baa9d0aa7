#include "digital/complex.h"

#include "base/error.h"
#include "base/task.h"
#include "image/axes.h"

enum { POLL_SITES = 1 << 22 };

static void pack_row(Complex *complex, const Image *image, size_t voxel, uint64_t site) {
  for (size_t x = 0; x < complex->shape[0]; x += 64, site += 64) {
    const size_t count = complex->shape[0] - x < 64 ? complex->shape[0] - x : 64;
    uint64_t word = 0;
    switch (image->type) {
#define X(enumerator, name, Type)                                                                  \
  case enumerator:                                                                                 \
    for (size_t k = 0; k < count; k++) {                                                           \
      word |= (uint64_t)(((const Type *)image->data)[voxel + x + k] != 0) << k;                    \
    }                                                                                              \
    break;
      PIXEL_TYPES(X)
#undef X
    }
    complex->voxels[site / 64] |= word << (site % 64);
    complex->voxels[site / 64 + 1] |= word >> 1 >> (63 - site % 64);
  }
}

static bool pack_voxels(Complex *complex, const Image *image) {
  const size_t *shape = complex->shape;
  for (size_t z = 0; z < shape[2]; z++) {
    if (!task_continues()) return false;
    for (size_t y = 0; y < shape[1]; y++) {
      pack_row(complex, image, (z * shape[1] + y) * shape[0], complex_site(complex, 0, y, z));
    }
  }
  return true;
}

// A bit for each of 64 sites: whether its corner is critical. That is so if the window of eight
// voxels around it has a 2x2 checkerboard, or two opposite voxels that differ from the other six.
static uint64_t critical_vertices(const Complex *complex, uint64_t site) {
  uint64_t window[8];
  for (Axes k = 0; k < 8; k++) window[k] = bits_from(complex->voxels, site - complex->steps[k]);
  uint64_t critical = 0;
  for (Axes normal = 1; normal < 8; normal *= 2) {
    const Axes a = normal == 1 ? 2 : 1;
    const Axes b = ALL_AXES ^ normal ^ a;
    for (Axes side = 0; side <= normal; side += normal) {
      critical |= (window[side] ^ window[side | a]) & (window[side] ^ window[side | b]) &
                  ~(window[side] ^ window[side | a | b]);
    }
  }
  for (Axes corner = 0; corner < 4; corner++) {
    uint64_t alone = ~(window[corner] ^ window[corner ^ ALL_AXES]);
    for (Axes other = 1; other < ALL_AXES; other++)
      alone &= window[corner] ^ window[corner ^ other];
    critical |= alone;
  }
  return critical;
}

COUNTS_BITS static bool find_critical(Complex *complex) {
  for (uint64_t site = complex->first; site < complex->end; site += 64) {
    if (site % POLL_SITES == 0 && !task_continues()) return false;
    complex->critical[site / 64] = critical_vertices(complex, site);
    complex->critical_count += word_count(complex->critical[site / 64]);
  }
  return true;
}

// A thick cell with m normal axes becomes the product of itself and an m-cube.
COUNTS_BITS static bool count_cells(Complex *complex) {
  static const uint64_t cube_cells[4][4] = {{1}, {2, 1}, {4, 4, 1}, {8, 12, 6, 1}};
  for (Axes tangent = 0; tangent <= ALL_AXES; tangent++) {
    uint64_t all = 0;
    uint64_t thick = 0;
    for (uint64_t site = complex->first; site < complex->end; site += 64) {
      if (site % POLL_SITES == 0 && !task_continues()) return false;
      all += word_count(cubical_cells(complex, site, tangent));
      thick += word_count(thick_cells(complex, site, tangent));
    }
    const uint32_t dimension = word_count(tangent);
    complex->counts[dimension] += all - thick;
    for (uint32_t i = dimension; i <= 3; i++) {
      complex->counts[i] += thick * cube_cells[3 - dimension][i - dimension];
    }
  }
  return true;
}

static bool lay_out(Complex *complex) {
  const uint64_t row = complex->shape[0] + 1;
  const uint64_t slice = row * (complex->shape[1] + 1);
  for (Axes k = 0; k <= ALL_AXES; k++) {
    complex->steps[k] = (k & 1) + (k >> 1 & 1) * row + (k >> 2) * slice;
  }
  const uint64_t margin = (complex->steps[ALL_AXES] / 64 + 1) * 128;
  complex->first = margin;
  complex->end = margin + (slice * (complex->shape[2] + 1) + 63) / 64 * 64;
  complex->voxels = bits_new(complex->end + margin);
  complex->critical = bits_new(complex->end + margin);
  return complex->voxels != NULL && complex->critical != NULL;
}

Complex *complex_new(const Image *image, bool repaired) {
  if (image->dimension > 3) {
    error_set(
        "a complex needs an image of at most 3 dimensions, but this one has %d" MORE_AXES_ADVICE,
        image->dimension);
    return NULL;
  }
  if (!image_check_finite(image)) return NULL;
  Complex *complex = memory_zeroed(1, sizeof *complex);
  if (complex == NULL) return NULL;
  complex->repaired = repaired;
  complex->image_dimension = image->dimension;
  complex->geometry = image->geometry;
  for (int axis = 0; axis < 3; axis++) complex->shape[axis] = image->shape[axis];
  if (lay_out(complex) && pack_voxels(complex, image) && find_critical(complex) &&
      count_cells(complex)) {
    return complex;
  }
  complex_free(complex);
  return NULL;
}

void complex_free(Complex *complex) {
  if (complex == NULL) return;
  memory_free(complex->voxels);
  memory_free(complex->critical);
  memory_free(complex);
}

Image *complex_mask(const Complex *complex) {
  Image *mask = image_new(complex->image_dimension, complex->shape, PIXEL_UINT8);
  if (mask == NULL) return NULL;
  mask->geometry = complex->geometry;
  uint8_t *voxel = mask->data;
  for (size_t z = 0; z < complex->shape[2]; z++) {
    for (size_t y = 0; y < complex->shape[1]; y++) {
      const uint64_t row = complex_site(complex, 0, y, z);
      for (size_t x = 0; x < complex->shape[0]; x++) *voxel++ = bits_get(complex->voxels, row + x);
    }
  }
  return mask;
}
