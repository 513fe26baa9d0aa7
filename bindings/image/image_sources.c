// Where images come from: a script's numbers or a phantom.
#include "base/error.h"
#include "base/warning.h"
#include "bindings/core/arguments.h"
#include "bindings/formula/compile.h"
#include "bindings/image/exports.h"
#include "bindings/image/image.h"
#include "image/batches.h"
#include "image/fill.h"
#include "image/phantoms/phantom.h"
#include "image/vector3.h"

#include <math.h>
#include <string.h>

enum { OPTIONS = 1 };

// A direction of two vectors in the plane is completed by the z axis.
static void check_direction(lua_State *L, int dimension, double direction[3][3]) {
  const int count = dimension == 2 && check_list(L, -1, "direction") == 2 ? 2 : 3;
  if (check_list(L, -1, "direction") != (size_t)count) {
    raise_error(L, "direction must be a list of 3 vectors, one for each axis");
  }
  for (int axis = 0; axis < count; axis++) {
    lua_rawgeti(L, -1, axis + 1);
    check_numbers(L, -1, "a vector of direction", count, direction[axis]);
    lua_pop(L, 1);
    vector_normalize(direction[axis]);
  }
  if (!axes_span_space(direction[0], direction[1], direction[2])) {
    raise_error(L, "the vectors of direction must be independent");
  }
}

static Geometry check_geometry(lua_State *L, int dimension) {
  Geometry geometry = geometry_default();
  const int top = lua_gettop(L);
  if (push_option(L, OPTIONS, "spacing")) check_spacing(L, dimension, geometry.spacing);
  if (push_option(L, OPTIONS, "origin")) {
    const bool short_form = dimension < 3 && check_list(L, -1, "origin") == (size_t)dimension;
    check_numbers(L, -1, "origin", short_form ? dimension : 3, geometry.origin);
  }
  geometry.oriented = push_option(L, OPTIONS, "direction");
  if (geometry.oriented) check_direction(L, dimension, geometry.direction);
  if (push_option(L, OPTIONS, "unit")) {
    const char *names[UNIT_COUNT] = {NULL};
    for (LengthUnit unit = UNIT_METRE; unit < UNIT_COUNT; unit++)
      names[unit - UNIT_METRE] = length_unit_name(unit);
    geometry.unit = (LengthUnit)(UNIT_METRE + check_choice(L, -1, "unit", names));
  }
  lua_settop(L, top);
  return geometry;
}

// Moves to the next type that holds exactly both `value` and the `count` voxels stored so far.
static void widen(lua_State *L, Image **slot, size_t count, PixelValue value) {
  Image *image = *slot;
  for (PixelType type = image->type + 1; type <= PIXEL_FLOAT64; type++) {
    bool exact = pixel_type_holds_exactly(type, value);
    for (size_t k = 0; exact && k < count; k++) {
      exact = pixel_type_holds_exactly(type, image_get(image, k));
    }
    if (!exact) continue;
    Image *wider = image_new_like(image, type);
    if (wider != NULL) {
      for (size_t k = 0; k < count; k++) image_set(wider, k, image_get(image, k));
      image_free(image);
      *slot = wider;
    }
    engine_check(L, wider != NULL);
    return;
  }
  raise_error(L, "no pixel type holds all these values exactly: choose one with the option 'type'");
}

// Pushes what the list, function or number at `source` gives for a voxel.
static void push_source_value(lua_State *L, int source, const Image *image, size_t index) {
  if (lua_istable(L, source)) {
    lua_rawgeti(L, source, (lua_Integer)index + 1);
    return;
  }
  lua_pushvalue(L, source);
  if (!lua_isfunction(L, source)) return;
  for (int axis = 0; axis < image->dimension; axis++) {
    lua_pushinteger(L, (lua_Integer)(index % image->shape[axis]));
    index /= image->shape[axis];
  }
  lua_call(L, image->dimension, 1);
}

