// An array as a file lays it out, and the image that one of its channels makes.
#pragma once

#include "io/arrays/read_options.h"
#include "io/files/input.h"

enum { ARRAY_MAX_RANK = IMAGE_MAX_DIMENSION + 1, CHANNEL_AXIS = -1 };

#define HOST_BIG_ENDIAN (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

// Booleans are stored as uint8, and half floats as uint16.
typedef enum ArrayCoding { CODING_PLAIN, CODING_BOOLEAN, CODING_HALF } ArrayCoding;

typedef struct Array {
  int rank;
  size_t lengths[ARRAY_MAX_RANK]; // the fastest first
  int axes[ARRAY_MAX_RANK];       // the image's axis for each, or CHANNEL_AXIS
  const char *channel_names;      // may be NULL
  PixelType type;
  ArrayCoding coding;
  bool big_endian;
  Geometry geometry;
  // Set by array_prepare.
  size_t channel, count, bytes;
  bool reads_all;
} Array;

// Adds the next slower axis. There must be room.
void array_add_axis(Array *array, size_t length, int axis);

// Checks the lengths and the choice of channel.
bool array_prepare(Array *array, const ReadOptions *options);

// Multiplies a count of stored values by an axis, within the limit on voxels.
bool array_count_axis(size_t length, size_t *count);

void swap_bytes(void *values, size_t count, size_t width);
float float_from_half(uint16_t half);
// Turns stored values of `width` bytes into voxels, in place. Half floats need twice the room.
void array_decode(void *values, size_t count, size_t width, ArrayCoding coding, bool big_endian);
// Copies `count` values of `width` bytes, which lie so many bytes apart on each side.
void copy_row(uint8_t *to, size_t to_step, const uint8_t *from, size_t from_step, size_t count,
              size_t width);

// Turns the first `count` directions, of any length, into unit vectors, and completes them to
// three.
bool geometry_complete(Geometry *geometry, int count);

// Reverses a world coordinate; 0 and 1 together convert between LPS and RAS.
void geometry_mirror(Geometry *geometry, int coordinate);
