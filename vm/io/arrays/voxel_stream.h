// An image's voxels as bytes for a writer, wherever the image is.
#pragma once

#include "image/image.h"
#include "io/files/gzip.h"
#include "io/files/output.h"

// Cuts them only where gzip would, so that a file does not depend on the batches.
bool voxels_stream(const Image *image, WriteBytes *write_bytes, void *context);

bool voxels_write(const Image *image, Output *output);

// output_write, as a write_bytes.
bool write_to_output(void *output, const void *bytes, size_t count);
