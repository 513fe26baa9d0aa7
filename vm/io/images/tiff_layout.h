// The layout of a TIFF stack: which slice, time and channel each *plane* is, and how large a voxel
// is. A plane is one 2D image of the stack; a *page* is a directory of the file, which usually
// holds one plane.
#pragma once

#include "io/images/tiff_page.h"

enum { TIFF_MAX_AXES = IMAGE_MAX_DIMENSION - 2 };

// A step along an axis is `stride` planes on.
typedef struct TiffAxis {
  size_t length, stride;
} TiffAxis;

typedef struct TiffLayout {
  TiffAxis axes[TIFF_MAX_AXES]; // z, t and so on
  TiffAxis channel;
  size_t planes;
  size_t *pages; // owned: by plane, its page or SIZE_MAX; NULL if plane k is page k
  Geometry geometry;
} TiffLayout;

// Gives `axis`, a field of the layout, its length, and makes it the slowest axis so far.
bool tiff_layout_add(TiffLayout *layout, TiffAxis *axis, double length);

// Sets the spacing of x, y and z from sizes in named units, which end at a newline and may be NULL.
// A size that is not positive is unknown.
void tiff_layout_measure(TiffLayout *layout, const double sizes[3], const char *const units[3]);
