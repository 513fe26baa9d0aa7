#include "mesh/remesh/volumes.h"

#include "regions/segmentation.h"

static const double speck = 27;          // the most voxels of one
static const double near_enough = 0.005; // as a share of the volume
static const double most_inset = 1;

bool volumes_init(Volumes *volumes, const Mesh *mesh, size_t regions) {
  double *numbers = memory_zeroed(4 * regions, sizeof *numbers);
  *volumes = (Volumes){.count = regions, .targets = numbers, .wrong = memory_zeroed(regions, 1)};
  if (numbers == NULL || volumes->wrong == NULL) return false;
  volumes->insets = numbers + regions;
  volumes->gains = numbers + 2 * regions;
  volumes->areas = numbers + 3 * regions;
  for (size_t t = 0; t < mesh->triangles.count; t += 2) {
    const double column = mesh_normal(mesh, t).at[0] * mesh_corner(mesh, t, 0).at[0];
    volumes->targets[mesh->regions.items[t].back] += column;
    volumes->targets[mesh->regions.items[t].front] -= column;
  }
  return true;
}

void volumes_free(Volumes *volumes) {
  memory_free(volumes->targets);
  memory_free(volumes->wrong);
}

void volumes_correct(Volumes *volumes, const Surface *surface) {
  const Mesh *mesh = surface->mesh;
  for (size_t region = 0; region < volumes->count; region++) {
    volumes->gains[region] = volumes->areas[region] = 0;
  }
  for (size_t t = 0; t < mesh->triangles.count; t++) {
    const RegionPair pair = mesh->regions.items[t];
    const double area = point_length(mesh_normal(mesh, t)) / 2;
    volumes->gains[pair.back] += surface->facets[t].excess;
    volumes->gains[pair.front] -= surface->facets[t].excess;
    volumes->areas[pair.back] += area;
    volumes->areas[pair.front] += area;
  }
  volumes->any_wrong = false;
  for (size_t region = OUTSIDE + 1; region < volumes->count; region++) {
    const double gain = volumes->gains[region];
    const double inset = volumes->insets[region] + 0.7 * gain / volumes->areas[region];
    volumes->insets[region] = fmax(-most_inset, fmin(inset, most_inset));
    volumes->wrong[region] =
        volumes->targets[region] > speck && fabs(gain) > near_enough * volumes->targets[region];
    volumes->any_wrong |= volumes->wrong[region];
  }
}
