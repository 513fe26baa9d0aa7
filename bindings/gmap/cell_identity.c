// Keeps one Lua value for each cell, also while edits change the darts of the cell.
//
// A handle stores one dart of its cell, at first the least, and the map's table of cells has the
// handle under that dart. If an edit brings a lower dart into the cell, the next look-up finds the
// handle by walking the cell, and enters it under the new least dart too.
#include "bindings/gmap/exports.h"
#include "bindings/gmap/map.h"
#include "gmap/cell.h"
#include "gmap/explicit.h"

static lua_Integer cell_key(int i, Dart dart) {
  const uint64_t key = dart * (MAP_MAX_DIMENSION + 2) + (uint64_t)i;
  return (lua_Integer)key;
}

Dart least_dart(lua_State *L, Map *map, int i, Dart dart) {
  Dart least = NO_DART;
  if (!cell_identify(map, i, dart, &least)) raise_engine_error(L);
  return least;
}

// Pushes what the table of cells, on top of the stack, has under a dart. Returns it if it is a live
// handle, and else NULL.
static Handle *push_known_cell(lua_State *L, int i, Dart dart) {
  lua_rawgeti(L, -1, cell_key(i, dart));
  Handle *handle = object_test(L, -1, &cell_class);
  return handle != NULL && handle_is_live(handle) ? handle : NULL;
}

// Walks a cell to find a handle from before an edit, and returns the dart of that handle, or
// NO_DART. The table of cells is on top of the stack.
static Dart find_older(lua_State *L, const Map *map, int i, Dart least) {
  Orbit cell = {0};
  const bool ok = orbit_add(&cell, map, cell_involutions(map, i), least);
  Dart found = NO_DART;
  for (size_t k = 0; ok && found == NO_DART && k < cell.darts.count; k++) {
    const Handle *handle = push_known_cell(L, i, cell.darts.items[k]);
    if (handle != NULL && handle->dart == cell.darts.items[k]) found = handle->dart;
    lua_pop(L, 1);
  }
  orbit_free(&cell);
  if (!ok) raise_engine_error(L);
  return found;
}

void push_cell(lua_State *L, int map_index, int i, Dart least) {
  map_index = lua_absindex(L, map_index);
  Map *map = check_map(L, map_index);
  MapObject *object = object_check(L, map_index, &map_class);
  if ((object->cell_dimensions >> i & 1) == 0) object->first_revisions[i] = map->cell_revisions[i];
  object->cell_dimensions |= 1U << i;
  push_handle_table(L, map_index, MAP_CELLS);
  const Handle *known = push_known_cell(L, i, least);
  if (known == NULL || (known->dart != least && least_dart(L, map, i, known->dart) != least)) {
    lua_pop(L, 1);
    const bool reshaped = map->cell_revisions[i] != object->first_revisions[i];
    const Dart older = reshaped ? find_older(L, map, i, least) : NO_DART;
    if (older != NO_DART) {
      push_known_cell(L, i, older);
    } else {
      ((Handle *)handle_new(L, map_index, &cell_class, sizeof(Handle), least))->tag = i;
    }
    lua_pushvalue(L, -1);
    lua_rawseti(L, -3, cell_key(i, least));
  }
  lua_replace(L, -2);
}

void push_cell_of(lua_State *L, int map_index, int i, Dart dart) {
  push_cell(L, map_index, i, least_dart(L, check_map(L, map_index), i, dart));
}

void reanchor_cells(lua_State *L, int map_index, const Edit *edit) {
  const MapObject *object = object_check(L, map_index, &map_class);
  const uint32_t dimensions = object->cell_dimensions & ~edit->spared;
  if (dimensions == 0 || edit->deleted.count == 0) return;
  push_handle_table(L, map_index, MAP_CELLS);
  FOR_EACH_BIT (rest, dimensions) {
    const int i = (int)word_lowest(rest);
    for (size_t k = 0; k < edit->deleted.count; k++) {
      Handle *handle = push_known_cell(L, i, edit->deleted.items[k]);
      Dart survivor = NO_DART;
      if (handle != NULL && handle->dart == edit->deleted.items[k] &&
          !edit_survivor(edit, i, handle->dart, &survivor)) {
        raise_engine_error(L);
      }
      if (survivor == NO_DART) {
        lua_pop(L, 1);
        continue;
      }
      handle->dart = survivor;
      handle->generation = dart_generation(edit->map, survivor);
      lua_rawseti(L, -2, cell_key(i, survivor));
    }
  }
  lua_pop(L, 1);
}
