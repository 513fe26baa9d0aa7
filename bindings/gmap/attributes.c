#include "bindings/gmap/attributes.h"

#include "bindings/core/arguments.h"
#include "bindings/core/callbacks.h"
#include "bindings/core/query.h"
#include "bindings/gmap/exports.h"
#include "bindings/gmap/map.h"
#include "gmap/explicit.h"

bool has_attributes(lua_State *L, int map_index) {
  return ((const MapObject *)object_check(L, map_index, &map_class))->attributed;
}

// transitions(i) gives the lists of edit_transitions.
static int list_transitions(lua_State *L) {
  IndexList *before = push_index_list(L);
  IndexList *after = push_index_list(L);
  const Edit *edit = lua_touserdata(L, lua_upvalueindex(1));
  if (edit == NULL) raise_error(L, "this edit is over");
  engine_check(L, edit_transitions(edit, check_cell_dimension(L, 1, edit->map), before, after));
  push_integers(L, before->items, before->count);
  push_integers(L, after->items, after->count);
  return 2;
}

// If the edit spares the dimensions of all attributes, no value moves and no hook runs. Then this
// pushes the table of values of each attribute, and returns true.
static bool push_spared_values(lua_State *L, int map_index, const Edit *edit) {
  const int top = lua_gettop(L);
  lua_getiuservalue(L, map_index, MAP_ATTRIBUTES);
  bool spared = push_option(L, top + 1, "states") && lua_istable(L, -1);
  for (lua_Integer k = 1; spared && lua_rawgeti(L, top + 2, k) != LUA_TNIL; k++) {
    const int state = lua_gettop(L);
    const lua_Integer i = push_option(L, state, "dimension") ? lua_tointeger(L, -1) : -1;
    spared = i >= 0 && i <= edit->map->dimension && (edit->spared >> i & 1) != 0 &&
             push_option(L, state, "values") && lua_checkstack(L, LUA_MINSTACK) != 0;
    keep_result(L, state - 1);
  }
  lua_settop(L, spared ? -2 : top);
  return spared;
}

static void push_attribute_changes(lua_State *L, int map_index, const Edit *edit) {
  MapObject *object = object_check(L, map_index, &map_class);
  lua_pushlightuserdata(L, (void *)edit);
  lua_pushcclosure(L, list_transitions, 1);
  push_callback(L, CALLBACK_ATTRIBUTE_CHANGES);
  lua_pushvalue(L, map_index);
  lua_pushvalue(L, -3);
  object->in_hook = true;
  const int status = lua_pcall(L, 2, 1, 0);
  object->in_hook = false;
  lua_pushnil(L);
  lua_setupvalue(L, -3, 1); // the function may outlive the edit
  if (status != LUA_OK) lua_error(L);
  check_list(L, -1, "the changes of the attributes");
}

AttributeChanges prepare_attributes(lua_State *L, Owner owner, const Edit *edit) {
  if (owner.object->in_hook) raise_error(L, "a hook cannot edit the map whose edit called it");
  const int top = lua_gettop(L);
  const bool spared = push_spared_values(L, owner.index, edit);
  if (!spared) push_attribute_changes(L, owner.index, edit);
  return (AttributeChanges){top, spared};
}

static void forget_deleted_cell(lua_State *L, int first, const Edit *edit) {
  if (edit->deleted.count == 0) return;
  const lua_Integer cell = (lua_Integer)index_list_least(&edit->deleted);
  for (int values = lua_gettop(L); values >= first; values--) {
    if (!lua_istable(L, values)) continue;
    const bool present = lua_rawgeti(L, values, cell) != LUA_TNIL;
    lua_pop(L, 1);
    if (!present) continue;
    lua_pushnil(L);
    lua_rawseti(L, values, cell);
  }
}

static void store_changes(lua_State *L) {
  const int changes = lua_gettop(L);
  for (lua_Integer k = 1; lua_rawgeti(L, changes, k) == LUA_TTABLE; k += 3) {
    lua_rawgeti(L, changes, k + 1);
    lua_rawgeti(L, changes, k + 2);
    lua_rawset(L, -3);
    lua_pop(L, 1);
  }
}

// This is C, because Ctrl-C could stop Lua code between the edit and the update of its attributes.
void update_attributes(lua_State *L, AttributeChanges changes, const Edit *edit) {
  if (changes.spared) {
    forget_deleted_cell(L, changes.top + 3, edit); // after the map's table and its `states`
  } else {
    store_changes(L);
  }
  lua_settop(L, changes.top);
}

void push_copy(lua_State *L, int map_index, bool dual, IndexList *darts) {
  const int top = lua_gettop(L);
  Map **slot = push_map(L);
  const size_t given = darts->count;
  push_callback(L, CALLBACK_COPY_ATTRIBUTES);
  lua_pushvalue(L, map_index);
  lua_pushvalue(L, top + 1);
  lua_pushboolean(L, dual);
  push_callback(L, CALLBACK_ATTRIBUTE_KEYS);
  lua_pushvalue(L, map_index);
  lua_call(L, 1, 1);
  const Map *map = check_map(L, map_index);
  for (lua_Integer k = 1; lua_geti(L, -1, k) != LUA_TNIL; k++, lua_pop(L, 1)) {
    if (!VECTOR_PUSH(darts, (Dart)lua_tointeger(L, -1))) raise_engine_error(L);
  }
  lua_pop(L, 1);
  for (size_t k = 0; k < darts->count; k++) {
    if (!map_has(map, darts->items[k])) raise_error(L, "the map was edited while it was copied");
  }
  *slot = map_copy_following(map, darts);
  if (*slot != NULL && dual) explicit_dualize(*slot);
  engine_check(L, *slot != NULL);
  push_integers(L, darts->count > given ? darts->items + given : NULL, darts->count - given);
  darts->count = given;
  lua_call(L, 5, 0);
}

// attribute_table(map [, create]) gives the table in which the map keeps its attributes.
int native_attribute_table(lua_State *L) {
  peek_deferred_map(L, 1);
  const bool create = lua_toboolean(L, 2);
  if (lua_getiuservalue(L, 1, MAP_ATTRIBUTES) == LUA_TTABLE || !create) return 1;
  lua_newtable(L);
  lua_pushvalue(L, -1);
  lua_setiuservalue(L, 1, MAP_ATTRIBUTES);
  ((MapObject *)object_check(L, 1, &map_class))->attributed = true;
  return 1;
}

// attribute_key(map, i, cell or dart) gives the least dart of that i-cell.
int native_attribute_key(lua_State *L) {
  Map *map = check_map(L, 1);
  const int i = check_cell_dimension(L, 2, map);
  const bool of_dart = object_test(L, 3, &dart_class) != NULL;
  const Handle *handle =
      of_dart ? check_handle_of(L, 3, &dart_class, map) : check_proper_cell(L, 3, map);
  if (!of_dart && handle->tag != i) {
    raise_error(L, "this attribute is on %s, not on %s", cell_name_plural(i),
                cell_name_plural(handle->tag));
  }
  lua_pushinteger(L, (lua_Integer)least_dart(L, map, i, handle->dart));
  return 1;
}
