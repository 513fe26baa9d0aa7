// From the axes that a TIFF file stores to those of the image, by the options `axes` and `channel`.
//
// The stored axes are in tifffile's order: interleaved samples are the fastest, then come the
// columns and rows of a page, planar samples, and the axes that run over planes. One sample of one
// plane has the *place* plane * samples + sample.
#pragma once

#include "io/tiff/tiff_layout.h"

typedef struct TiffAxes {
  // As in io/arrays/file_axes.h, but in the order columns, rows, samples, and the layout's axes.
  int rank;
  size_t lengths[TIFF_MAX_AXES + 3];
  int stated[TIFF_MAX_AXES + 3], named[TIFF_MAX_AXES + 3];
  size_t channel;
  bool renamed; // `named` differs from `stated`
  // The columns are x and the rows y. If not, the fields below are of a stack of all places in
  // order, from which tiff_axes_arrange makes the image.
  bool upright;
  TiffAxis further[IMAGE_MAX_DIMENSION - 2]; // z, t and so on, with strides in places
  size_t first, count;                       // the first place, and how many the image has
  bool spreads_samples;                      // the image has all samples of a page
} TiffAxes;

// `rgb` says that the samples are red, green and blue.
bool tiff_axes_choose(TiffAxes *axes, const TiffLayout *layout, const TiffPage *page, bool rgb,
                      const ReadOptions *options);

// The place of the image's plane at `index`.
size_t tiff_axes_locate(const TiffAxes *axes, size_t index);

// Takes over the stack of a file that is not upright, and gives the image, in memory.
Image *tiff_axes_arrange(TiffAxes axes, Image *stack);
