// The methods that edit a Map. Each edit is first planned, which changes nothing, and then applied.
// So one function read_NAME serves both the method NAME and the test can_NAME.
#include "bindings/gmap/edit.h"

#include "base/error.h"
#include "bindings/core/arguments.h"
#include "bindings/core/callbacks.h"
#include "bindings/core/query.h"
#include "bindings/gmap/attributes.h"
#include "bindings/gmap/exports.h"
#include "bindings/gmap/involution.h"
#include "bindings/gmap/kernel.h"
#include "gmap/boundary.h"
#include "gmap/explicit.h"
#include "gmap/insert.h"
#include "gmap/sew.h"
#include "gmap/shapes.h"

static void release_edit(void *scratch) {
  edit_free(scratch);
}

// Pushes an empty edit. The map keeps one between calls, to save its allocations. That one is taken
// from the map while it is in use, since a hook or a finalizer can start another edit.
static Edit *push_edit(lua_State *L, Owner owner) {
  lua_getiuservalue(L, owner.index, MAP_SPARE_EDIT);
  Edit *edit = scratch_test(L, -1);
  if (edit == NULL) {
    lua_pop(L, 1);
    edit = scratch_new(L, sizeof *edit, release_edit);
  }
  lua_pushnil(L);
  lua_setiuservalue(L, owner.index, MAP_SPARE_EDIT);
  edit->map = owner.object->map;
  return edit;
}

// Gives the edit at `index` back to the map.
static void end_edit(lua_State *L, Owner owner, Edit *edit, int index) {
  edit_clear(edit);
  lua_pushvalue(L, index);
  lua_setiuservalue(L, owner.index, MAP_SPARE_EDIT);
}

// Applies a planned edit, and updates the attributes and the handles of cells.
static void perform(lua_State *L, Owner owner, const Edit *edit) {
  const uint64_t revision = edit->map->revision;
  const bool attributed = owner.object->attributed;
  const AttributeChanges changes =
      attributed ? prepare_attributes(L, owner, edit) : (AttributeChanges){0};
  reanchor_cells(L, owner, edit, revision);
  if (edit->map->revision != revision) raise_error(L, "the map was edited during an edit");
  if (!edit_apply(edit)) raise_engine_error(L);
  if (attributed) update_attributes(L, changes, edit);
}

void reduce_cells(lua_State *L, int map_index, const Kernel *kernel, const IndexList *cells,
                  const IndexList *darts) {
  const Owner owner = check_owner(L, map_index);
  Edit *edit = push_edit(L, owner);
  for (size_t k = 0; k < darts->count; k++) {
    if (!map_has(edit->map, darts->items[k])) raise_error(L, "the map was edited during an edit");
    const int i = kernel_cell_dimension(kernel, cells->items[k]);
    if (!plan_reduction(edit, kernel->how, i, darts->items[k])) raise_engine_error(L);
    perform(L, owner, edit);
    edit_clear(edit);
  }
  end_edit(L, owner, edit, -1);
  lua_pop(L, 1);
}

static Dart optional_dart(lua_State *L, int index, const Edit *edit) {
  return lua_isnil(L, index) ? NO_DART : check_dart_of(L, index, edit->map);
}

static bool read_sew(lua_State *L, Edit *edit) {
  const int i = check_involution_index(L, 2, edit->map);
  const Dart first = check_dart_of(L, 3, edit->map);
  return plan_sew(edit, i, first, check_dart_of(L, 4, edit->map));
}

static bool read_unsew(lua_State *L, Edit *edit) {
  const int i = check_involution_index(L, 2, edit->map);
  return plan_unsew(edit, i, check_dart_of(L, 3, edit->map));
}

static bool read_reduction(lua_State *L, Edit *edit, Reducing how) {
  const Kernel *kernel = test_kernel(L, 2);
  if (kernel != NULL) {
    if (kernel->map != edit->map) raise_error(L, "this kernel belongs to another map");
    if (kernel->how == how) return kernel_validate(kernel);
    return FAIL("this is a %s kernel", how == REMOVAL ? "contraction" : "removal");
  }
  const Handle *cell = check_proper_cell(L, 2, edit->map);
  return plan_reduction(edit, how, cell->tag, cell->dart);
}

static bool read_remove(lua_State *L, Edit *edit) {
  return read_reduction(L, edit, REMOVAL);
}

static bool read_contract(lua_State *L, Edit *edit) {
  return read_reduction(L, edit, CONTRACTION);
}

static bool read_insert_vertex(lua_State *L, Edit *edit) {
  const Handle *cell = check_proper_cell(L, 2, edit->map);
  return plan_vertex_insertion(edit, cell->tag, cell->dart);
}

static bool read_insert_edge(lua_State *L, Edit *edit) {
  const Dart from = check_dart_of(L, 2, edit->map);
  return plan_edge_insertion(edit, from, optional_dart(L, 3, edit));
}

static bool read_insert_face(lua_State *L, Edit *edit) {
  push_callback(L, CALLBACK_LIST_OF);
  lua_pushvalue(L, 2);
  lua_call(L, 1, 1);
  const int list = lua_gettop(L);
  IndexList *path = push_index_list(L);
  for (lua_Integer k = 1; lua_geti(L, list, k) != LUA_TNIL; k++, lua_pop(L, 1)) {
    const Dart dart = check_dart_of(L, -1, edit->map);
    if (!VECTOR_PUSH(path, dart)) return false;
  }
  return plan_face_insertion(edit, path);
}

