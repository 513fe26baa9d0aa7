// The home of the class ComplexCell.
#include "bindings/core/arguments.h"
#include "bindings/core/query.h"
#include "bindings/digital/complex.h"
#include "bindings/digital/exports.h"
#include "digital/kind.h"

#include <inttypes.h>

typedef struct Located {
  const Complex *complex;
  CodePoint point;
} Located;

void push_complex_cell(lua_State *L, int index, uint64_t number) {
  index = lua_absindex(L, index);
  lua_getiuservalue(L, index, COMPLEX_CELLS);
  if (lua_rawgeti(L, -1, (lua_Integer)number) == LUA_TNIL) {
    lua_pop(L, 1);
    *(uint64_t *)object_new(L, &complex_cell_class, sizeof number) = number;
    lua_pushvalue(L, index);
    lua_setiuservalue(L, -2, 1);
    lua_pushvalue(L, -1);
    lua_rawseti(L, -3, (lua_Integer)number);
  }
  lua_remove(L, -2);
}

static Located check_cell(lua_State *L) {
  const uint64_t number = *(uint64_t *)object_check(L, 1, &complex_cell_class);
  lua_getiuservalue(L, 1, 1);
  const Complex *complex = check_complex(L, -1);
  lua_pop(L, 1);
  return (Located){complex, code_point(complex, number)};
}

static int field_dimension(lua_State *L) {
  const Located cell = check_cell(L);
  lua_pushinteger(L, code_dimension(cell.complex, cell.point));
  return 1;
}

static int field_kind(lua_State *L) {
  const Located cell = check_cell(L);
  lua_pushstring(L, code_kind(cell.complex, cell.point));
  return 1;
}

static int method_point(lua_State *L) {
  const Located cell = check_cell(L);
  for (int axis = 0; axis < 3; axis++) lua_pushinteger(L, cell.point.at[axis]);
  return 3;
}

static bool collect_incident(lua_State *L, IndexList *cells) {
  const Located cell = check_cell(L);
  const lua_Integer i = lua_tointeger(L, 2);
  return i < 0 || i > 3 || code_incident(cell.complex, cell.point, (int)i, cells);
}

static int push_incident(lua_State *L, uint64_t number) {
  lua_getiuservalue(L, 1, 1);
  push_complex_cell(L, -1, number);
  lua_remove(L, -2);
  return 1;
}

static int list_incident(lua_State *L, lua_Integer i) {
  static const Listing listing = {collect_incident, push_incident};
  lua_settop(L, 1);
  lua_pushinteger(L, i);
  return push_listing(L, "cells", &listing);
}

static int method_incident(lua_State *L) {
  check_cell(L);
  return list_incident(L, check_integer(L, 2, "the dimension", 0, 3));
}

static int method_facets(lua_State *L) {
  const Located cell = check_cell(L);
  return list_incident(L, code_dimension(cell.complex, cell.point) - 1);
}

static int method_cofaces(lua_State *L) {
  const Located cell = check_cell(L);
  return list_incident(L, code_dimension(cell.complex, cell.point) + 1);
}

static int method_vertices(lua_State *L) {
  check_cell(L);
  return list_incident(L, 0);
}

static int describe(lua_State *L) {
  const Located cell = check_cell(L);
  push_format(L, "%s at %" PRId64 ", %" PRId64 ", %" PRId64, code_kind(cell.complex, cell.point),
              cell.point.at[0], cell.point.at[1], cell.point.at[2]);
  return 1;
}

static const luaL_Reg fields[] = {
    {"dimension", field_dimension}, {"kind", field_kind}, {NULL, NULL}};

static const luaL_Reg metamethods[] = {{"__tostring", describe}, {NULL, NULL}};

static const luaL_Reg methods[] = {{"point", method_point},       {"incident", method_incident},
                                   {"facets", method_facets},     {"cofaces", method_cofaces},
                                   {"vertices", method_vertices}, {NULL, NULL}};

const Class complex_cell_class = {.name = "ComplexCell",
                                  .fields = fields,
                                  .methods = methods,
                                  .metamethods = metamethods,
                                  .user_values = 1};
