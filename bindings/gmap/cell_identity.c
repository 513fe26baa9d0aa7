// Keeps one Lua value for each cell, also while edits change the darts of the cell.
//
// A handle stores one dart of its cell, its anchor, and the map's table of cells has the handle
// under that dart. Walks and edits of the cell start at the anchor, so the anchor decides the order
// in which darts are deleted and reused. A look-up therefore always gives a handle that is anchored
// at the cell's least dart: if an edit has brought a lower dart into the cell, the look-up walks
// the cell to the first anchor, and moves that anchor.
//
// No choice here may depend on whether the collector has taken a handle that the script dropped. So
// an editable map has a bit for each anchor, which stays and moves whether its handle lives or not.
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

static uint64_t anchor_bit(const MapObject *object, int i, Dart dart) {
  return dart * (uint64_t)(object->map->dimension + 2) + (uint64_t)i;
}

static bool is_anchor(const MapObject *object, int i, Dart dart) {
  const uint64_t bit = anchor_bit(object, i, dart);
  return bit / 64 < object->anchors.count && bits_get(object->anchors.items, bit);
}

static void add_anchor(lua_State *L, MapObject *object, int i, Dart dart) {
  const uint64_t bit = anchor_bit(object, i, dart);
  while (object->anchors.count <= bit / 64) {
    if (!VECTOR_PUSH(&object->anchors, 0)) raise_engine_error(L);
  }
  object->anchors.items[bit / 64] |= UINT64_C(1) << bit % 64;
}

static void remove_anchor(MapObject *object, int i, Dart dart) {
  const uint64_t bit = anchor_bit(object, i, dart);
  if (is_anchor(object, i, dart)) object->anchors.items[bit / 64] &= ~(UINT64_C(1) << bit % 64);
}

// Pushes and returns the live handle that is anchored at a dart. If there is none, it pushes
// nothing and returns NULL.
static Handle *push_anchored_cell(lua_State *L, Owner owner, int i, Dart dart) {
  if (!handle_table_find(L, handles_of(owner, MAP_CELLS), cell_key(i, dart))) return NULL;
  Handle *handle = object_test(L, -1, &cell_class);
  if (handle == NULL || handle->dart != dart || !handle_is_live(handle)) {
    lua_pop(L, 2);
    return NULL;
  }
  lua_replace(L, -2);
  return handle;
}

// The table of cells has room for one handle under each dart. A handle whose anchor moves to that
// of another becomes an alias: it loses its dart, and from then on stands for the other handle. The
// registry has, under this key, a table with weak keys that gives the other handle of each alias.
static const char aliases;

Handle *test_cell(lua_State *L, int index) {
  Handle *handle = object_test(L, index, &cell_class);
  if (handle == NULL || handle->dart != NO_DART) return handle;
  const int top = lua_gettop(L);
  lua_pushvalue(L, index);
  lua_rawgetp(L, LUA_REGISTRYINDEX, &aliases);
  lua_pushvalue(L, top + 1);
  while (handle->dart == NO_DART) {
    lua_rawget(L, top + 2);
    handle = object_check(L, -1, &cell_class);
  }
  lua_pushvalue(L, top + 1);
  lua_insert(L, -2);
  lua_rawset(L, top + 2); // which shortens a chain of aliases
  lua_settop(L, top);
  return handle;
}

static void prepare_aliases(lua_State *L) {
  if (lua_rawgetp(L, LUA_REGISTRYINDEX, &aliases) == LUA_TNIL) {
    lua_newtable(L);
    lua_newtable(L);
    lua_pushliteral(L, "k");
    lua_setfield(L, -2, "__mode");
    lua_setmetatable(L, -2);
    lua_rawsetp(L, LUA_REGISTRYINDEX, &aliases);
  }
  lua_pop(L, 1);
}

// Moves an anchor to another dart of its cell, with its handle if that lives.
static void move_anchor(lua_State *L, Owner owner, int i, Dart from, Dart to) {
  const int top = lua_gettop(L);
  add_anchor(L, owner.object, i, to);
  Handle *handle = push_anchored_cell(L, owner, i, from);
  if (handle != NULL && push_anchored_cell(L, owner, i, to) != NULL) {
    lua_rawgetp(L, LUA_REGISTRYINDEX, &aliases);
    lua_insert(L, top + 1);
    lua_rawset(L, top + 1);
    handle->dart = NO_DART;
    handle->generation = 1; // which NO_DART never has, so that the handle is not live
  } else if (handle != NULL) {
    const uint32_t generation = dart_generation(owner.object->map, to);
    handle_table_enter(L, handles_of(owner, MAP_CELLS), cell_key(i, to));
    handle->dart = to;
    handle->generation = generation;
  }
  remove_anchor(owner.object, i, from);
  lua_settop(L, top);
}

// The first anchor on a walk of the cell, or NO_DART.
static Dart find_anchor(lua_State *L, const MapObject *object, int i, Dart least) {
  Orbit cell = {0};
  const bool ok = orbit_find(&cell, object->map, cell_involutions(object->map, i), least);
  Dart found = NO_DART;
  for (size_t k = 0; ok && found == NO_DART && k < cell.darts.count; k++) {
    if (is_anchor(object, i, cell.darts.items[k])) found = cell.darts.items[k];
  }
  orbit_free(&cell);
  if (!ok) raise_engine_error(L);
  return found;
}

int return_cell(lua_State *L, Owner owner, int i, Dart least) {
  MapObject *object = owner.object;
  const Map *map = object->map;
  const Handle cell = {&object->map, least, dart_generation(map, least), i};
  if ((object->cell_dimensions >> i & 1) == 0) {
    object->first_revisions[i] = map->cell_revisions[i];
    prepare_aliases(L);
    object->cell_dimensions |= 1U << i;
  }
  if (map_is_editable(map) && !is_anchor(object, i, least)) {
    const bool reshaped = map->cell_revisions[i] != object->first_revisions[i];
    const Dart older = reshaped ? find_anchor(L, object, i, least) : NO_DART;
    if (older != NO_DART) move_anchor(L, owner, i, older, least);
    add_anchor(L, object, i, least);
  }
  if (push_anchored_cell(L, owner, i, least) != NULL) return 1;
  handle_copy(L, owner, &cell_class, sizeof cell, cell);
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
  FOR_EACH_BIT (rest, owner.object->cell_dimensions) {
    const int i = (int)word_lowest(rest);
    // A dart number that is used again can still have the bit of a cell that went as a whole.
    for (size_t k = 0; k < edit->added.count && edit->map->revision == revision; k++)
      remove_anchor(owner.object, i, edit->added.items[k]);
    if ((edit->spared >> i & 1) != 0) continue;
    // Entering a handle can run a finalizer, which can edit the map. The caller then raises.
    for (size_t k = 0; k < edit->deleted.count && edit->map->revision == revision; k++) {
      const Dart dart = edit->deleted.items[k];
      if (!is_anchor(owner.object, i, dart)) continue;
      Dart survivor = NO_DART;
      if (!edit_survivor(edit, i, dart, &survivor)) raise_engine_error(L);
      if (survivor != NO_DART) move_anchor(L, owner, i, dart, survivor);
    }
  }
}
