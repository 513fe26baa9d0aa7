// Synthetic images, called phantoms. A Phantom holds the parameters of one, and no voxels. Each
// slice is computed on its own, in any order and on any thread, with the same result on every
// machine.
#pragma once

#include "base/vector.h"
#include "image/image.h"

enum { PHANTOM_MAX_SIDE = 1 << 14, PHANTOM_MAX_CELLS = 1 << 24 };

typedef struct Phantom Phantom;

struct Phantom {
  Image layout; // without data
  uint64_t seed;
  bool (*slice)(const Phantom *phantom, size_t z, void *voxels);
  void (*release)(Phantom *phantom); // frees what the kind of phantom adds; may be NULL
};

// A uint8 scan of a head, with Rician noise of standard deviation `noise`. In 2D, an axial slice.
Phantom *phantom_head(int dimension, const size_t *shape, uint64_t seed, double noise);

// Convex, face-connected cells with the labels 1 to `cells`: uint16, or uint32 if that is too few.
// For 0 cells, it picks a number that suits the shape.
Phantom *phantom_tissue(int dimension, const size_t *shape, uint64_t seed, size_t cells);

typedef struct TissueSeed {
  float at[3]; // in voxels of the tissue
  uint32_t label;
} TissueSeed;

typedef VECTOR(TissueSeed) TissueSeeds;

// Lists the seeds that are at most `margin` farther from a voxel of a tissue than the nearest is.
bool phantom_tissue_seeds(const Phantom *tissue, const int32_t voxel[3], double margin,
                          TissueSeeds *seeds);

// Lengths are in the units of `spacing`.
typedef struct WallsOptions {
  double spacing[3];
  double diameter; // of a cell; 0 for 24 times the finest spacing
  double noise;    // the standard deviation, in grey levels
  double gaps;     // from 0 to 1: how much the walls fade in places
  bool truth;      // gives the cells' labels in place of the grey image
} WallsOptions;

// A uint8 image of the bright, blurred walls of a tissue, as a microscope shows stained membranes.
Phantom *phantom_walls(int dimension, const size_t *shape, uint64_t seed,
                       const WallsOptions *options);

// A uint8 image of bright ellipsoids, many of which touch, as a microscope shows stained nuclei.
// Here `gaps` is the share of the ellipsoids that are left out, and the truth is 0 between them.
Phantom *phantom_blobs(int dimension, const size_t *shape, uint64_t seed,
                       const WallsOptions *options);

void phantom_free(Phantom *phantom);

// An image whose slices are computed as they are read, on all threads. It takes over `phantom`,
// even if it fails, and gives NULL for NULL.
Image *phantom_image(Phantom *phantom);

// For the kinds of phantom: a zeroed struct of `size` bytes that starts with a Phantom.
Phantom *phantom_new(size_t size, int dimension, const size_t *shape, uint64_t seed);

// Fails if a phantom of that shape and type could not fit in memory, even if all else were freed.
// Call it first, since setting up a large phantom takes long.
bool phantom_may_fit(int dimension, const size_t *shape, PixelType least);
