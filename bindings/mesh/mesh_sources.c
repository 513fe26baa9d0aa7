// Where meshes come from: tables, regions and maps.
#include "bindings/core/arguments.h"
#include "bindings/gmap/map.h"
#include "bindings/mesh/exports.h"
#include "bindings/mesh/mesh.h"
#include "mesh/surfels.h"

#include <float.h>

static const double default_gap = 0.1;

// Pushes a list of the options, and returns its length.
static size_t push_list(lua_State *L, const char *name) {
  if (!push_option(L, 1, name)) raise_error(L, "a mesh needs the list '%s'", name);
  return check_list(L, -1, name);
}

// Pushes the three values of an item of the list on top of the stack, above that item.
static void push_triple(lua_State *L, const char *noun, size_t item, const char *content) {
  if (lua_rawgeti(L, -1, (lua_Integer)item + 1) != LUA_TTABLE || lua_rawlen(L, -1) != 3) {
    raise_error(L, "%s %zu must be a list of three %s", noun, item + 1, content);
  }
  for (int k = 1; k <= 3; k++) lua_rawgeti(L, -k, k);
}

static void read_vertices(lua_State *L, Mesh *mesh) {
  const size_t count = push_list(L, "vertices");
  for (size_t v = 0; v < count; v++) {
    push_triple(L, "vertex", v, "numbers");
    Point point;
    for (int k = 0; k < 3; k++) {
      point.at[k] = lua_type(L, k - 3) == LUA_TNUMBER ? lua_tonumber(L, k - 3) : NAN;
      if (!(fabs(point.at[k]) <= FLT_MAX)) {
        raise_error(L, "the coordinates of vertex %zu must be finite numbers", v + 1);
      }
    }
    lua_pop(L, 4);
    engine_check(L, VECTOR_PUSH(&mesh->vertices, point));
  }
  lua_pop(L, 1);
}

static void read_triangles(lua_State *L, Mesh *mesh) {
  const size_t count = push_list(L, "triangles");
  for (size_t t = 0; t < count; t++) {
    push_triple(L, "triangle", t, "vertex numbers");
    Triangle triangle;
    for (int k = 0; k < 3; k++) {
      const lua_Integer vertex = lua_type(L, k - 3) == LUA_TNUMBER ? lua_tointeger(L, k - 3) : 0;
      if (vertex < 1 || (size_t)vertex > mesh->vertices.count) {
        raise_error(L, "the corners of triangle %zu must be integers from 1 to %zu, got %s", t + 1,
                    mesh->vertices.count, luaL_tolstring(L, k - 3, NULL));
      }
      triangle.corners[k] = (uint32_t)(vertex - 1);
    }
    lua_pop(L, 4);
    engine_check(L, VECTOR_PUSH(&mesh->triangles, triangle));
  }
  lua_pop(L, 1);
}

int brin_mesh(lua_State *L) {
  static const char *const names[] = {"vertices", "triangles", NULL};
  check_options(L, 1, names);
  Mesh **slot = push_mesh(L);
  fill_mesh(L, slot, mesh_new(), 0);
  read_vertices(L, *slot);
  read_triangles(L, *slot);
  return 1;
}

int region_method_mesh(lua_State *L) {
  static const char *const names[] = {"gap", "smooth", NULL};
  const Region region = check_region(L, 1);
  check_options(L, 2, names);
  const int iterations = check_smooth_option(L, 2);
  const double gap = push_option(L, 2, "gap") ? (double)check_number(L, -1, "gap") : default_gap;
  if (gap < 0 || gap > MESH_MAX_GAP) {
    raise_error(L, "gap must be from 0 to %g voxels, got %g", MESH_MAX_GAP, gap);
  }
  Mesh **slot = push_mesh(L);
  fill_mesh(L, slot, mesh_of_region(region.map->segmentation, region.id, gap), iterations);
  return 1;
}

int map_method_mesh(lua_State *L) {
  static const char *const names[] = {"smooth", NULL};
  const ImageMap *map = peek_image_map(L, 1);
  check_options(L, 2, names);
  const int iterations = check_smooth_option(L, 2);
  Mesh **slot = push_mesh(L);
  fill_mesh(L, slot, mesh_of_segmentation(map->segmentation), iterations);
  return 1;
}
