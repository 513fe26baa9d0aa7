// The attributes of an HDF5 dataset, converted to and from JSON for chunked_attributes.h.
#pragma once

#include "io/stores/hdf5_library.h"
#include "io/stores/json_file.h"

// The attributes that name and measure the axes; free them with cJSON_Delete. Invalid ones are left
// out.
cJSON *hdf5_read_attributes(hid_t dataset);
bool hdf5_write_attributes(hid_t dataset, const cJSON *attributes);
