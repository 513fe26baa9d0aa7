// What every cmocka suite needs.
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/error.h"
#include "base/random.h"
#include "gmap/remove.h"
#include "image/image.h"

// cmocka's assertions do not return on failure, but analysers cannot see that.
#define REQUIRE(call)                                                                              \
  do {                                                                                             \
    if (!(call)) {                                                                                 \
      fail_msg("%s failed: %s", #call, error_message());                                           \
      __builtin_unreachable();                                                                     \
    }                                                                                              \
  } while (0)

// Asserts that the last error holds `words`.
void assert_error(const char *words);

// An 8-bit image of random shape, with values below `values`. A voxel copies a neighbour with
// probability `cohesion`, which makes larger regions.
Image *random_image(Random *random, int dimension, size_t longest_side, unsigned values,
                    double cohesion);

bool image_equals(const Image *a, const Image *b);

// Plans and applies at once.
bool map_reduce(Map *map, Reducing how, int i, Dart dart);
