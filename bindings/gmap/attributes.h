// Where edits and copies meet the attributes, which stdlib/gmap/attribute.lua keeps by least dart.
#pragma once

#include "gmap/edit.h"

#include <lua.h>

bool has_attributes(lua_State *L, int map_index);

// Runs the hooks that an edit calls for, and pushes their results.
void push_attribute_changes(lua_State *L, int map_index, const Edit *edit);

// Stores those, once the edit is made.
void store_attribute_changes(lua_State *L);

// Pushes an editable copy of a map, or its dual, with its attributes. `darts` follow into it.
void push_copy(lua_State *L, int map_index, bool dual, IndexList *darts);
