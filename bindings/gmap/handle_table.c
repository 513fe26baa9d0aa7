#include "bindings/gmap/handle_table.h"

#include "bindings/core/errors.h"

#include <lauxlib.h>
#include <string.h>

enum { LEAST_CAPACITY = 8, MOST_CAPACITY = 1 << 30, PATIENCE = 2 };

// Both arrays are one block.
static size_t block_size(uint32_t capacity) {
  return (capacity + (size_t)1) * sizeof(uint64_t) + (size_t)2 * capacity * sizeof(uint32_t);
}

void handle_table_free(HandleTable *table) {
  if (table->keys != NULL)
    table->allocate(table->allocator, table->keys, block_size(table->capacity), 0);
  *table = (HandleTable){0};
}

// The bucket that has the place of a stored key, or else the empty bucket where it belongs.
static inline uint32_t *bucket_of(const HandleTable *table, uint64_t stored) {
  const uint64_t count = (uint64_t)2 * table->capacity;
  uint64_t at = (stored * UINT64_C(0x9e3779b97f4a7c15) >> 32) * count >> 32;
  while (table->buckets[at] != 0 && table->keys[table->buckets[at]] != stored)
    at = (at + 1) & (count - 1);
  return &table->buckets[at];
}

// The place of a stored key, or 0.
static inline uint32_t place_of(HandleTable *table, uint64_t stored) {
  if (stored > table->highest) return 0;
  while (table->hashed < table->taken) {
    const uint32_t place = ++table->hashed;
    *bucket_of(table, table->keys[place]) = place;
  }
  return *bucket_of(table, stored);
}

bool handle_table_find(lua_State *L, HandleList list, uint64_t key) {
  const uint32_t place = place_of(list.table, key + 1);
  if (place == 0) return false;
  lua_getiuservalue(L, list.owner, list.user_value);
  if (lua_rawgeti(L, -1, place) != LUA_TNIL) return true;
  lua_pop(L, 2);
  return false;
}

// Frees the places whose handles were collected, and returns how many handles are left.
static uint32_t free_places(lua_State *L, HandleList list) {
  enum { BATCH = LEAST_CAPACITY };
  HandleTable *table = list.table;
  if (table->capacity == 0) return 0;
  memset(table->buckets, 0, (size_t)2 * table->capacity * sizeof *table->buckets);
  lua_getiuservalue(L, list.owner, list.user_value);
  const int top = lua_gettop(L);
  uint32_t left = 0;
  table->highest = 0;
  for (uint32_t place = 1; place <= table->capacity; place++) {
    if (lua_rawgeti(L, top, place) == LUA_TNIL) {
      table->keys[place] = 0;
    } else {
      *bucket_of(table, table->keys[place]) = place;
      if (table->keys[place] > table->highest) table->highest = table->keys[place];
      left++;
    }
    if (place % BATCH == 0) lua_settop(L, top);
  }
  lua_pop(L, 1);
  table->taken = table->hashed = 0;
  return left;
}

// Moves the handles to a list of another capacity, unless a finalizer has added too many meanwhile.
static void resize(lua_State *L, HandleList list, uint32_t capacity) {
  push_weak_list(L, (int)capacity);
  const int moved = lua_gettop(L);
  HandleTable *old = list.table;
  uint32_t count = 0;
  for (uint32_t place = 1; place <= old->capacity; place++) count += old->keys[place] != 0;
  if (count >= capacity) {
    lua_pop(L, 1);
    return;
  }
  HandleTable table = {.capacity = capacity, .highest = old->highest};
  // The block comes from Lua's allocator, but the collector does not count it. If it did, a larger
  // table would put off the next collection, and so make the table grow again.
  table.allocate = lua_getallocf(L, &table.allocator);
  table.keys = table.allocate(table.allocator, NULL, 0, block_size(capacity));
  if (table.keys == NULL) raise_error(L, "not enough memory");
  memset(table.keys, 0, block_size(capacity));
  table.buckets = (uint32_t *)(table.keys + capacity + 1);
  lua_getiuservalue(L, list.owner, list.user_value);
  for (uint32_t place = 1; place <= old->capacity; place++) {
    if (old->keys[place] == 0) continue;
    table.keys[++table.taken] = old->keys[place];
    lua_rawgeti(L, -1, place);
    lua_rawseti(L, moved, table.taken);
  }
  lua_pop(L, 1);
  lua_setiuservalue(L, list.owner, list.user_value);
  handle_table_free(old);
  *old = table;
}

// Frees at least a quarter of a full table, or doubles it. How many handles are left depends on how
// long ago the collector ran, so the table shrinks only after several sparse rounds in a row.
__attribute__((noinline)) static void make_room(lua_State *L, HandleList list) {
  luaL_checkstack(L, LUA_MINSTACK, NULL);
  const uint32_t left = free_places(L, list);
  uint32_t capacity = list.table->capacity;
  if (left >= capacity - capacity / 4) {
    if (capacity == MOST_CAPACITY) raise_error(L, "not enough memory");
    capacity = capacity == 0 ? LEAST_CAPACITY : 2 * capacity;
  } else if (capacity > LEAST_CAPACITY && left < capacity / 8 && list.table->sparse++ >= PATIENCE) {
    capacity /= 2;
  }
  if (left >= list.table->capacity / 8) list.table->sparse = 0;
  if (capacity != list.table->capacity) resize(L, list, capacity);
}

void handle_table_enter(lua_State *L, HandleList list, uint64_t key) {
  HandleTable *table = list.table;
  for (;; make_room(L, list)) {
    while (table->taken < table->capacity && table->keys[table->taken + 1] != 0) table->taken++;
    if (table->taken < table->capacity) break;
  }
  uint32_t place = place_of(table, key + 1);
  if (place == 0) {
    place = ++table->taken;
    table->keys[place] = key + 1;
    if (key >= table->highest) table->highest = key + 1;
  }
  lua_getiuservalue(L, list.owner, list.user_value);
  lua_pushvalue(L, -2);
  lua_rawseti(L, -2, place);
  lua_pop(L, 1);
}
