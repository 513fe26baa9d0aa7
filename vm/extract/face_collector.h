// Collects the faces of a 3D image while it is read.
#pragma once

#include "extract/faces.h"

// Its findings are Faces. It works only among the options of a partition, since fragments of faces
// must be stitched.
extern const Collector face_collector;
