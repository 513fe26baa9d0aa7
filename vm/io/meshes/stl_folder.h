// Writing the mesh of a map as a folder with an STL file for each label: LABEL.stl, or
// LABEL_NAME.stl where the label has a name.
#pragma once

#include "mesh/mesh.h"

// File names, one after another, each with its zero byte.
typedef VECTOR(char) FileNames;

// The files appear together or not at all. Label files that an earlier call left there are removed,
// and other files stay. Adds the names of the new files to `written`, in rising order of label.
bool stl_write_folder(const Mesh *mesh, const char *folder, FileNames *written);
