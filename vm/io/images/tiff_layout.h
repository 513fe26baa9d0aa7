// What the description of a TIFF file's first page says of the others: which slice, time and
// channel each one is, and how large a voxel is.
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
  size_t *pages; // of each plane, SIZE_MAX where it has none; NULL if they are the same. Owned.
  Geometry geometry;
} TiffLayout;

// Makes `axis` the slowest so far.
bool tiff_layout_add(TiffLayout *layout, TiffAxis *axis, double length);

// Sets the spacing of x, y and z from sizes in named units, which end at a newline and may be NULL.
// A size that is not positive is unknown.
void tiff_layout_measure(TiffLayout *layout, const double sizes[3], const char *const units[3]);
