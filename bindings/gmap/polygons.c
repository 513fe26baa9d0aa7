// Maps that are sewn from polygons, of a file or of a script, for stdlib/gmap/polygons.lua.
#include "bindings/core/arguments.h"
#include "bindings/gmap/exports.h"
#include "bindings/gmap/map.h"
#include "bindings/image/image.h"
#include "gmap/orbit.h"
#include "io/meshes/polygon_files.h"

#include <stdio.h>

typedef struct PolygonMesh {
  Polygons polygons;
  Sweep vertices;
} PolygonMesh;

static void release_mesh(void *scratch) {
  PolygonMesh *mesh = scratch;
  polygons_free(&mesh->polygons);
  sweep_end(&mesh->vertices);
}

// For the map on top of the stack, pushes the points by the ids of their vertices.
static void push_positions(lua_State *L, PolygonMesh *mesh) {
  const Map *map = check_map(L, -1);
  lua_newtable(L);
  mesh->vertices = sweep_start(map, cell_involutions(map, 0), false);
  while (mesh->polygons.points.count > 0 && sweep_next(&mesh->vertices)) {
    const Dart least = mesh->vertices.least;
    const Point *point = &mesh->polygons.points.items[polygons_point(&mesh->polygons, map, least)];
    push_numbers(L, point->at, 3);
    lua_rawseti(L, -2, (lua_Integer)least);
  }
  engine_check(L, sweep_end(&mesh->vertices));
  polygons_free(&mesh->polygons);
}

// read_polygons(path) gives the map, and the positions by the ids of its vertices.
int native_read_polygons(lua_State *L) {
  const char *path = check_string(L, 1, "the path");
  PolygonMesh *mesh = scratch_new(L, sizeof *mesh, release_mesh);
  Map **slot = push_map(L);
  *slot = polygons_read(path, &mesh->polygons);
  engine_check(L, *slot != NULL);
  push_positions(L, mesh);
  return 2;
}

enum { FACES = 1, POINTS, LABEL = 64 };

static void check_points(lua_State *L, Polygons *polygons) {
  const size_t count = check_list(L, POINTS, "the points");
  for (size_t k = 1; k <= count; k++) {
    char what[LABEL];
    (void)snprintf(what, sizeof what, "point %zu", k);
    lua_rawgeti(L, POINTS, (lua_Integer)k);
    Point point = {{0}};
    check_numbers(L, -1, what, check_list(L, -1, what) == 2 ? 2 : 3, point.at);
    engine_check(L, VECTOR_PUSH(&polygons->points, point));
    lua_pop(L, 1);
  }
  if (count == 0 && lua_rawlen(L, FACES) > 0) raise_error(L, "the list of points is empty");
}

static void check_face(lua_State *L, size_t place, Polygons *polygons) {
  const lua_Integer last = lua_isnil(L, POINTS) ? UINT32_MAX : (lua_Integer)polygons->points.count;
  char what[LABEL];
  (void)snprintf(what, sizeof what, "polygon %zu", place);
  lua_rawgeti(L, FACES, (lua_Integer)place);
  const size_t count = check_list(L, -1, what);
  (void)snprintf(what, sizeof what, "a vertex of polygon %zu", place);
  for (size_t k = 1; k <= count; k++) {
    lua_rawgeti(L, -1, (lua_Integer)k);
    const uint32_t point = (uint32_t)(check_integer(L, -1, what, 1, last) - 1);
    engine_check(L, VECTOR_PUSH(&polygons->corners, point));
    lua_pop(L, 1);
  }
  engine_check(L, polygons_close_face(polygons, place));
  lua_pop(L, 1);
}

// sew_polygons(faces, points) gives the map and its positions
int native_sew_polygons(lua_State *L) {
  lua_settop(L, POINTS);
  const size_t count = check_list(L, FACES, "the polygons");
  PolygonMesh *mesh = scratch_new(L, sizeof *mesh, release_mesh);
  if (!lua_isnil(L, POINTS)) check_points(L, &mesh->polygons);
  for (size_t place = 1; place <= count; place++) check_face(L, place, &mesh->polygons);
  Map **slot = push_map(L);
  *slot = polygons_sew(&mesh->polygons, "polygon", 1);
  engine_check(L, *slot != NULL);
  push_positions(L, mesh);
  return 2;
}
