// Making and checking the handles of a map, which gmap/map.h describes.
#include "bindings/core/arguments.h"
#include "bindings/gmap/exports.h"
#include "bindings/gmap/map.h"
#include "gmap/explicit.h"
#include "pyramid/deferred.h"

#include <ctype.h>

// Handles reach their map through the object, so they follow this change.
static Map *adopt_built(MapObject *object, ImageMap *built) {
  object->deferred = object->map;
  return object->map = map_retain(&built->map);
}

Map *peek_deferred_map(lua_State *L, int index) {
  Map *map = object_held(L, index, &map_class);
  ImageMap *built = map->is_deferred ? deferred_result((ImageMap *)map) : NULL;
  return built != NULL ? adopt_built(object_check(L, index, &map_class), built) : map;
}

static Map *build_darts(lua_State *L, MapObject *object) {
  if (!object->map->is_deferred) return object->map;
  ImageMap *built = deferred_build((ImageMap *)object->map);
  if (built == NULL) raise_engine_error(L);
  return adopt_built(object, built);
}

Map *peek_map(lua_State *L, int index) {
  Map *map = object_held(L, index, &map_class);
  return map->is_deferred ? build_darts(L, object_check(L, index, &map_class)) : map;
}

static Map *load_planes(lua_State *L, Map *map) {
  if (map->ops->of_image && !image_map_load((ImageMap *)map)) raise_engine_error(L);
  return map;
}

Map *check_map(lua_State *L, int index) {
  return load_planes(L, peek_map(L, index));
}

Owner check_owner(lua_State *L, int index) {
  MapObject *object = object_check(L, index, &map_class);
  if (object->map == NULL) raise_type_error(L, index, map_class.name);
  load_planes(L, build_darts(L, object));
  return (Owner){object, index};
}

// The caller reads the generation first: allocating can run a finalizer, which can edit the map.
Handle *handle_copy(lua_State *L, Owner owner, const Class *class, size_t size, Handle handle) {
  enum { BATCH = 1024, LUA_OVERHEAD = 64 };
  if (++owner.object->handles_made % BATCH == 0)
    collector_discount(L, BATCH * (LUA_OVERHEAD + size));
  Handle *copy = object_new(L, class, size);
  *copy = handle;
  lua_pushvalue(L, owner.index);
  lua_setiuservalue(L, -2, 1);
  return copy;
}

void *handle_new(lua_State *L, int map_index, const Class *class, size_t size, Dart dart) {
  const Owner owner = {object_check(L, map_index, &map_class), lua_absindex(L, map_index)};
  Map *const *map = &owner.object->map;
  if (dart != NO_DART) load_planes(L, build_darts(L, owner.object));
  return handle_copy(L, owner, class, size, (Handle){map, dart, dart_generation(*map, dart), 0});
}

bool handle_is_live(const Handle *handle) {
  const Map *map = *handle->map;
  return map != NULL && handle->generation == dart_generation(map, handle->dart);
}

void *check_handle(lua_State *L, int index, const Class *class) {
  Handle *handle = object_check(L, index, class);
  object_release_if_due(L, handle->map);
  if (handle_is_live(handle)) return handle;
  if (class == &cell_class) handle = test_cell(L, index);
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

Handle *push_interned(lua_State *L, int map_index, int table, uint64_t key, const Class *class,
                      Dart dart) {
  const int top = lua_gettop(L);
  const Owner owner = {object_check(L, map_index, &map_class), lua_absindex(L, map_index)};
  const HandleList list = handles_of(owner, table);
  Handle *handle = handle_table_find(L, list, key) ? object_test(L, -1, class) : NULL;
  if (handle == NULL || !handle_is_live(handle)) {
    handle = handle_new(L, owner.index, class, sizeof *handle, dart);
    handle_table_enter(L, list, key);
  }
  keep_result(L, top);
  return handle;
}
