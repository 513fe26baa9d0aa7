// How a file lays out its voxels, as the header of most formats states it: the axes, the type and
// the byte order. A reader fills in an Array, calls array_prepare, and gives it to array_source.h,
// which makes an image of one channel.
//
// The helpers at the end decode stored values, and complete a geometry.
#pragma once

#include "io/arrays/read_options.h"
#include "io/files/input.h"

enum { ARRAY_MAX_RANK = IMAGE_MAX_DIMENSION + 1 };

#define HOST_BIG_ENDIAN (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

// Stored values that are no pixel type. The Array has the type uint8 for booleans, and uint16 for
// half floats.
typedef enum ArrayCoding { CODING_PLAIN, CODING_BOOLEAN, CODING_HALF } ArrayCoding;

typedef struct Array {
  int rank;
  size_t lengths[ARRAY_MAX_RANK]; // the fastest first
  int axes[ARRAY_MAX_RANK];       // as the file states them: an axis of the image, or CHANNEL_AXIS
  const char *channel_names;      // may be NULL
  PixelType type;
  ArrayCoding coding;
  bool big_endian;
  bool fortran; // the user sees the axes the other way round, the fastest first, and names them so
  Geometry geometry;
  // Set by array_prepare.
  int named_axes[ARRAY_MAX_RANK]; // `axes`, after the user's option of that name
  size_t channel;                 // the one to read
  size_t count, bytes;            // of the stored values, in all channels
  bool reads_all;                 // as in ReadOptions
} Array;

// Adds the next slower axis. There must be room.
void array_add_axis(Array *array, size_t length, int axis);

// Checks the lengths and the options `axes`, `channel` and `series`, and sets the last fields. The
// geometry may be filled in later, and is always that of the axes as the file states them.
bool array_prepare(Array *array, const ReadOptions *options);

// Multiplies `count` by the length of an axis. Fails if that is 0, or gives too many voxels.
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
