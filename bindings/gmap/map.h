// Maps as Lua values, and the handles into them: darts, cells, regions and the like.
//
// Each handle has its map as its first user value. The map keeps weak tables of its handles, so
// that the same dart, cell or region is the same Lua value.
#pragma once

#include "bindings/core/class.h"
#include "gmap/edit.h"
#include "maps/image_map.h"

// The user values of a map. A family is a table of the maps that link to each other, by address.
enum {
  MAP_DARTS = 1,
  MAP_CELLS,
  MAP_REGIONS,
  MAP_FAMILY,
  MAP_ATTRIBUTES,
  MAP_USER_VALUES = MAP_ATTRIBUTES
};

typedef struct MapObject {
  Map *map;
  bool in_hook;                                    // an attribute's hook is running
  uint32_t cell_dimensions;                        // bit i: some i-cell has had a handle
  uint64_t first_revisions[MAP_MAX_DIMENSION + 2]; // of the i-cells, when the first had one
} MapObject;

// Pushes an empty Map, and returns the slot for the reference that it will own.
Map **push_map(lua_State *L);

// Pushes the Lua value of a map that belongs to the family on top of the stack, in its place.
void push_family_member(lua_State *L, ImageMap *map);

// Pushes the Lua value of a level above or below the map of the handle at `handle`, or of that map.
void push_level(lua_State *L, int handle, ImageMap *level);

// Its darts can be walked, even if that means loading the bit planes of an image on disk.
Map *check_map(lua_State *L, int index);

// These check the type as well, but load nothing: for code that needs no darts of the map.
Map *peek_map(lua_State *L, int index);
ImageMap *peek_image_map(lua_State *L, int index);

// Raises unless the map is that of an image.
ImageMap *as_image_map(lua_State *L, Map *map);

// Reads a level number, 0 by default, and finds that level at or below `map`.
ImageMap *check_lower_level(lua_State *L, int index, ImageMap *map);

// The same at or above `map`, where the top is the default.
ImageMap *check_upper_level(lua_State *L, int index, ImageMap *map);

int check_cell_dimension(lua_State *L, int index, const Map *map);

// What every handle starts with.
typedef struct Handle {
  Map *const *map; // the slot of its map, which is empty once that is collected
  Dart dart;       // NO_DART in a handle that needs none
  uint32_t generation;
  int32_t tag; // the dimension of a cell, the id of a region, or the place of a contact
} Handle;

// Pushes a handle into the map at `map_index`.
void *handle_new(lua_State *L, int map_index, const Class *class, size_t size, Dart dart);

// Raises if the handle's dart was removed.
void *check_handle(lua_State *L, int index, const Class *class);
bool handle_is_live(const Handle *handle);

// Raises unless the handle belongs to `map`.
void *check_handle_of(lua_State *L, int index, const Class *class, const Map *map);

// Pushes the map of a handle, and returns its index.
int push_owner(lua_State *L, int handle);

// The field `map` of any class of handles.
int handle_field_map(lua_State *L);

// Pushes the one handle that has `key` in a table of the map, making it if there is none.
Handle *push_interned(lua_State *L, int map_index, int table, uint64_t key, const Class *class,
                      Dart dart);

// Pushes that table of the map.
void push_handle_table(lua_State *L, int map_index, int table);

Dart check_dart_of(lua_State *L, int index, const Map *map);
void push_dart(lua_State *L, int map_index, Dart dart);

Dart least_dart(lua_State *L, Map *map, int i, Dart dart);

// `least` is the least dart of the cell. One above the map's dimension, it is a component.
void push_cell(lua_State *L, int map_index, int i, Dart least);
void push_cell_of(lua_State *L, int map_index, int i, Dart dart);

// Before an edit deletes a dart by which a cell's handle holds on, gives it another of the cell.
void reanchor_cells(lua_State *L, int map_index, const Edit *edit);

// A cell of `map`, or of any map if that is NULL, and not a component.
const Handle *check_proper_cell(lua_State *L, int index, const Map *map);

typedef struct Region {
  ImageMap *map;
  RegionId id;
} Region;

Region check_region(lua_State *L, int index);
RegionId check_region_of(lua_State *L, int index, const Map *map);
void push_region(lua_State *L, int map_index, RegionId region);

// For a Listing: a dart of the map of the handle at index 1, unless it has been removed.
int push_listed_dart(lua_State *L, uint64_t dart);
