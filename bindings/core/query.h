// Queries whose items come from the engine. A query is a lazy sequence that can run many times, and
// stdlib/core/query.lua gives it its methods.
#pragma once

#include "base/vector.h"
#include "bindings/core/class.h"

// Pushes a query of `noun`s. Each run calls `open`, which returns a cursor: a function that gives
// the next item, or nothing at the end. `count` gives the length without a run, and may be NULL.
// Both get the current stack back by calling restore_stack.
int push_query(lua_State *L, const char *noun, lua_CFunction open, lua_CFunction count);

// A query whose run starts by listing numbers.
typedef struct Listing {
  // Reads the method's arguments. It may raise.
  bool (*collect)(lua_State *L, IndexList *items);
  // Pushes an item's values and returns how many, or none to skip it. The stack holds the
  // arguments.
  int (*push)(lua_State *L, uint64_t item);
} Listing;

int push_listing(lua_State *L, const char *noun, const Listing *listing);

// The metamethod __call of an object that a `for` loop runs over, as over the query of `listing`.
// Each loop gets its own cursor. Any other call raises an error that names the object as `what`.
int start_listing_loop(lua_State *L, const char *what, const Listing *listing);

// A query of items that are numbered from 0. The stack of both functions starts with the arguments.
typedef struct Numbering {
  size_t (*count)(lua_State *L);
  int (*push)(lua_State *L, size_t item); // pushes its values, and returns how many
} Numbering;

int push_numbered(lua_State *L, const char *noun, const Numbering *numbering);

// Pushes an empty list that the collector frees.
IndexList *push_index_list(lua_State *L);

// Replaces the whole stack by a closure of `cursor` over it.
int return_cursor(lua_State *L, lua_CFunction cursor);

// In a cursor, or in the `open` or `count` of a query, replaces the stack by the one that was saved
// when the function was made.
void restore_stack(lua_State *L);
