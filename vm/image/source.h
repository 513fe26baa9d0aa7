// Images that stay on disk, or are computed as they are read. Such an image has a source and no
// data. It is read in slices across its last axis, a batch of them at a time.
#pragma once

#include "image/image.h"

// Of a view, the index in the whole image of its first voxel.
static inline size_t image_first_voxel(const Image *view) {
  return view->first_slice * image_slice_size(view);
}

// The same voxels with more or fewer trailing axes of length 1, since a slice may be 2D in one file
// and 3D in another. An image on disk is then loaded into `*held`, and so is a line, whose slices
// are too small to work on.
bool image_recast(const Image *image, int dimension, Image *recast, Image **held);

// How many slices to hold at once. In memory, that is all of them.
size_t image_batch(const Image *image);

// Some slices of an image, as an image in memory. Zero all but `image` to start.
typedef struct Slices {
  const Image *image;
  Image view;
  void *buffer;
  size_t capacity; // in slices
} Slices;

// Moves the view. Slices that it held already at the start of the new range are not read again.
bool slices_load(Slices *slices, size_t first, size_t count);

// Keeps only the last slice of the view.
void slices_shrink(Slices *slices);
void slices_free(Slices *slices);

// Gives each batch in turn to `visit`, and reports progress as `stage`.
typedef bool BatchVisit(void *context, const Image *view);
bool image_visit(const Image *image, const char *stage, BatchVisit *visit, void *context);

// As `image_visit`, for the same voxels of two images of one size.
typedef bool PairVisit(void *context, const Image *a, const Image *b);
bool image_visit_pair(const Image *a, const Image *b, const char *stage, PairVisit *visit,
                      void *context);
