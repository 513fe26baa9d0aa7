// Making and checking the handles of a map, which gmap/map.h describes.
#include "bindings/core/arguments.h"
#include "bindings/gmap/exports.h"
#include "bindings/gmap/map.h"
#include "gmap/explicit.h"

#include <ctype.h>

Map *peek_map(lua_State *L, int index) {
  return object_held(L, index, &map_class);
}

static Map *load_planes(lua_State *L, Map *map) {
  if (map->ops->of_image && !image_map_load((ImageMap *)map)) raise_engine_error(L);
  return map;
}

Map *check_map(lua_State *L, int index) {
  return load_planes(L, peek_map(L, index));
}

void *handle_new(lua_State *L, int map_index, const Class *class, size_t size, Dart dart) {
  map_index = lua_absindex(L, map_index);
  Map *const *map = object_check(L, map_index, &map_class);
  if (dart != NO_DART) load_planes(L, *map);
  // Allocating can run a finalizer, which can edit the map.
  const Handle made = {map, dart, dart_generation(*map, dart), 0};
  Handle *handle = object_new(L, class, size);
  *handle = made;
  lua_pushvalue(L, map_index);
  lua_setiuservalue(L, -2, 1);
  return handle;
}

bool handle_is_live(const Handle *handle) {
  const Map *map = *handle->map;
  return map != NULL && handle->generation == dart_generation(map, handle->dart);
}

void *check_handle(lua_State *L, int index, const Class *class) {
  Handle *handle = object_check(L, index, class);
  object_release_if_due(L, handle->map);
  if (handle_is_live(handle)) return handle;
  const char *name = class->name;
  raise_error(L, "this %c%s %s", tolower(name[0]), name + 1,
              *handle->map == NULL   ? "has outlived its map"
              : class == &dart_class ? "was removed from its map"
                                     : "is stale: its dart was removed from the map");
}

void *check_handle_of(lua_State *L, int index, const Class *class, const Map *map) {
  Handle *handle = check_handle(L, index, class);
  if (*handle->map != map) {
    raise_error(L, "this %c%s belongs to another map", tolower(class->name[0]), class->name + 1);
  }
  return handle;
}

int push_owner(lua_State *L, int handle) {
  lua_getiuservalue(L, handle, 1);
  return lua_gettop(L);
}

int handle_field_map(lua_State *L) {
  check_handle(L, 1, upvalue_class(L));
  push_owner(L, 1);
  return 1;
}

void push_handle_table(lua_State *L, int map_index, int table) {
  if (lua_getiuservalue(L, map_index, table) == LUA_TTABLE) return;
  lua_pop(L, 1);
  push_weak_table(L);
  lua_pushvalue(L, -1);
  lua_setiuservalue(L, map_index, table);
}

Handle *push_interned(lua_State *L, int map_index, int table, uint64_t key, const Class *class,
                      Dart dart) {
  map_index = lua_absindex(L, map_index);
  push_handle_table(L, map_index, table);
  lua_rawgeti(L, -1, (lua_Integer)key);
  Handle *handle = object_test(L, -1, class);
  if (handle == NULL || !handle_is_live(handle)) {
    lua_pop(L, 1);
    handle = handle_new(L, map_index, class, sizeof *handle, dart);
    lua_pushvalue(L, -1);
    lua_rawseti(L, -3, (lua_Integer)key);
  }
  lua_replace(L, -2);
  return handle;
}
