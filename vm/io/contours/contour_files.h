// Reading contours from CSV or DICOM RTSTRUCT. A *structure* is a named set of contours, such as
// one organ.
#pragma once

#include <stdbool.h>

typedef struct StructureSet StructureSet;

// Fills a zeroed set, which must be freed in any case. It knows the format by the content, and
// gives at least one structure, each with a contour.
bool structures_read(const char *path, StructureSet *set);

// Whether a file is DICOM by its content, or DICOM or CSV by its name.
bool structures_recognized(const char *path);
