// The files of a folder of slices, and the *counters* in their names: the numbers that differ
// between names of one pattern (slice_name.h).
#pragma once

#include "base/vector.h"
#include "io/slices/slice_name.h"

#include <stddef.h>

typedef struct SliceFile {
  SliceName name;
  char series[NAME_CAPACITY]; // the name, with '#' for each counter along an axis
  double keys[2];             // for slice_list_sort
  size_t rank;                // in natural order
  size_t alike;               // files with its pattern, itself included
} SliceFile;

typedef VECTOR(SliceFile) SliceList;

// Some consecutive files of a list, which have one pattern.
typedef struct SliceGroup {
  SliceFile *files;
  size_t count;
} SliceGroup;

typedef struct Counter {
  int index; // among the numbers of a name
  Counted counted;
  uint8_t hyphens; // the dashes that every name has before it; one more is a minus sign
  size_t distinct; // values
} Counter;

typedef struct Counters {
  int count;
  Counter items[MOST_NAME_NUMBERS]; // from left to right
} Counters;

// Sorts by the keys, and then in natural order.
void slice_list_sort(SliceFile *files, size_t count);
// Sorts by pattern, and then in natural order.
void slice_list_group(SliceList *list);
// The group from the file `first` on, in a list that is sorted by pattern.
SliceGroup slice_list_group_at(const SliceList *list, size_t first);
// Keeps the files whose first key is `key`, in their order.
void slice_list_keep(SliceList *list, double key);

// Sets the first key of each file to the place of its `keys` among all different ones, from 0, and
// the second to 0. Returns how many there are.
size_t slice_list_number(SliceFile *files, size_t count);

double counter_value(Counter counter, const SliceFile *file);

// The counters that are needed to tell the files apart. Those that follow from others, as a time
// stamp does from the number of a slice, are left out, and set in the bits of `following`. Changes
// the order and the keys of the files.
Counters slice_group_counters(SliceGroup group, unsigned *following);
