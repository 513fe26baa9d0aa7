// The arrays of a store, to choose its only image or to list them in an error.
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

// A zeroed one is empty.
typedef struct ArrayListing {
  size_t count, listed;
  size_t images;       // arrays of two or more axes
  char best[PATH_MAX]; // the first image, or failing that the first array
  char list[512];
} ArrayListing;

void array_listing_add(ArrayListing *arrays, const char *name, int rank, const size_t *shape);

// Adds to the error what the store holds, and returns false. `noun` is what it calls an array.
bool array_listing_fail(const ArrayListing *arrays, const char *noun);

// Whether `best` is the only choice. The error has an example: `store`, `joint` and a name.
bool array_listing_choose(const ArrayListing *arrays, const char *noun, const char *store,
                          const char *joint);
