// Carries the attributes of a map through its edits and copies. stdlib/gmap/attribute.lua holds the
// values, each under the least dart of its cell. A hook is a script's function that merges the
// values of two cells, or splits one.
#pragma once

#include "bindings/gmap/map.h"

bool has_attributes(lua_State *L, int map_index);

// Tells where the stack holds what an edit will do to the attributes.
typedef struct AttributeChanges {
  int top;     // of the stack below them
  bool spared; // the edit moves no value, and at most drops those of the cell that it deletes
} AttributeChanges;

// Runs the hooks for an edit that is planned, and pushes the changes to the attributes.
AttributeChanges prepare_attributes(lua_State *L, Owner owner, const Edit *edit);

// Stores those changes and pops them. Call it once the edit is applied.
void update_attributes(lua_State *L, AttributeChanges changes, const Edit *edit);

// Pushes an editable copy of a map, or its dual, with its attributes. Each of `darts` is replaced
// by the same dart of the copy.
void push_copy(lua_State *L, int map_index, bool dual, IndexList *darts);
