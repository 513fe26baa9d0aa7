// What two regions of a map share.
#pragma once

#include "bindings/gmap/map.h"

// Methods of Region.
int region_contact(lua_State *L);
int region_contacts(lua_State *L);

// For long tables, without an object for each contact. The first gives an iterator over a, b,
// surfels, area and, in 2D and 3D, faces; in the order of Map:contacts.
int map_contact_values(lua_State *L);
int region_count_neighbors(lua_State *L);
