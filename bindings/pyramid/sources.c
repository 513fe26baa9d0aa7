// The registry has two tables with weak keys. From each result, one leads to its AppliedKernel, in
// a scratch, and the other to a list whose only item is the source.
#include "bindings/pyramid/sources.h"

#include "gmap/explicit.h"

// A result keeps this many maps alive: its source, the source of that, and so on. Maps further down
// stay only while the script holds them. Otherwise a loop `m = m:kernel(...):apply()` would keep
// every map that it made.
enum { KEPT_SOURCES = 8 };

static const char applied_kernels = 0, sources = 0; // their addresses are the keys of the tables

static void release_applied(void *scratch) {
  applied_kernel_free(scratch);
}

void push_applied_kernel(lua_State *L, const Kernel *kernel, bool leaves_gaps) {
  AppliedKernel *applied = scratch_new(L, sizeof *applied, release_applied);
  engine_check(L, kernel_validate(kernel) && applied_kernel_init(applied, kernel, leaves_gaps));
}

// Gives the table on top of the stack weak keys ("k") or weak values ("v").
static void make_weak(lua_State *L, const char *mode) {
  lua_createtable(L, 0, 1);
  lua_pushstring(L, mode);
  lua_setfield(L, -2, "__mode");
  lua_setmetatable(L, -2);
}

// Pops a value, and enters it in one of the two tables under the map at the absolute index `map`.
static void set_entry(lua_State *L, const char *table, int map) {
  if (lua_rawgetp(L, LUA_REGISTRYINDEX, table) != LUA_TTABLE) {
    lua_pop(L, 1);
    lua_newtable(L);
    make_weak(L, "k");
    lua_pushvalue(L, -1);
    lua_rawsetp(L, LUA_REGISTRYINDEX, table);
  }
  lua_pushvalue(L, map);
  lua_pushvalue(L, -3);
  lua_rawset(L, -3);
  lua_pop(L, 2);
}

// Pushes what one of the two tables has under the value at `index`, or nil. Returns its type.
static int push_entry(lua_State *L, const char *table, int index) {
  lua_pushvalue(L, index);
  if (lua_rawgetp(L, LUA_REGISTRYINDEX, table) == LUA_TTABLE) {
    lua_insert(L, -2);
    lua_rawget(L, -2);
  }
  lua_remove(L, -2);
  return lua_type(L, -1);
}

void remember_source(lua_State *L, int result, int applied, int source) {
  const int top = lua_gettop(L);
  ((AppliedKernel *)scratch_at(L, applied))->result_revision = peek_map(L, result)->revision;
  lua_createtable(L, 1, 0);
  lua_pushvalue(L, source);
  lua_rawseti(L, -2, 1);
  set_entry(L, &sources, result);
  lua_pushvalue(L, applied);
  set_entry(L, &applied_kernels, result);
  lua_pushvalue(L, source);
  for (int kept = 1; push_entry(L, &sources, top + 1) == LUA_TTABLE; kept++) {
    if (kept == KEPT_SOURCES) {
      make_weak(L, "v");
      break;
    }
    lua_rawgeti(L, -1, 1);
    keep_result(L, top);
  }
  lua_settop(L, top);
}

const AppliedKernel *push_source(lua_State *L, int index) {
  index = lua_absindex(L, index);
  if (!map_is_editable(peek_map(L, index))) return NULL;
  const AppliedKernel *applied =
      push_entry(L, &applied_kernels, index) != LUA_TNIL ? scratch_at(L, -1) : NULL;
  lua_pop(L, 1);
  if (applied == NULL) return NULL;
  push_entry(L, &sources, index);
  if (lua_rawgeti(L, -1, 1) == LUA_TNIL) {
    raise_error(L,
                "the map that this one was made from is gone, since a result keeps only the last "
                "%d maps before it: hold older ones in a list",
                KEPT_SOURCES);
  }
  lua_remove(L, -2);
  return applied;
}

bool push_source_dart(lua_State *L, const Handle *dart) {
  if (!map_is_editable(*dart->map)) return false;
  const AppliedKernel *applied = push_source(L, push_owner(L, 1));
  if (applied == NULL) return false;
  const Dart origin = applied_kernel_down(applied, *dart->map, check_map(L, -1), dart->dart);
  if (origin == NO_DART) lua_pushnil(L);
  if (origin != NO_DART) push_dart(L, -1, origin);
  return true;
}
