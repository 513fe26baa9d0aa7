// The home of the class Kernel: cells that are removed or contracted together.
#include "bindings/gmap/kernel.h"

#include "bindings/core/arguments.h"
#include "bindings/core/callbacks.h"
#include "bindings/core/query.h"
#include "bindings/gmap/attributes.h"
#include "bindings/gmap/edit.h"
#include "bindings/gmap/exports.h"
#include "bindings/gmap/map.h"
#include "bindings/pyramid/sources.h"
#include "gmap/cell.h"

Kernel *test_kernel(lua_State *L, int index) {
  return object_test(L, index, &kernel_class);
}

Kernel *check_kernel(lua_State *L, int index) {
  return object_check(L, index, &kernel_class);
}

static void release(void *object) {
  kernel_free(object);
}

static void add_cell(lua_State *L, Kernel *kernel, int index) {
  const Handle *cell = check_proper_cell(L, index, kernel->map);
  Dart least = NO_DART;
  engine_check(L, cell_identify(kernel->map, cell->tag, cell->dart, &least) &&
                      kernel_add(kernel, cell->tag, least));
}

static int push_kernel(lua_State *L, Reducing how) {
  Map *map = check_map(L, 1);
  const bool takes_any = lua_istable(L, 2) || lua_isuserdata(L, 2);
  const int i = takes_any ? SEVERAL_DIMENSIONS : check_cell_dimension(L, 2, map);
  if (takes_any && !lua_isnoneornil(L, 3)) {
    raise_error(L, "a kernel takes cells alone, or a dimension and then cells: the dimension of a "
                   "cell must be an integer");
  }
  lua_settop(L, 3);
  if (takes_any) lua_rotate(L, 2, 1);
  Kernel *kernel = object_new(L, &kernel_class, sizeof *kernel);
  lua_pushvalue(L, 1);
  lua_setiuservalue(L, -2, 1);
  engine_check(L, kernel_init(kernel, map, how, i));
  if (lua_type(L, 3) == LUA_TSTRING) {
    check_choice(L, 3, "choice of cells", (const char *const[]){"all", NULL});
    engine_check(L, kernel_add_all(kernel));
  } else if (lua_isuserdata(L, 3)) {
    add_cell(L, kernel, 3);
  } else if (!lua_isnil(L, 3)) {
    push_callback(L, CALLBACK_CHOSEN_CELLS);
    for (int k = 1; k <= 3; k++) lua_pushvalue(L, k);
    lua_call(L, 3, 1);
    for (;; lua_pop(L, 1)) {
      lua_pushvalue(L, -1);
      lua_call(L, 0, 1);
      if (lua_isnil(L, -1)) break;
      add_cell(L, kernel, lua_gettop(L));
    }
  }
  lua_settop(L, 4);
  return 1;
}

int map_method_kernel(lua_State *L) {
  return push_kernel(L, REMOVAL);
}

int map_method_contraction(lua_State *L) {
  return push_kernel(L, CONTRACTION);
}

static const char *kind_of(const Kernel *kernel) {
  return kernel->how == REMOVAL ? "removal" : "contraction";
}

static int field_kind(lua_State *L) {
  lua_pushstring(L, kind_of(check_kernel(L, 1)));
  return 1;
}

static int field_dimension(lua_State *L) {
  const int dimension = check_kernel(L, 1)->dimension;
  lua_pushnil(L);
  if (dimension != SEVERAL_DIMENSIONS) lua_pushinteger(L, dimension);
  return 1;
}

static int field_map(lua_State *L) {
  check_kernel(L, 1);
  push_owner(L, 1);
  return 1;
}

static int length(lua_State *L) {
  lua_pushinteger(L, (lua_Integer)check_kernel(L, 1)->count);
  return 1;
}

static int method_add(lua_State *L) {
  add_cell(L, check_kernel(L, 1), 2);
  lua_settop(L, 1);
  return 1;
}

static bool collect_cells(lua_State *L, IndexList *cells) {
  const Kernel *kernel = check_kernel(L, 1);
  return kernel_cells(kernel, cells);
}

static int push_member(lua_State *L, uint64_t least) {
  const Kernel *kernel = check_kernel(L, 1);
  const int map = push_owner(L, 1);
  if (!map_has(check_map(L, map), least)) {
    lua_pop(L, 1);
    return 0;
  }
  push_cell(L, map, kernel_cell_dimension(kernel, least), least);
  return 1;
}

static int method_cells(lua_State *L) {
  static const Listing listing = {collect_cells, push_member};
  const int i = check_kernel(L, 1)->dimension;
  lua_settop(L, 1);
  return push_listing(L, i == SEVERAL_DIMENSIONS ? "cells" : cell_name_plural(i), &listing);
}

static int method_validate(lua_State *L) {
  return push_verdict(L, kernel_validate(check_kernel(L, 1)));
}

// The hooks of the attributes must see each edit, so this copies the map and then removes or
// contracts one cell at a time.
static void apply_with_attributes(lua_State *L, int map, const Kernel *kernel) {
  IndexList *cells = push_index_list(L);
  IndexList *copied = push_index_list(L);
  engine_check(L, kernel_validate(kernel) && kernel_cells(kernel, cells) &&
                      index_list_append(copied, cells));
  push_copy(L, map, false, copied);
  reduce_cells(L, lua_gettop(L), kernel, cells, copied);
}

static int method_apply(lua_State *L) {
  const Kernel *kernel = check_kernel(L, 1);
  const int source = push_owner(L, 1);
  const bool attributed = has_attributes(L, source);
  const uint64_t cells = kernel->count;
  push_applied_kernel(L, kernel, attributed);
  if (attributed) {
    apply_with_attributes(L, source, kernel);
  } else {
    Map **slot = push_map(L);
    *slot = kernel_apply(kernel);
    engine_check(L, *slot != NULL);
  }
  if (kernel->count != cells) raise_error(L, "a cell was added to the kernel while it was applied");
  remember_source(L, lua_gettop(L), source + 1, source);
  return 1;
}

static int describe(lua_State *L) {
  const Kernel *kernel = check_kernel(L, 1);
  push_format(L, "%s kernel:%s", kind_of(kernel), kernel->dimensions == 0 ? " 0 cells" : "");
  FOR_EACH_BIT (rest, kernel->dimensions) {
    const int i = (int)word_lowest(rest);
    const size_t count = kernel_count(kernel, i);
    push_format(L, "%s %zu %s", rest == kernel->dimensions ? "" : ",", count,
                count == 1 ? cell_name(i) : cell_name_plural(i));
    lua_concat(L, 2);
  }
  return 1;
}

static const luaL_Reg fields[] = {
    {"kind", field_kind}, {"dimension", field_dimension}, {"map", field_map}, {NULL, NULL}};

static const luaL_Reg metamethods[] = {{"__len", length}, {"__tostring", describe}, {NULL, NULL}};

static const luaL_Reg methods[] = {{"add", method_add},
                                   {"cells", method_cells},
                                   {"validate", method_validate},
                                   {"apply", method_apply},
                                   {NULL, NULL}};

const Class kernel_class = {.name = "Kernel",
                            .fields = fields,
                            .methods = methods,
                            .metamethods = metamethods,
                            .release = release,
                            .user_values = 1};
