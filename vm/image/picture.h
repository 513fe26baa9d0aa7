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

// The colour of channel k of `count` at full brightness. One channel is white, and three are red,
// green and blue. Any other number have evenly spaced hues, from green on.
Colour channel_colour(size_t k, size_t count);

// One image for each channel. A grey image is one channel.
typedef struct PictureChannels {
  const Image *const *images;
  size_t count;
} PictureChannels;

typedef struct PictureOptions {
  const Image *labels; // adds boundaries, and a second row of regions; or NULL
  // Fills those regions in place of the labels' colours, on the scales of the channels that are
  // drawn. It has as many channels, or none.
  PictureChannels paint;
  // Whether the images of `paint` are lists in memory, whose voxel k fills the regions of label k.
  // A label beyond them is black.
  bool paint_by_label;
  size_t at[3]; // the voxel where the slices cross
} PictureOptions;

// The sagittal, coronal and axial slices side by side, or the one slice of a flat image. Each is
// upright, with the right or the front to the right, at its true aspect ratio. The colours of the
// channels add up. There must be at least one channel, and the first gives the geometry. Several
// flat channels with no orientation are a photograph, whose first row is at the top.
Picture *picture_of_slices(PictureChannels channels, const PictureOptions *options);
void picture_free(Picture *picture);
