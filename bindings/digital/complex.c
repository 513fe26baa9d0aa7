// The home of the class Complex, and the work of the encoders "cubical" and "wellcomposed".
#include "bindings/digital/complex.h"

#include "base/task.h"
#include "bindings/core/arguments.h"
#include "bindings/core/query.h"
#include "bindings/digital/exports.h"
#include "bindings/gmap/map.h"
#include "bindings/image/image.h"
#include "bindings/mesh/mesh.h"
#include "digital/betti.h"
#include "digital/boundary.h"
#include "digital/code.h"
#include "digital/flags.h"

#include <inttypes.h>

const Complex *check_complex(lua_State *L, int index) {
  return object_held(L, index, &complex_class);
}

static void release(void *object) {
  complex_free(*(Complex **)object);
}

static Complex **push_complex(lua_State *L) {
  Complex **slot = object_new(L, &complex_class, sizeof(Complex *));
  push_weak_table(L);
  lua_setiuservalue(L, -2, COMPLEX_CELLS);
  return slot;
}

// encode_complex(image, repaired)
int native_encode_complex(lua_State *L) {
  peek_squeezed_image(L, 1);
  const Image *image = check_image(L, 1);
  const bool repaired = lua_toboolean(L, 2);
  Complex **slot = push_complex(L);
  *slot = complex_new(image, repaired);
  engine_check(L, *slot != NULL);
  return 1;
}

static CodePoint check_point(lua_State *L, int first) {
  CodePoint point;
  for (int axis = 0; axis < 3; axis++) {
    point.at[axis] = check_integer(L, first + axis, "a coordinate", LUA_MININTEGER, LUA_MAXINTEGER);
  }
  return point;
}

int brin_complex(lua_State *L) {
  static const char *const names[] = {"from", NULL};
  const Image *code = check_image(L, 1);
  check_options(L, 2, names);
  CodePoint from;
  const bool placed = push_option(L, 2, "from");
  if (placed) {
    const int list = lua_gettop(L);
    if (check_list(L, list, "from") != 3) raise_error(L, "from must have 3 coordinates");
    for (int axis = 1; axis <= 3; axis++) lua_rawgeti(L, list, axis);
    from = check_point(L, list + 1);
  }
  Complex **slot = push_complex(L);
  *slot = code_decode(code, placed ? &from : NULL);
  engine_check(L, *slot != NULL);
  return 1;
}

static int field_repaired(lua_State *L) {
  lua_pushboolean(L, check_complex(L, 1)->repaired);
  return 1;
}

static int method_count(lua_State *L) {
  const Complex *complex = check_complex(L, 1);
  lua_pushinteger(L, (lua_Integer)complex->counts[check_integer(L, 2, "the dimension", 0, 3)]);
  return 1;
}

static int count_cells(lua_State *L) {
  restore_stack(L);
  return method_count(L);
}

// Its upvalues are the complex, the dimension, and the number of the last cell given.
static int next_cell(lua_State *L) {
  restore_stack(L);
  const Complex *complex = check_complex(L, 1);
  const lua_Integer i = lua_tointeger(L, 2);
  uint64_t number = (uint64_t)lua_tointeger(L, 3);
  while ((number = code_next(complex, number)) != 0) {
    if (!task_continues()) raise_engine_error(L);
    if (code_dimension(complex, code_point(complex, number)) != i) continue;
    lua_pushinteger(L, (lua_Integer)number);
    lua_replace(L, lua_upvalueindex(3));
    push_complex_cell(L, 1, number);
    return 1;
  }
  return 0;
}

static int open_cells(lua_State *L) {
  restore_stack(L);
  lua_pushinteger(L, 0);
  return return_cursor(L, next_cell);
}

static int method_cells(lua_State *L) {
  check_complex(L, 1);
  const int i = (int)check_integer(L, 2, "the dimension", 0, 3);
  lua_settop(L, 2);
  return push_query(L, i == 3 ? "polyhedra" : cell_name_plural(i), open_cells, count_cells);
}

static int method_cell(lua_State *L) {
  const Complex *complex = check_complex(L, 1);
  const CodePoint point = check_point(L, 2);
  if (code_has(complex, point)) {
    push_complex_cell(L, 1, code_number(complex, point));
  } else {
    lua_pushnil(L);
  }
  return 1;
}

