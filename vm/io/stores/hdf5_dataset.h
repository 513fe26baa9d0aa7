// An open HDF5 dataset as a lazy image: its type, its shape, and how it is stored.
#pragma once

#include "io/arrays/read_options.h"
#include "io/files/file.h"
#include "io/stores/hdf5_library.h"

// Takes over `dataset`, and shares the `file` that holds it, if it succeeds.
Image *hdf5_dataset_image(hid_t dataset, File *file, const ReadOptions *options);

// The library shares what it knows of a file among all who have it open. This closes the datasets
// whose files have changed, so that those can be opened afresh.
void hdf5_close_stale(void);
