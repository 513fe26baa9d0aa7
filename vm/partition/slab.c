#include "partition/slab.h"

#include "base/parallel.h"

static size_t fixed_height;

void slab_set_height(size_t layers) {
  fixed_height = layers;
}

// Thin slabs stay in the cache and share out evenly, but each adds a seam to stitch.
static size_t choose_height(Site layer, size_t layers) {
  enum { USUAL_LAYERS = 16, LEAST_SITES = 1 << 18 };
  if (fixed_height > 0) return fixed_height;
  const size_t threads = (size_t)parallel_threads();
  const size_t share = (layers + threads - 1) / threads;
  const size_t height = share <= USUAL_LAYERS + 1 ? share : USUAL_LAYERS;
  return layer * height < LEAST_SITES ? LEAST_SITES / layer + 1 : height;
}

Slabs slabs_between(const Lattice *lattice, Site first, Site end) {
  const Site layer = lattice_layer(lattice);
  const Site height = layer * choose_height(layer, (end - first) / layer);
  return (Slabs){(end - first + height - 1) / height, layer, first, end, height};
}

Slabs slabs_of(const Lattice *lattice) {
  return slabs_between(lattice, lattice->dimension > 1 ? lattice_layer(lattice) : 0,
                       lattice_sites(lattice));
}