static bool collect_critical(lua_State *L, IndexList *sites) {
  const Complex *complex = check_complex(L, 1);
  return index_list_add_bits(sites, complex->critical, complex->end);
}

static int push_critical(lua_State *L, uint64_t site) {
  const Complex *complex = check_complex(L, 1);
  push_complex_cell(L, 1, code_number(complex, code_of_site(complex, site)));
  return 1;
}

static int method_critical(lua_State *L) {
  static const Listing listing = {collect_critical, push_critical};
  check_complex(L, 1);
  lua_settop(L, 1);
  return push_listing(L, "critical vertices", &listing);
}

static int method_betti(lua_State *L) {
  uint64_t betti[3];
  engine_check(L, complex_betti(check_complex(L, 1), betti));
  return push_betti(L, (const int64_t *)betti);
}

static int method_mask(lua_State *L) {
  const Complex *complex = check_complex(L, 1);
  Image **slot = push_image(L);
  fill_image(L, slot, complex_mask(complex));
  return 1;
}

// decode_complex(complex or its code)
int native_decode_complex(lua_State *L) {
  lua_settop(L, 1);
  if (test_any_image(L, 1) != NULL) {
    brin_complex(L);
    lua_replace(L, 1);
  }
  return method_mask(L);
}

static CodeBox check_box(lua_State *L) {
  static const char *const names[] = {"tight", NULL};
  const Complex *complex = check_complex(L, 1);
  check_options(L, 2, names);
  return code_box(complex, check_flag_option(L, 2, "tight"));
}

static int push_code(lua_State *L, bool grey) {
  const CodeBox box = check_box(L);
  const Complex *complex = check_complex(L, 1);
  Image **slot = push_image(L);
  fill_image(L, slot, code_image(complex, box, grey));
  return 1;
}

static int method_code(lua_State *L) {
  return push_code(L, false);
}

static int method_ecm(lua_State *L) {
  return push_code(L, true);
}

static int method_box(lua_State *L) {
  const CodeBox box = check_box(L);
  push_integers(L, (const uint64_t *)box.from.at, 3);
  push_integers(L, box.shape, 3);
  return 2;
}

static int method_surface(lua_State *L) {
  static const char *const names[] = {"smooth", NULL};
  const Complex *complex = check_complex(L, 1);
  check_options(L, 2, names);
  const int iterations = check_smooth_option(L, 2);
  Mesh **slot = push_mesh(L);
  fill_mesh(L, slot, complex_surface(complex), iterations);
  return 1;
}

static int method_gmap(lua_State *L) {
  const Complex *complex = check_complex(L, 1);
  Map **slot = push_map(L);
  *slot = complex_gmap(complex);
  engine_check(L, *slot != NULL);
  return 1;
}

static int describe(lua_State *L) {
  const Complex *complex = check_complex(L, 1);
  const uint64_t *counts = complex->counts;
  push_format(L,
              "%s complex: %" PRIu64 " vertices, %" PRIu64 " edges, %" PRIu64 " faces, %" PRIu64
              " polyhedr%s; %" PRIu64 " critical vert%s%s",
              complex->repaired ? "well-composed" : "cubical", counts[0], counts[1], counts[2],
              counts[3], counts[3] == 1 ? "on" : "a", complex->critical_count,
              complex->critical_count == 1 ? "ex" : "ices", complex->repaired ? " mended" : "");
  return 1;
}

static const luaL_Reg fields[] = {{"repaired", field_repaired}, {NULL, NULL}};

static const luaL_Reg metamethods[] = {{"__tostring", describe}, {NULL, NULL}};

static const luaL_Reg methods[] = {
    // this file
    {"count", method_count},
    {"cells", method_cells},
    {"cell", method_cell},
    {"betti", method_betti},
    {"critical", method_critical},
    {"mask", method_mask},
    {"code", method_code},
    {"ecm", method_ecm},
    {"box", method_box},
    {"surface", method_surface},
    {"gmap", method_gmap},
    // stdlib/digital/complex.lua
    {"lists", IN_LUA},
    {"sizes", IN_LUA},
    {"well_composed", IN_LUA},
    {NULL, NULL}};

const Class complex_class = {.name = "Complex",
                             .fields = fields,
                             .methods = methods,
                             .metamethods = metamethods,
                             .release = release,
                             .user_values = COMPLEX_CELLS};
