// Maps as Lua values, and their handles. A handle is a Lua object that stands for a part of a map,
// such as a dart, a cell or a region.
//
// Each handle has its map as its first user value, which keeps the map alive. The map keeps weak
// tables of its handles, so that the same dart, cell or region is always the same Lua value.
#pragma once

#include "bindings/core/class.h"
#include "bindings/gmap/handle_table.h"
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
  MAP_SPARE_EDIT,
  MAP_USER_VALUES = MAP_SPARE_EDIT
};

typedef struct MapObject {
  Map *map;
  Map *deferred;            // what `map` was before its darts were built, or NULL
  bool attributed;          // it has a table of attributes
  bool in_hook;             // an attribute's hook is running
  uint32_t handles_made;    // may wrap round
  uint32_t cell_dimensions; // bit i: some i-cell has had a handle
  uint64_t first_revisions[MAP_MAX_DIMENSION + 2]; // of the i-cells, when the first got a handle
  IndexList anchors;                               // bits, which gmap/cell_identity.c describes
  HandleTable tables[MAP_REGIONS];                 // for the user values MAP_DARTS to MAP_REGIONS
} MapObject;

// A Map that has been checked, and its absolute index or upvalue index. One check serves a whole
// call, since the collector releases nothing that is on the stack.
typedef struct Owner {
  MapObject *object;
  int index;
} Owner;

// As check_map.
Owner check_owner(lua_State *L, int index);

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

// All those build the darts of a deferred level (pyramid/deferred.h). The next two do not, and so
// are for code that reads only the dimension, the segmentation and the numbers of the levels.
Map *peek_deferred_map(lua_State *L, int index);
ImageMap *peek_regions(lua_State *L, int index);

// The key under which its family has a level.
static inline const void *family_key(const ImageMap *level) {
  // An odd number is the address of no level.
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  return level->serial != 0 ? (const void *)(uintptr_t)(2 * level->serial + 1) : level;
}

// Raises unless the map is that of an image.
ImageMap *as_image_map(lua_State *L, Map *map);

// As the last two, for code that needs no voxels: they also take a level of a pyramid on a map.
ImageMap *as_region_map(lua_State *L, Map *map);
ImageMap *peek_region_map(lua_State *L, int index);

// Reads a level number, 0 by default, and finds that level at or below `map`.
ImageMap *check_lower_level(lua_State *L, int index, ImageMap *map);

// Reads a level number, the top by default, and finds that level at or above `map`.
ImageMap *check_upper_level(lua_State *L, int index, ImageMap *map);

int check_cell_dimension(lua_State *L, int index, const Map *map);

// Drops the values between `top` and the value on top of the stack.
static inline void keep_result(lua_State *L, int top) {
  lua_copy(L, -1, top + 1);
  lua_settop(L, top + 1);
}

// What every handle starts with.
typedef struct Handle {
  Map *const *map;     // points into the MapObject, and so to NULL once the map is collected
  Dart dart;           // NO_DART in a handle that needs none
  uint32_t generation; // of the dart, which changes when the dart is removed
  int32_t tag;         // the dimension of a cell, the id of a region, or the place of a contact
} Handle;

// Pushes a handle into the map at `map_index`.
void *handle_new(lua_State *L, int map_index, const Class *class, size_t size, Dart dart);

// Pushes a new handle of `size` bytes, which starts as a copy of `handle`.
Handle *handle_copy(lua_State *L, Owner owner, const Class *class, size_t size, Handle handle);

// Raises if the handle's dart was removed.
void *check_handle(lua_State *L, int index, const Class *class);
bool handle_is_live(const Handle *handle);

// Raises unless the handle belongs to `map`.
void *check_handle_of(lua_State *L, int index, const Class *class, const Map *map);

// Pushes the map of a handle, and returns its index.
int push_owner(lua_State *L, int handle);

// The same for the handle `self` at index 1, which has been checked.
static inline Owner push_owner_of(lua_State *L, const Handle *self) {
  return (Owner){(MapObject *)self->map, push_owner(L, 1)};
}

// The field `map` of any class of handles.
int handle_field_map(lua_State *L);

// Pushes the handle that a weak table of the map has under `key`, and makes it if there is none.
// `table` is one of the user values of a map, such as MAP_DARTS.
Handle *push_interned(lua_State *L, int map_index, int table, uint64_t key, const Class *class,
                      Dart dart);

// The table of handles whose list is the user value `table` of the map.
static inline HandleList handles_of(Owner owner, int table) {
  return (HandleList){&owner.object->tables[table - MAP_DARTS], owner.index, table};
}

Dart check_dart_of(lua_State *L, int index, const Map *map);
void push_dart(lua_State *L, int map_index, Dart dart);

// As push_dart, for the end of a method: it may leave other values below the dart, and returns 1.
int return_dart(lua_State *L, Owner owner, Dart dart);

Dart least_dart(lua_State *L, Map *map, int i, Dart dart);

// Pushes the i-cell whose least dart is `least`. If i is the dimension of the map plus 1, the cell
// is a connected component.
void push_cell(lua_State *L, int map_index, int i, Dart least);
// The same for any dart of the cell.
void push_cell_of(lua_State *L, int map_index, int i, Dart dart);

// As push_cell, for the end of a method: it may leave other values below the cell, and returns 1.
int return_cell(lua_State *L, Owner owner, int i, Dart least);

// Call this before an edit is applied. If the edit deletes the dart that the handle of a cell
// stores, the handle gets another dart of that cell. It stops if the map is not at `revision`.
void reanchor_cells(lua_State *L, Owner owner, const Edit *edit, uint64_t revision);

// The handle that stands for the cell at `index`, live or not. NULL if the value is no cell.
Handle *test_cell(lua_State *L, int index);

// A cell of `map`, or of any map if that is NULL, and not a component.
const Handle *check_proper_cell(lua_State *L, int index, const Map *map);

typedef struct Region {
  ImageMap *map;
  RegionId id;
} Region;

// Raises unless the region is of the map of an image.
Region check_region(lua_State *L, int index);

// For code that needs no voxels: it also takes a region of a pyramid on a map.
Region check_general_region(lua_State *L, int index);

// As that, but the map may be a deferred level: see peek_regions. The second one needs an image.
Region peek_region(lua_State *L, int index);
Region peek_image_region(lua_State *L, int index);

RegionId check_region_of(lua_State *L, int index, const Map *map);
void push_region(lua_State *L, int map_index, RegionId region);

// For a Listing: a dart of the map of the handle at index 1, unless it has been removed.
int push_listed_dart(lua_State *L, uint64_t dart);
