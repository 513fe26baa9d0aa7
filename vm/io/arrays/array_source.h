// Reading an Array from its file, as a lazy image.
//
// A file may keep its axes in any order, and interleave its channels. So the slices that are asked
// for need not be one range of bytes. They are always a *box*: along each stored axis, a number of
// voxels that lie a fixed *stride* apart in the file and a fixed *step* apart in the image.
//
// The box is cut into *pieces*, each of which spans at most 4 MiB of the file. A piece is read with
// one call, and then rearranged into the image; if strides and steps agree, it is read straight
// into place. Pieces are numbered in the order of the file, so a compressed file is read forwards
// within a box. An uncompressed file is read on all threads.
#pragma once

#include "io/arrays/array.h"
#include "io/files/input.h"

// The image of a prepared array that starts `offset` bytes into `input`. It is lazy, except for a
// pipe, and for a compressed file that each slab would have to unpack in full.
Image *array_open(const Array *array, Input *input, uint64_t offset);

// The image, in memory, of a prepared array whose stored bytes are in memory.
Image *array_arrange(const Array *array, const void *bytes);
