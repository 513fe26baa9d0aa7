// Images that stay on disk, or are computed as they are read. Such an image has a source and no
// data. It is read in slices across its last axis, a batch of them at a time.
#pragma once

#include "image/image.h"

enum { SOURCE_MAX_NESTING = 100 };

struct Source {
  // Fills `voxels` with `count` slices from `first`, which are in range. It has one caller at a
  // time, and may use all threads. An error names the file.
  bool (*read)(Source *source, size_t first, size_t count, void *voxels);
  void (*release)(Source *source); // frees what the kind of source adds; may be NULL
  size_t references;
  size_t depth;   // slices that are stored together, so that multiples of it are cheapest to read
  size_t batch;   // slices to read at once, if the user chose
  size_t nesting; // how many sources lie under it: reading and releasing recurse through them
  double seconds; // spent in `read`
  double read_at; // when it last returned, by task_clock
};

// An image with the shape, type and geometry of `layout`, on a zeroed struct of `size` bytes that
// starts with a copy of `kind`. image_free releases it.
Image *image_on_source(const Image *layout, const Source *kind, size_t size);

// Another reference to an image that has a source, for image_free.
Image *image_share(const Image *image);
void source_release(Source *source);

// The rest take images in memory too.

static inline size_t image_slice_count(const Image *image) {
  return image->shape[image->dimension - 1];
}

static inline size_t image_slice_size(const Image *image) {
  return image->size / image_slice_count(image);
}

// Of a view, the index in the whole image of its first voxel.
static inline size_t image_first_voxel(const Image *view) {
  return view->first_slice * image_slice_size(view);
}

// The same voxels with more or fewer trailing axes of length 1, since a slice may be 2D in one file
// and 3D in another. An image on disk is then loaded into `*held`, and so is a line, whose slices
// are too small to work on.
bool image_recast(const Image *image, int dimension, Image *recast, Image **held);

bool image_read_slices(const Image *image, size_t first, size_t count, void *voxels);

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