// Pushes the function of `fill`, compiled. NULL for another source, and if it has no formula.
static const Formula *push_formula(lua_State *L, int source, int dimension) {
  if (!lua_isfunction(L, source)) return NULL;
  Parameter coordinates[IMAGE_MAX_DIMENSION];
  for (uint32_t axis = 0; axis < IMAGE_MAX_DIMENSION; axis++)
    coordinates[axis] = (Parameter){false, axis, INTEGERS};
  const Compiled *compiled = push_compiled(
      L, source, &(Signature){coordinates, (size_t)dimension, RESULT_VALUE, NULL, NULL});
  return is_compiled(compiled) ? &compiled->formula : NULL;
}

// Fills the Image on top of the stack from the value under it. A formula does the voxels that need
// neither an error nor a wider type.
static void store_voxels(lua_State *L, Image **slot, bool typed) {
  const int source = lua_gettop(L) - 1;
  const size_t size = (*slot)->size;
  const size_t count = lua_type(L, source) == LUA_TNUMBER ? 1 : size;
  const Filling filling = {push_formula(L, source, (*slot)->dimension), .exactly = !typed};
  for (size_t index = 0; index < count; index++) {
    Refusal refusal = {.index = index};
    if (filling.formula != NULL && !image_fill(*slot, &filling, index, &refusal))
      raise_engine_error(L);
    index = refusal.index;
    if (index == count) break;
    push_source_value(L, source, *slot, index);
    const Image *image = *slot;
    if (lua_type(L, -1) != LUA_TNUMBER) {
      raise_error(L, "voxel (%s) must be a number, got %s", image_position_text(image, index).text,
                  describe_value(L, -1));
    }
    const PixelValue value = check_pixel(L, -1, "a voxel");
    lua_pop(L, 1);
    if (typed && !pixel_type_check(image->type, value)) {
      raise_error(L, "at voxel (%s), %s", image_position_text(image, index).text, error_message());
    }
    if (!typed && !pixel_type_holds_exactly(image->type, value)) widen(L, slot, index, value);
    image_set(*slot, index, value);
  }
  lua_settop(L, source + 1);
  char *bytes = (*slot)->data;
  const size_t width = pixel_type_size((*slot)->type);
  for (size_t done = count; done < size; done *= 2) {
    memcpy(bytes + done * width, bytes, (done < size - done ? done : size - done) * width);
  }
}

// Pushes the option `data` or `fill`, or 0.
static void push_source(lua_State *L, size_t size) {
  if (push_option(L, OPTIONS, "data")) {
    if (push_option(L, OPTIONS, "fill")) raise_error(L, "give either data or fill, not both");
    const size_t length = check_list(L, -1, "data");
    if (length != size)
      raise_error(L, "data must have %zu values for this shape, got %zu", size, length);
  } else if (!push_option(L, OPTIONS, "fill")) {
    lua_pushinteger(L, 0);
  } else if (lua_type(L, -1) != LUA_TNUMBER && !lua_isfunction(L, -1)) {
    raise_error(L, "fill must be a number or a function, got %s", describe_value(L, -1));
  }
}

int brin_image(lua_State *L) {
  static const char *const names[] = {"shape",  "type",      "data", "fill", "spacing",
                                      "origin", "direction", "unit", NULL};
  check_options(L, OPTIONS, names);
  refuse_options(L, OPTIONS + 1, "brin.image");
  if (!push_option(L, OPTIONS, "shape")) {
    raise_error(L, "an image needs a shape, as in brin.image { shape = { 64, 64 } }");
  }
  size_t shape[IMAGE_MAX_DIMENSION] = {0};
  const int dimension = check_shape(L, -1, shape);
  size_t size = 0;
  engine_check(L, shape_size(dimension, shape, &size));
  const Geometry geometry = check_geometry(L, dimension);
  const bool typed = push_option(L, OPTIONS, "type");
  const PixelType type = typed ? check_pixel_type(L, -1) : PIXEL_UINT8;
  push_source(L, size);
  Image **slot = push_image(L);
  fill_image(L, slot, image_new(dimension, shape, type))->geometry = geometry;
  store_voxels(L, slot, typed);
  return 1;
}

