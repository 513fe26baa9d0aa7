// The home of the class Mesh.
#include "bindings/mesh/mesh.h"

#include "bindings/core/arguments.h"
#include "bindings/core/query.h"
#include "bindings/image/image.h"
#include "bindings/mesh/exports.h"
#include "io/meshes/mesh_files.h"
#include "mesh/measures.h"
#include "mesh/smooth.h"
#include "mesh/validate.h"
#include "regions/region.h"

enum { DEFAULT_ITERATIONS = 10, MAX_ITERATIONS = 10000 };

Mesh **push_mesh(lua_State *L) {
  return object_new(L, &mesh_class, sizeof(Mesh *));
}

const Mesh *check_mesh(lua_State *L, int index) {
  return object_held(L, index, &mesh_class);
}

int check_smooth_option(lua_State *L, int options) {
  if (!push_option(L, options, "smooth")) return 0;
  const int iterations = lua_isboolean(L, -1)
                             ? lua_toboolean(L, -1) * DEFAULT_ITERATIONS
                             : (int)check_integer(L, -1, "smooth", 0, MAX_ITERATIONS);
  lua_pop(L, 1);
  return iterations;
}

void fill_mesh(lua_State *L, Mesh **slot, Mesh *mesh, int iterations) {
  *slot = mesh;
  if (mesh != NULL && iterations > 0) {
    *slot = mesh_smooth(mesh, iterations);
    mesh_free(mesh);
  }
  engine_check(L, *slot != NULL);
}

static void release(void *object) {
  mesh_free(*(Mesh **)object);
}

static int field_vertex_count(lua_State *L) {
  lua_pushinteger(L, (lua_Integer)check_mesh(L, 1)->vertices.count);
  return 1;
}

static int field_triangle_count(lua_State *L) {
  lua_pushinteger(L, (lua_Integer)check_mesh(L, 1)->triangles.count);
  return 1;
}

static int push_vertex(lua_State *L, const Mesh *mesh, size_t vertex) {
  return push_coordinates(L, mesh->vertices.items[vertex].at);
}

static int push_triangle(lua_State *L, const Mesh *mesh, size_t triangle) {
  const uint32_t *corners = mesh->triangles.items[triangle].corners;
  for (int k = 0; k < 3; k++) lua_pushinteger(L, (lua_Integer)corners[k] + 1);
  if (!mesh_has_regions(mesh)) return 3;
  lua_pushinteger(L, mesh->regions.items[triangle].back);
  lua_pushinteger(L, mesh->regions.items[triangle].front);
  return 5;
}

// As region.main_label gives it.
static void push_label(lua_State *L, const Mesh *mesh, uint32_t id) {
  if (id == OUTSIDE) {
    lua_pushnil(L);
    return;
  }
  const PixelValue label = image_get(mesh->labels, id);
  push_pixel(L, pixel_type_holds(PIXEL_INT64, label) ? PIXEL_INT64 : PIXEL_FLOAT64, label);
}

static int push_labelled_triangle(lua_State *L, const Mesh *mesh, size_t triangle) {
  const int count = push_triangle(L, mesh, triangle);
  push_label(L, mesh, mesh->regions.items[triangle].back);
  push_label(L, mesh, mesh->regions.items[triangle].front);
  return count + 2;
}

// What a query of the mesh gives.
typedef enum Items { VERTICES, TRIANGLES, LABELLED_TRIANGLES } Items;

static int (*const push_item[])(lua_State *L, const Mesh *mesh,
                                size_t item) = {push_vertex, push_triangle, push_labelled_triangle};

static Items check_triangle_options(lua_State *L, int options, const Mesh *mesh) {
  static const char *const names[] = {"labels", NULL};
  check_options(L, options, names);
  if (!check_flag_option(L, options, "labels")) return TRIANGLES;
  if (mesh->labels == NULL)
    raise_error(L, "this mesh has no labels: map:mesh() makes one that has");
  return LABELLED_TRIANGLES;
}

static int method_vertex(lua_State *L) {
  const Mesh *mesh = check_mesh(L, 1);
  const lua_Integer count = (lua_Integer)mesh->vertices.count;
  return push_vertex(L, mesh, (size_t)check_integer(L, 2, "the vertex", 1, count) - 1);
}

static int method_triangle(lua_State *L) {
  const Mesh *mesh = check_mesh(L, 1);
  const lua_Integer count = (lua_Integer)mesh->triangles.count;
  const size_t triangle = (size_t)check_integer(L, 2, "the triangle", 1, count) - 1;
  return push_item[check_triangle_options(L, 3, mesh)](L, mesh, triangle);
}

