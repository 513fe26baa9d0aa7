// What a NIfTI header means. Every version is handled as NIfTI-2, whose fields are the widest.
#pragma once

#include "io/arrays/array.h"

#include <nifti2_io.h>

typedef struct NiftiHeader {
  nifti_2_header fields;
  const char *standard; // "NIfTI-1", "NIfTI-2" or "Analyze 7.5"
  bool swapped;         // the file has the other byte order
  bool paired;          // the voxels are in a file of their own
} NiftiHeader;

// A header as it is stored, and the four zero bytes that say that no extension follows.
typedef struct NiftiBytes {
  uint8_t bytes[sizeof(nifti_2_header) + 4];
  size_t length;
} NiftiBytes;

// 1 or 2, by the header's first field; 0 if these bytes start no header.
int nifti_stored_version(const uint8_t *bytes, size_t length);

bool nifti_header_parse(const uint8_t *bytes, size_t length, NiftiHeader *header);

// Fills in the axes, type and geometry of the voxels.
bool nifti_header_layout(const NiftiHeader *header, Array *layout);

// The header for an image: NIfTI-1 where that can describe it, and else NIfTI-2.
NiftiBytes nifti_header_store(const Image *image, bool paired);
