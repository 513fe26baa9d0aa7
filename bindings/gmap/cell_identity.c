// Keeps one Lua value for each cell, also while edits change the darts of the cell.
//
// A handle stores one dart of its cell, at first the least, and the map's table of cells has the
// handle under that dart. If an edit brings a lower dart into the cell, the next look-up finds the
// handle by walking the cell, and enters it under the new least dart too.
#include "bindings/gmap/exports.h"
#include "bindings/gmap/map.h"
#include "gmap/cell.h"
#include "gmap/explicit.h"

static uint64_t cell_key(int i, Dart dart) {
  return dart * (MAP_MAX_DIMENSION + 2) + (uint64_t)i;
}

Dart least_dart(lua_State *L, Map *map, int i, Dart dart) {
  Dart least = NO_DART;
  if (!cell_identify(map, i, dart, &least)) raise_engine_error(L);
  return least;
}

// Pushes and returns the live handle that the table of cells has under a dart. If there is none, it
// pushes nothing and returns NULL.
static Handle *push_known_cell(lua_State *L, Owner owner, int i, Dart dart) {
  if (!handle_table_find(L, handles_of(owner, MAP_CELLS), cell_key(i, dart))) return NULL;
  Handle *handle = object_test(L, -1, &cell_class);
  if (handle == NULL || !handle_is_live(handle)) {
    lua_pop(L, 2);
    return NULL;
  }
  lua_replace(L, -2);
  return handle;
}

// The same for a handle that stores this very dart.
static Handle *push_anchored_cell(lua_State *L, Owner owner, int i, Dart dart) {
  Handle *handle = push_known_cell(L, owner, i, dart);
  if (handle == NULL || handle->dart == dart) return handle;
  lua_pop(L, 1);
  return NULL;
}

// Walks a cell to find a handle from before an edit, and pushes it if there is one.
static bool push_older(lua_State *L, Owner owner, int i, Dart least) {
  const Map *map = owner.object->map;
  Orbit cell = {0};
  const bool ok = orbit_find(&cell, map, cell_involutions(map, i), least);
  bool found = false;
  for (size_t k = 0; ok && !found && k < cell.darts.count; k++)
    found = push_anchored_cell(L, owner, i, cell.darts.items[k]) != NULL;
  orbit_free(&cell);
  if (!ok) raise_engine_error(L);
  return found;
}

int return_cell(lua_State *L, Owner owner, int i, Dart least) {
  MapObject *object = owner.object;
  Map *map = object->map;
  if ((object->cell_dimensions >> i & 1) == 0) object->first_revisions[i] = map->cell_revisions[i];
  object->cell_dimensions |= 1U << i;
  const Handle *known = push_known_cell(L, owner, i, least);
  if (known != NULL && (known->dart == least || least_dart(L, map, i, known->dart) == least))
    return 1;
  const bool reshaped = map->cell_revisions[i] != object->first_revisions[i];
  if (!reshaped || !push_older(L, owner, i, least)) {
    const Handle cell = {&object->map, least, dart_generation(map, least), i};
    handle_copy(L, owner, &cell_class, sizeof cell, cell);
  }
  handle_table_enter(L, handles_of(owner, MAP_CELLS), cell_key(i, least));
  return 1;
}

void push_cell(lua_State *L, int map_index, int i, Dart least) {
  const int top = lua_gettop(L);
  return_cell(L, check_owner(L, lua_absindex(L, map_index)), i, least);
  keep_result(L, top);
}

void push_cell_of(lua_State *L, int map_index, int i, Dart dart) {
  push_cell(L, map_index, i, least_dart(L, check_map(L, map_index), i, dart));
}

void reanchor_cells(lua_State *L, Owner owner, const Edit *edit, uint64_t revision) {
  const uint32_t dimensions = owner.object->cell_dimensions & ~edit->spared;
  if (dimensions == 0 || edit->deleted.count == 0) return;
  FOR_EACH_BIT (rest, dimensions) {
    const int i = (int)word_lowest(rest);
    // Entering a handle can run a finalizer, which can edit the map. The caller then raises.
    for (size_t k = 0; k < edit->deleted.count && edit->map->revision == revision; k++) {
      Handle *handle = push_anchored_cell(L, owner, i, edit->deleted.items[k]);
      if (handle == NULL) continue;
      Dart survivor = NO_DART;
      if (!edit_survivor(edit, i, handle->dart, &survivor)) raise_engine_error(L);
      if (survivor != NO_DART) {
        handle->dart = survivor;
        handle->generation = dart_generation(edit->map, survivor);
        handle_table_enter(L, handles_of(owner, MAP_CELLS), cell_key(i, survivor));
      }
      lua_pop(L, 1);
    }
  }
}