static bool read_close(lua_State *L, Edit *edit) {
  const int i = lua_isnil(L, 2) ? edit->map->dimension : check_involution_index(L, 2, edit->map);
  return plan_closure(edit, i, optional_dart(L, 3, edit));
}

static int shape_dimension(lua_State *L, const Edit *edit) {
  return lua_isnil(L, 2) ? edit->map->dimension
                         : (int)check_integer(L, 2, "the dimension", 0, MAP_MAX_DIMENSION);
}

static bool read_add_dart(lua_State *L, Edit *edit) {
  (void)L;
  return plan_cube(edit, 0);
}

static bool read_add_edge(lua_State *L, Edit *edit) {
  (void)L;
  return plan_cube(edit, 1);
}

static bool read_add_polygon(lua_State *L, Edit *edit) {
  return plan_polygon(edit,
                      (uint64_t)check_integer(L, 2, "the number of sides", 1, LUA_MAXINTEGER));
}

static bool read_add_tetrahedron(lua_State *L, Edit *edit) {
  (void)L;
  return plan_simplex(edit, 3);
}

static bool read_add_hexahedron(lua_State *L, Edit *edit) {
  (void)L;
  return plan_cube(edit, 3);
}

static bool read_add_cube(lua_State *L, Edit *edit) {
  return plan_cube(edit, shape_dimension(L, edit));
}

static bool read_add_simplex(lua_State *L, Edit *edit) {
  return plan_simplex(edit, shape_dimension(L, edit));
}

// Reads the arguments of a method, and plans its edit. False if the edit is not possible.
typedef bool ReadEdit(lua_State *L, Edit *edit);

enum { MOST_ARGUMENTS = 4, EDIT_INDEX };

static int test_edit(lua_State *L, ReadEdit *plan) {
  lua_settop(L, MOST_ARGUMENTS);
  const Owner owner = check_owner(L, 1);
  Edit *edit = push_edit(L, owner);
  edit->trial = true;
  const bool possible = plan(L, edit);
  end_edit(L, owner, edit, EDIT_INDEX);
  return push_verdict(L, possible);
}

// Removes or contracts the cells of a kernel: all at once, unless attributes or the handles of
// cells of other dimensions must follow each single edit.
static void apply_kernel(lua_State *L, const Kernel *kernel) {
  const MapObject *object = object_check(L, 1, &map_class);
  if (!has_attributes(L, 1) && (object->cell_dimensions & ~kernel_spared(kernel)) == 0) {
    engine_check(L, kernel_apply_in_place(kernel));
    return;
  }
  IndexList *cells = push_index_list(L);
  engine_check(L, kernel_cells(kernel, cells));
  reduce_cells(L, 1, kernel, cells, cells);
}

// Removes or contracts the cell at index 2, if no attribute and no other handle has to follow the
// edit, which then needs no plan. Returns whether it did so.
static bool reduce_directly(lua_State *L, MapObject *object, Reducing how) {
  const Handle *cell = object_test(L, 2, &cell_class);
  if (cell == NULL || cell->map != &object->map || object->attributed || !handle_is_live(cell) ||
      cell->tag > object->map->dimension || (object->cell_dimensions & ~(1U << cell->tag)) != 0) {
    return false;
  }
  if (!map_reduce_cell(object->map, how, cell->tag, cell->dart)) raise_engine_error(L);
  return true;
}

static int make_edit(lua_State *L, ReadEdit *plan) {
  const Owner owner = {object_check(L, 1, &map_class), 1};
  const Map *map = owner.object->map;
  if (map == NULL) raise_type_error(L, 1, map_class.name);
  if (!map_is_editable(map)) raise_error(L, "this map cannot be edited, but its :copy() can");
  if (plan == read_remove && reduce_directly(L, owner.object, REMOVAL)) return 0;
  if (plan == read_contract && reduce_directly(L, owner.object, CONTRACTION)) return 0;
  lua_settop(L, MOST_ARGUMENTS);
  Edit *edit = push_edit(L, owner);
  if (!plan(L, edit)) raise_engine_error(L);
  const Kernel *kernel = edit->added.count + edit->deleted.count == 0 ? test_kernel(L, 2) : NULL;
  if (kernel != NULL) {
    apply_kernel(L, kernel);
  } else {
    perform(L, owner, edit);
  }
  const Dart result = edit->result;
  const size_t added = edit->added.count;
  end_edit(L, owner, edit, EDIT_INDEX);
  if (added > 0) collector_keep_pace(L);
  return map_has(map, result) ? return_dart(L, owner, result) : 0;
}

// Defines the methods NAME and can_NAME, from read_NAME.
#define DEFINE_EDIT(name)                                                                          \
  int map_method_##name(lua_State *L) {                                                            \
    return make_edit(L, read_##name);                                                              \
  }                                                                                                \
  int map_method_can_##name(lua_State *L) {                                                        \
    return test_edit(L, read_##name);                                                              \
  }

DEFINE_EDIT(add_dart)
DEFINE_EDIT(add_edge)
DEFINE_EDIT(add_polygon)
DEFINE_EDIT(add_tetrahedron)
DEFINE_EDIT(add_hexahedron)
DEFINE_EDIT(add_cube)
DEFINE_EDIT(add_simplex)
DEFINE_EDIT(sew)
DEFINE_EDIT(unsew)
DEFINE_EDIT(remove)
DEFINE_EDIT(contract)
DEFINE_EDIT(insert_vertex)
DEFINE_EDIT(insert_edge)
DEFINE_EDIT(insert_face)
DEFINE_EDIT(close)
