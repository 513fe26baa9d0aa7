// A weak table from numbers to handles, by which a map finds the one Lua value of a dart, a cell or
// a region. A loop over a map makes and drops a handle at every step, and Lua's own hash tables are
// slow under that load. So the handles stand in a weak Lua list, and the hashing is done in C. To
// learn that a key has no handle usually takes no call to Lua. Keys are hashed only once a
// look-up needs that, which it never does while they rise, as they do in a loop over a map.
#pragma once

#include <lua.h>
#include <stdbool.h>
#include <stdint.h>

// A zeroed table is empty and valid. A place is a position in the list, from 1 to `capacity`.
typedef struct HandleTable {
  uint64_t *keys;    // by place: the key plus 1, or 0 if the place is free
  uint32_t *buckets; // 2 * capacity places, or zeros, hashed by their keys with linear probing
  uint32_t capacity; // a power of two
  uint32_t taken;    // no place up to this one is free
  uint32_t hashed;   // the places after this one, up to `taken`, may not be in the buckets yet
  uint64_t highest;  // no entry of `keys` is greater
  uint32_t sparse;   // how many times in a row few of its handles were found alive
  lua_Alloc allocate;
  void *allocator;
} HandleTable;

// Where the list of a table is: the user value `user_value` of the userdata at `owner`, which is an
// absolute index or that of an upvalue.
typedef struct HandleList {
  HandleTable *table;
  int owner, user_value;
} HandleList;

// If the key has a handle, pushes the list and then the handle. If not, pushes nothing.
bool handle_table_find(lua_State *L, HandleList list, uint64_t key);

// Enters the handle on top of the stack under the key, and leaves it there. It may run finalizers.
void handle_table_enter(lua_State *L, HandleList list, uint64_t key);

void handle_table_free(HandleTable *table);
