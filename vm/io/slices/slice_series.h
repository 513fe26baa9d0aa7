// What each counter in the names of slices (slice_list.h) runs along, and the *series* of a folder:
// the separate images in it, whose names differ in pattern, or in a counter that is no axis.
#pragma once

#include "io/arrays/read_options.h"
#include "io/slices/slice_list.h"

// How the chosen files of a folder make up the image.
typedef struct SliceOrder {
  // Given: 'z' or 't' if each file has that axis of its own, or else 0. The option `axes` may
  // change it.
  char inner;
  size_t frames;     // the files are so many equal runs, one for each time
  bool took_channel; // the option `channel` chose among the files
} SliceOrder;

typedef struct SliceAxes {
  Counters counters;
  char letters[MOST_NAME_NUMBERS]; // for each counter: 'z', 't', 'c', or 's' for series
  unsigned following;              // as in slice_group_counters
  bool has_serial;                 // there are counters that follow from the others
  char inner;                      // as in SliceOrder, after the option `axes`
} SliceAxes;

bool slice_axes_find(SliceGroup group, const ReadOptions *options, const SliceOrder *order,
                     SliceAxes *axes);

// Keeps the files of the chosen series. Patterns whose numbers never meet are one series.
bool slice_series_choose(SliceList *list, const ReadOptions *options, const SliceOrder *order);
