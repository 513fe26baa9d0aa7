// Drawing slices of an image, and the regions of its labels, as a colour picture.
#pragma once

#include "image/image.h"

typedef struct Colour {
  uint8_t red, green, blue;
} Colour;

// Depends on the label's value alone. Label 0, the usual background, is black.
Colour label_colour(PixelValue label);

typedef struct Picture {
  size_t width, height;
  Colour pixels[]; // row by row, from the top left
} Picture;

typedef struct PictureOptions {
  const Image *labels; // adds boundaries, and a second row of regions; or NULL
  const Image *paint;  // fills those regions in place of colours, on the grey's scale; or NULL
  // In place of `paint`: an image in memory whose voxel k fills the regions of label k; or NULL.
  // A label beyond it is black.
  const Image *paint_by_label;
  size_t at[3]; // the voxel where the slices cross
} PictureOptions;

// The sagittal, coronal and axial slices side by side, or the one slice of a flat image. Each is
// upright, with the right or the front to the right, at its true aspect ratio.
Picture *picture_of_slices(const Image *grey, const PictureOptions *options);
void picture_free(Picture *picture);
