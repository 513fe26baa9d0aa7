// Carries the attributes of a map through its edits and copies. stdlib/gmap/attribute.lua holds the
// values, each under the least dart of its cell. A hook is a script's function that merges the
// values of two cells, or splits one.
#pragma once

#include "gmap/edit.h"

#include <lua.h>

bool has_attributes(lua_State *L, int map_index);

// Runs the hooks for an edit that is planned, and pushes the list of changes to the attributes.
void push_attribute_changes(lua_State *L, int map_index, const Edit *edit);

// Stores the list of changes on top of the stack. Call it once the edit is applied.
void store_attribute_changes(lua_State *L);

// Pushes an editable copy of a map, or its dual, with its attributes. Each of `darts` is replaced
// by the same dart of the copy.
void push_copy(lua_State *L, int map_index, bool dual, IndexList *darts);
