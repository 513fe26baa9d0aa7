// Where a dart of the map of an image lies in the grid: its voxel, and its number or description
// within the cube of that voxel. The terms are those of Bogner, Hladuvka and Kropatsch, "Implicit
// Encoding and Simplification/Reduction of nGmaps".
#include "bindings/core/arguments.h"
#include "bindings/gmap/exports.h"
#include "bindings/gmap/map.h"
#include "bindings/maps/exports.h"
#include "bindings/pyramid/cell_retrieval.h"

#include <string.h>

static const char *const arrows[] = {"\xe2\x86\x93", "\xe2\x86\x91"};

static void push_description(lua_State *L, int dimension, uint32_t number) {
  const CubeDescription description = cube_describe(dimension, number);
  for (int k = 0; k < dimension; k++)
    lua_pushfstring(L, "%d%s", description.axis[k], arrows[description.up[k]]);
  lua_concat(L, dimension);
}

// Reads an arrow, or the sign that stands for it, and returns what follows.
static const char *read_arrow(const char *text, bool *up) {
  *up = text[0] == '+' || strncmp(text, arrows[1], 3) == 0;
  if (text[0] == '+' || text[0] == '-') return text + 1;
  return *up || strncmp(text, arrows[0], 3) == 0 ? text + 3 : NULL;
}

// Returns the dimension.
static int check_description(lua_State *L, int index, uint32_t *number) {
  const char *const whole = check_string(L, index, "the description");
  CubeDescription description = {{0}, {false}};
  unsigned axes = 0;
  int dimension = 0;
  const char *text = whole;
  while (text != NULL && dimension < IMAGE_MAX_DIMENSION && *text >= '0' && *text <= '9') {
    description.axis[dimension] = (uint8_t)(*text - '0');
    axes |= 1U << description.axis[dimension];
    text = read_arrow(text + 1 + strspn(text + 1, " "), &description.up[dimension++]);
    if (text != NULL) text += strspn(text, " ");
  }
  if (text == NULL || *text != '\0' || dimension == 0 || axes != (1U << dimension) - 1) {
    raise_error(
        L, "'%.80s' describes no dart: give each axis once, with an arrow or a sign, as in 1+0+2-",
        whole);
  }
  *number = cube_number(dimension, &description);
  return dimension;
}

int brin_dart_number(lua_State *L) {
  uint32_t number = 0;
  check_description(L, 1, &number);
  lua_pushinteger(L, number);
  return 1;
}

static uint32_t check_number_in_cube(lua_State *L, int index, int dimension) {
  return (uint32_t)check_integer(L, index, "the number of a dart in its cube", 0,
                                 cube_size(dimension) - 1);
}

int brin_dart_description(lua_State *L) {
  const int dimension = (int)check_integer(L, 2, "the dimension", 1, IMAGE_MAX_DIMENSION);
  push_description(L, dimension, check_number_in_cube(L, 1, dimension));
  return 1;
}

static Dart check_origin(lua_State *L, const Lattice **lattice) {
  const Handle *self = check_handle(L, 1, &dart_class);
  const ImageMap *map = as_image_map(L, *self->map);
  *lattice = image_map_lattice(map);
  return image_map_origin(map, self->dart);
}

int dart_field_voxel(lua_State *L) {
  const Lattice *lattice = NULL;
  const Dart origin = check_origin(L, &lattice);
  lua_createtable(L, lattice->dimension, 0);
  for (int k = push_site(L, lattice, grid_voxel(lattice, origin)); k > 0; k--)
    lua_rawseti(L, -k - 1, k);
  return 1;
}

int dart_field_number(lua_State *L) {
  const Lattice *lattice = NULL;
  const Dart origin = check_origin(L, &lattice);
  lua_pushinteger(L, (lua_Integer)(origin % lattice->cube_size));
  return 1;
}

int dart_field_description(lua_State *L) {
  const Lattice *lattice = NULL;
  const Dart origin = check_origin(L, &lattice);
  push_description(L, lattice->dimension, (uint32_t)(origin % lattice->cube_size));
  return 1;
}

int map_method_dart_at(lua_State *L) {
  const ImageMap *map = as_image_map(L, check_map(L, 1));
  const Lattice *lattice = image_map_lattice(map);
  const int n = lattice->dimension;
  if (check_list(L, 2, "the voxel") != (size_t)n)
    raise_error(L, "the voxel must have %d coordinates", n);
  uint32_t number = 0;
  if (lua_type(L, 3) != LUA_TSTRING) {
    number = check_number_in_cube(L, 3, n);
  } else if (check_description(L, 3, &number) != n) {
    raise_error(L, "the description must have %d axes", n);
  }
  Site voxel = 0;
  for (int axis = 0; axis < n; axis++) {
    lua_rawgeti(L, 2, axis + 1);
    voxel +=
        (Site)(check_integer(L, -1, "a coordinate", -1, (lua_Integer)lattice->shape[axis]) + 1) *
        lattice->stride[axis];
  }
  Dart dart = NO_DART;
  if (image_map_fate(map, grid_dart(lattice, voxel, number), &dart) == SURVIVES) {
    push_dart(L, 1, dart);
  } else {
    lua_pushnil(L);
  }
  return 1;
}

// dart_heading(dart), for the map of a 2D image, gives the step (x, y) along the first linel of the
// dart, and the sign of the turn from that step towards the dart's pixel.
int native_dart_heading(lua_State *L) {
  const Handle *dart = check_handle(L, 1, &dart_class);
  const ImageMap *map = as_image_map(L, *dart->map);
  const CubeDart *at = grid_cube_dart(image_map_lattice(map), image_map_origin(map, dart->dart));
  const int x = (at->corner & 1) != 0 ? -1 : 1;
  const int y = (at->corner & 2) != 0 ? -1 : 1;
  lua_pushinteger(L, at->edge_axis == 0 ? x : 0);
  lua_pushinteger(L, at->edge_axis == 0 ? 0 : y);
  lua_pushinteger(L, at->edge_axis == 0 ? x * y : -x * y);
  return 3;
}
