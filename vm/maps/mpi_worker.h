// The work of an MPI rank other than 0, while rank 0 makes a map.
#pragma once

#include "image/image.h"

// Reads the range of slices that rank 0 asks for, and sends it what the map needs of them.
bool mpi_worker_run(const Image *labels);
