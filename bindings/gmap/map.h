// Maps as Lua values, and their handles. A handle is a Lua object that stands for a part of a map,
// such as a dart, a cell or a region.
//
// Each handle has its map as its first user value, which keeps the map alive. The map keeps weak
// tables of its handles, so that the same dart, cell or region is always the same Lua value.
#pragma once

#include "bindings/core/class.h"
#include "gmap/edit.h"
#include "maps/image_map.h"

// The user values of a Map. Maps that are levels of one another share one table, their family,
// which has the Lua value of each under the address of the engine's map.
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
  uint64_t first_revisions[MAP_MAX_DIMENSION + 2]; // of the i-cells, when the first got a handle
} MapObject;

// Pushes an empty Map, and returns the slot for the reference that it will own.
Map **push_map(lua_State *L);

// Replaces the family on top of the stack by the Lua value of `map`, which is made if the family
// has none yet.
void push_family_member(lua_State *L, ImageMap *map);

// Pushes the Lua value of `level`, which must be in the family of the map of the handle at
// `handle`.
void push_level(lua_State *L, int handle, ImageMap *level);

// The Map at `index`, ready for its darts to be walked. For an image on disk, this loads the bit
// planes from which the involutions are computed.
Map *check_map(lua_State *L, int index);

// These check the type as well, but load nothing: for code that needs no darts of the map.
Map *peek_map(lua_State *L, int index);
ImageMap *peek_image_map(lua_State *L, int index);

// Raises unless the map is that of an image.
ImageMap *as_image_map(lua_State *L, Map *map);

// Reads a level number, 0 by default, and finds that level at or below `map`.
ImageMap *check_lower_level(lua_State *L, int index, ImageMap *map);

// Reads a level number, the top by default, and finds that level at or above `map`.
ImageMap *check_upper_level(lua_State *L, int index, ImageMap *map);

int check_cell_dimension(lua_State *L, int index, const Map *map);

// What every handle starts with.
typedef struct Handle {
  Map *const *map;     // points into the MapObject, and so to NULL once the map is collected
  Dart dart;           // NO_DART in a handle that needs none
  uint32_t generation; // of the dart, which changes when the dart is removed
  int32_t tag;         // the dimension of a cell, the id of a region, or the place of a contact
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

// Pushes the handle that a weak table of the map has under `key`, and makes it if there is none.
// `table` is one of the user values of a map, such as MAP_DARTS.
Handle *push_interned(lua_State *L, int map_index, int table, uint64_t key, const Class *class,
                      Dart dart);

// Pushes the weak table that is the user value `table` of the map, and makes it on first use.
void push_handle_table(lua_State *L, int map_index, int table);

Dart check_dart_of(lua_State *L, int index, const Map *map);
void push_dart(lua_State *L, int map_index, Dart dart);

Dart least_dart(lua_State *L, Map *map, int i, Dart dart);

// Pushes the i-cell whose least dart is `least`. If i is the dimension of the map plus 1, the cell
// is a connected component.
void push_cell(lua_State *L, int map_index, int i, Dart least);
// The same for any dart of the cell.
void push_cell_of(lua_State *L, int map_index, int i, Dart dart);

// Call this before an edit is applied. If the edit deletes the dart that the handle of a cell
// stores, the handle gets another dart of that cell.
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