static int check_phantom_shape(lua_State *L, int options, size_t *shape) {
  enum { USUAL_SIZE = 128 };
  const bool sized = push_option(L, options, "size");
  if (push_option(L, options, "shape")) {
    if (sized) raise_error(L, "give either shape or size, not both");
    return check_shape(L, -1, shape);
  }
  const lua_Integer size = sized ? check_integer(L, -1, "size", 1, PHANTOM_MAX_SIDE) : USUAL_SIZE;
  shape[0] = shape[1] = shape[2] = (size_t)size;
  return 3;
}

static double number_option(lua_State *L, int options, const char *name, double usual) {
  return push_option(L, options, name) ? (double)check_number(L, -1, name) : usual;
}

static WallsOptions check_walls_options(lua_State *L, int options, int dimension, double gaps) {
  WallsOptions walls = {.spacing = {1, 1, 1},
                        .noise = number_option(L, options, "noise", 10),
                        .gaps = number_option(L, options, "gaps", gaps),
                        .truth = check_flag_option(L, options, "truth")};
  if (push_option(L, options, "spacing") && dimension <= 3)
    check_spacing(L, dimension, walls.spacing);
  if (push_option(L, options, "diameter")) {
    walls.diameter = (double)check_number(L, -1, "diameter");
    if (walls.diameter <= 0) raise_error(L, "diameter must be positive, got %g", walls.diameter);
  }
  return walls;
}

int brin_phantom(lua_State *L) {
  enum { HEAD, TISSUE, WALLS, BLOBS };
  static const char *const kinds[] = {"head", "tissue", "walls", "blobs", NULL};
  static const char *const names[][12] = {{"shape", "size", "seed", "noise", "lazy", "slab", NULL},
                                          {"shape", "size", "seed", "cells", "lazy", "slab", NULL},
                                          {"shape", "size", "seed", "noise", "spacing", "diameter",
                                           "gaps", "truth", "lazy", "slab", NULL}};
  const int kind = check_choice(L, 1, "phantom", kinds);
  check_options(L, 2, names[kind == BLOBS ? WALLS : kind]);
  size_t shape[IMAGE_MAX_DIMENSION] = {0};
  const int dimension = check_phantom_shape(L, 2, shape);
  const uint64_t seed =
      (uint64_t)check_integer_option(L, 2, "seed", LUA_MININTEGER, LUA_MAXINTEGER, 1);
  const size_t slab = (size_t)check_integer_option(L, 2, "slab", 1, LUA_MAXINTEGER, 0);
  const bool lazy = push_option(L, 2, "lazy") ? check_flag_option(L, 2, "lazy") : slab > 0;
  engine_check(
      L, lazy || phantom_may_fit(dimension, shape, kind == TISSUE ? PIXEL_UINT16 : PIXEL_UINT8));
  Image **slot = push_image(L);
  const int top = lua_gettop(L);
  Phantom *phantom = NULL;
  if (kind == HEAD) {
    phantom = phantom_head(dimension, shape, seed, number_option(L, 2, "noise", 5));
  } else if (kind == TISSUE) {
    const size_t cells = (size_t)check_integer_option(L, 2, "cells", 1, PHANTOM_MAX_CELLS, 0);
    phantom = phantom_tissue(dimension, shape, seed, cells);
  } else {
    const WallsOptions walls = check_walls_options(L, 2, dimension, kind == WALLS ? 0.5 : 0.25);
    phantom = (kind == WALLS ? phantom_walls : phantom_blobs)(dimension, shape, seed, &walls);
  }
  lua_settop(L, top);
  const Image *image = fill_image(L, slot, phantom_image(phantom));
  image->source->batch = slab;
  if (!lazy) push_loaded(L, image);
  if (!lazy && slab > 0) warning_add("brin.phantom ignores slab, because lazy is false");
  return 1;
}
