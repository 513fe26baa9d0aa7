// The layout of a TIFF stack: which slice, time and channel each *plane* is, and how large a voxel
// is. A plane is one 2D image of the stack; a *page* is a directory of the file, which usually
// holds one plane.
#pragma once

#include "io/arrays/read_options.h"
#include "io/tiff/tiff_page.h"

enum { TIFF_MAX_AXES = 12, Z_AXIS = 2 };

// A step along an axis is `stride` planes on.
typedef struct TiffAxis {
  size_t length, stride;
} TiffAxis;

typedef struct TiffLayout {
  // The axes that run over planes, the fastest first, as in io/arrays/file_axes.h.
  int rank;
  size_t lengths[TIFF_MAX_AXES];
  int stated[TIFF_MAX_AXES];
  char letters[MOST_AXIS_LETTERS + 1]; // a default for the option `axes`, from the file
  size_t planes;
  size_t *pages;  // owned: by plane, its page or SIZE_MAX; NULL if plane k is page k
  size_t repeats; // series with this same layout, one after another
  Geometry geometry;
  bool timed; // the file gives the time between frames
} TiffLayout;

// What the layout is read from.
typedef struct TiffHeader {
  TiffFile *file;       // at the first page of the series
  const TiffPage *page; // describes that page
  const char *description;
  size_t pages;  // of the file
  size_t series; // from 0
  const ReadOptions *options;
  bool quiet; // gives no warnings
} TiffHeader;

// Adds the next slower axis, which the file states to be `axis` of the image, or CHANNEL_AXIS.
bool tiff_layout_add(TiffLayout *layout, int axis, double length);

// The fastest axis that is stated to be `axis`; of length 1 if there is none.
TiffAxis tiff_layout_axis(const TiffLayout *layout, int axis);

// Sets the spacing of x, y and z from sizes in named units, which end at a newline and may be NULL.
// A size that is not positive is unknown.
void tiff_layout_measure(TiffLayout *layout, const double sizes[3], const char *const units[3]);

// Sets the time between frames, if `interval` is positive.
void tiff_layout_time(TiffLayout *layout, double interval);
