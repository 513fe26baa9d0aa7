// Writing an image's voxels as a stream of bytes, whether the image is lazy or in memory.
#pragma once

#include "image/image.h"
#include "io/files/gzip.h"
#include "io/files/output.h"

// Gives all voxels to `write_bytes`, in order. It cuts them only at multiples of GZIP_PIECE, so
// that a compressed file is the same for any size of batch.
bool voxels_stream(const Image *image, WriteBytes *write_bytes, void *context);

bool voxels_write(const Image *image, Output *output);

// output_write, as a WriteBytes.
bool write_to_output(void *output, const void *bytes, size_t count);
