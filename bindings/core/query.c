#include "bindings/core/query.h"

#include "bindings/core/callbacks.h"

static void release_list(void *scratch) {
  IndexList *list = scratch;
  VECTOR_FREE(list);
}

IndexList *push_index_list(lua_State *L) {
  return scratch_new(L, sizeof(IndexList), release_list);
}

int return_cursor(lua_State *L, lua_CFunction cursor) {
  lua_pushcclosure(L, cursor, lua_gettop(L));
  return 1;
}

void restore_stack(lua_State *L) {
  lua_settop(L, 0);
  for (int k = 1; !lua_isnone(L, lua_upvalueindex(k)); k++) lua_pushvalue(L, lua_upvalueindex(k));
}

static void push_bound(lua_State *L, lua_CFunction function, int arguments) {
  if (function == NULL) {
    lua_pushnil(L);
    return;
  }
  for (int k = 1; k <= arguments; k++) lua_pushvalue(L, k);
  lua_pushcclosure(L, function, arguments);
}

int push_query(lua_State *L, const char *noun, lua_CFunction open, lua_CFunction count) {
  const int arguments = lua_gettop(L);
  push_callback(L, CALLBACK_NEW_QUERY);
  lua_pushstring(L, noun);
  push_bound(L, open, arguments);
  push_bound(L, count, arguments);
  lua_call(L, 3, 1);
  return 1;
}

typedef struct Run {
  IndexList items;
  size_t next;
  const Listing *listing;
} Run;

static Run *start_run(lua_State *L) {
  restore_stack(L);
  const Listing *listing = lua_touserdata(L, -1);
  lua_pop(L, 1);
  Run *run = scratch_new(L, sizeof *run, release_list);
  run->listing = listing;
  engine_check(L, listing->collect(L, &run->items));
  return run;
}

static int next_listed(lua_State *L) {
  restore_stack(L);
  Run *run = scratch_at(L, -1);
  while (run->next < run->items.count) {
    const int values = run->listing->push(L, run->items.items[run->next++]);
    if (values > 0) return values;
  }
  VECTOR_FREE(&run->items);
  return 0;
}

static int open_listing(lua_State *L) {
  start_run(L);
  return return_cursor(L, next_listed);
}

static int count_listing(lua_State *L) {
  Run *run = start_run(L);
  lua_pushinteger(L, (lua_Integer)run->items.count);
  VECTOR_FREE(&run->items);
  return 1;
}

int push_listing(lua_State *L, const char *noun, const Listing *listing) {
  lua_pushlightuserdata(L, (void *)listing);
  return push_query(L, noun, open_listing, count_listing);
}
