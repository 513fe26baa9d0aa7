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

// The image of a prepared array that starts `offset` bytes into `input`. It has a source, unless
// that would have to go back in a pipe, or unpack all of the file for each slab.
Image *array_open(const Array *array, Input *input, uint64_t offset);

// The image, in memory, of a prepared array whose bytes are there too.
Image *array_arrange(const Array *array, const void *bytes);
