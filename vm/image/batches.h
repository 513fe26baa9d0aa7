// Working through an image a few slices at a time, so that it need not fit in memory.
//
// A *slice* is a part of the image across its last axis. A *batch* is as many consecutive slices as
// are held at once. A *view* presents a batch as an ordinary image in memory, whose `first_slice`
// says where it lies in the whole.
//
// Code that is written for views serves both kinds of image: a lazy image gives a view for each
// batch, and an image in memory is one batch and is not copied. Its result must not depend on where
// the batches are cut.
#pragma once

#include "image/image.h"

// The index, in the whole image, of a view's first voxel.
static inline size_t image_first_voxel(const Image *view) {
  return view->first_slice * image_slice_size(view);
}

// Sets `*result` to the same voxels with another dimension, by adding or dropping trailing axes of
// length 1: a plane may be 2D in one file and 3D in another. That changes what a slice is, so a
// lazy image is first loaded into `*held`, which the caller frees. A lazy 1D image is always
// loaded, since its slices are single voxels.
bool image_with_dimension(const Image *image, int dimension, Image *result, Image **held);

// How many slices to hold at once. In memory, that is all of them.
size_t image_batch(const Image *image);

// A view that can be moved over an image, with its buffer. To start, set `image` and zero the rest.
typedef struct Slices {
  const Image *image;
  Image view;
  void *buffer;
  size_t capacity; // in slices
} Slices;

// Makes the view show `count` slices from `first` on. If it holds the first of them already, those
// are not read again.
bool slices_load(Slices *slices, size_t first, size_t count);

// Keeps only the last slice of the view.
void slices_shrink(Slices *slices);
void slices_free(Slices *slices);

// Gives a view of each batch in turn to `visit`, and reports progress under the name `stage`. It
// stops and fails when `visit` does.
typedef bool BatchVisit(void *context, const Image *view);
bool image_visit(const Image *image, const char *stage, BatchVisit *visit, void *context);

// As `image_visit`, for the same voxels of two images of one size.
typedef bool PairVisit(void *context, const Image *a, const Image *b);
bool image_visit_pair(const Image *a, const Image *b, const char *stage, PairVisit *visit,
                      void *context);
