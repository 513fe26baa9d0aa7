// How many separate faces each two regions share.
#pragma once

#include "maps/image_map.h"

// The contacts of the map's regions, with their `faces` filled in. For 2D and 3D maps.
const Contacts *image_map_contacts(ImageMap *map);