// The stack of a query holds the mesh and its kind of Items; a cursor adds its position.
static size_t item_count(lua_State *L) {
  const Mesh *mesh = check_mesh(L, 1);
  return lua_tointeger(L, 2) != VERTICES ? mesh->triangles.count : mesh->vertices.count;
}

static int next_item(lua_State *L) {
  restore_stack(L);
  const size_t item = (size_t)lua_tointeger(L, 3);
  if (item >= item_count(L)) return 0;
  lua_pushinteger(L, (lua_Integer)item + 1);
  lua_replace(L, lua_upvalueindex(3));
  return push_item[lua_tointeger(L, 2)](L, check_mesh(L, 1), item);
}

static int open_items(lua_State *L) {
  restore_stack(L);
  lua_pushinteger(L, 0);
  return return_cursor(L, next_item);
}

static int count_items(lua_State *L) {
  restore_stack(L);
  lua_pushinteger(L, (lua_Integer)item_count(L));
  return 1;
}

static int push_items(lua_State *L, Items items) {
  check_mesh(L, 1);
  lua_settop(L, 1);
  lua_pushinteger(L, items);
  return push_query(L, items != VERTICES ? "triangles" : "vertices", open_items, count_items);
}

static int method_vertices(lua_State *L) {
  return push_items(L, VERTICES);
}

static int method_triangles(lua_State *L) {
  return push_items(L, check_triangle_options(L, 2, check_mesh(L, 1)));
}

static int method_area(lua_State *L) {
  lua_pushnumber(L, mesh_area(check_mesh(L, 1)));
  return 1;
}

static int method_volume(lua_State *L) {
  lua_pushnumber(L, mesh_volume(check_mesh(L, 1)));
  return 1;
}

static int method_bounds(lua_State *L) {
  Point corners[2];
  if (!mesh_bounds(check_mesh(L, 1), &corners[0], &corners[1])) {
    lua_pushnil(L);
    return 1;
  }
  push_numbers(L, corners[0].at, 3);
  push_numbers(L, corners[1].at, 3);
  return 2;
}

static int method_euler_characteristic(lua_State *L) {
  int64_t euler = 0;
  engine_check(L, mesh_euler_characteristic(check_mesh(L, 1), &euler));
  lua_pushinteger(L, euler);
  return 1;
}

static int method_component_count(lua_State *L) {
  uint32_t count = 0;
  engine_check(L, mesh_count_components(check_mesh(L, 1), &count));
  lua_pushinteger(L, count);
  return 1;
}

static int method_validate(lua_State *L) {
  static const char *const names[] = {"crossings", NULL};
  const Mesh *mesh = check_mesh(L, 1);
  check_options(L, 2, names);
  return push_verdict(L, mesh_validate(mesh, check_flag_option(L, 2, "crossings")));
}

static int method_smooth(lua_State *L) {
  static const char *const names[] = {"iterations", NULL};
  const Mesh *mesh = check_mesh(L, 1);
  check_options(L, 2, names);
  const int iterations =
      (int)check_integer_option(L, 2, "iterations", 0, MAX_ITERATIONS, DEFAULT_ITERATIONS);
  Mesh **slot = push_mesh(L);
  fill_mesh(L, slot, mesh_smooth(mesh, iterations), 0);
  return 1;
}

static int method_write(lua_State *L) {
  const Mesh *mesh = check_mesh(L, 1);
  engine_check(L, mesh_write(mesh, check_string(L, 2, "the path")));
  return 0;
}

static int describe(lua_State *L) {
  const Mesh *mesh = check_mesh(L, 1);
  push_format(L, "mesh: %zu %s, %zu triangle%s%s", mesh->vertices.count,
              mesh->vertices.count == 1 ? "vertex" : "vertices", mesh->triangles.count,
              plural(mesh->triangles.count), mesh_has_regions(mesh) ? " between regions" : "");
  return 1;
}

static const luaL_Reg fields[] = {
    {"vertex_count", field_vertex_count}, {"triangle_count", field_triangle_count}, {NULL, NULL}};

static const luaL_Reg metamethods[] = {{"__tostring", describe}, {NULL, NULL}};

static const luaL_Reg methods[] = {{"vertex", method_vertex},
                                   {"vertices", method_vertices},
                                   {"triangle", method_triangle},
                                   {"triangles", method_triangles},
                                   {"area", method_area},
                                   {"volume", method_volume},
                                   {"bounds", method_bounds},
                                   {"euler_characteristic", method_euler_characteristic},
                                   {"component_count", method_component_count},
                                   {"validate", method_validate},
                                   {"smooth", method_smooth},
                                   {"write", method_write},
                                   {NULL, NULL}};

const Class mesh_class = {.name = "Mesh",
                          .fields = fields,
                          .methods = methods,
                          .metamethods = metamethods,
                          .release = release};
