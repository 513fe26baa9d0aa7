// Reading DICOM RT Structure Sets. The encoding is that of the standard's PS3.5 section 7, and the
// attributes are those of PS3.3 C.8.8.
#pragma once

#include "contours/structure_set.h"

// Whether the first bytes of a file are those of DICOM, of any modality.
bool rtstruct_recognizes(const uint8_t *head, size_t length);
// Takes a whole file. An error gives the cause alone.
bool rtstruct_parse(const uint8_t *bytes, size_t length, StructureSet *set);
