// Reading positions, shapes, pixels and lists of numbers.
#include "bindings/core/arguments.h"
#include "bindings/image/image.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void push_pixel(lua_State *L, PixelType type, PixelValue value) {
  if (pixel_type_is_float(type) || value > (PixelValue)LUA_MAXINTEGER) {
    lua_pushnumber(L, (lua_Number)value);
  } else {
    lua_pushinteger(L, (lua_Integer)value);
  }
}

size_t check_position(lua_State *L, int first, int dimension, const size_t *shape,
                      size_t *position) {
  static const char *const names[IMAGE_MAX_DIMENSION] = {
      "coordinate x",       "coordinate y",       "coordinate z",      "the 4th coordinate",
      "the 5th coordinate", "the 6th coordinate", "the 7th coordinate"};
  size_t index = 0;
  size_t stride = 1;
  for (int axis = 0; axis < dimension; axis++) {
    const size_t coordinate =
        (size_t)check_integer(L, first + axis, names[axis], 0, (lua_Integer)shape[axis] - 1);
    if (position != NULL) position[axis] = coordinate;
    index += coordinate * stride;
    stride *= shape[axis];
  }
  return index;
}

static void push_items(lua_State *L, int index, const char *what, int count) {
  index = lua_absindex(L, index);
  const size_t length = check_list(L, index, what);
  if (length != (size_t)count) {
    raise_error(L, "%s must have %d number%s, got %zu", what, count, plural((uint64_t)count),
                length);
  }
  luaL_checkstack(L, count + LUA_MINSTACK, NULL);
  for (int k = 1; k <= count; k++) lua_rawgeti(L, index, k);
}

size_t check_position_list(lua_State *L, int index, const char *what, const Image *image,
                           size_t *position) {
  const int top = lua_gettop(L);
  push_items(L, index, what, image->dimension);
  const size_t voxel = check_position(L, top + 1, image->dimension, image->shape, position);
  lua_settop(L, top);
  return voxel;
}

int check_shape(lua_State *L, int index, size_t shape[IMAGE_MAX_DIMENSION]) {
  const size_t dimension = check_list(L, index, "shape");
  if (dimension < 1 || dimension > IMAGE_MAX_DIMENSION) {
    raise_error(L, "shape must have 1 to %d lengths, got %zu", IMAGE_MAX_DIMENSION, dimension);
  }
  for (size_t axis = 0; axis < dimension; axis++) {
    lua_rawgeti(L, index, (lua_Integer)axis + 1);
    shape[axis] = (size_t)check_integer(L, -1, "each length of shape", 1, LUA_MAXINTEGER);
    lua_pop(L, 1);
  }
  return (int)dimension;
}

PixelType check_pixel_type(lua_State *L, int index) {
#define X(enumerator, name, Type) #name,
  static const char *const names[] = {PIXEL_TYPES(X) NULL};
#undef X
  return (PixelType)check_choice(L, index, "pixel type", names);
}

PixelValue check_value(lua_State *L, int index, const char *what) {
  if (lua_type(L, index) == LUA_TSTRING) {
    const char *digits = check_string(L, index, what);
    const PixelValue value = (PixelValue)strtoull(digits, NULL, 10);
    if (value > (PixelValue)LUA_MAXINTEGER && strcmp(pixel_text(value).text, digits) == 0)
      return value;
  }
  return check_number(L, index, what);
}

PixelValue check_pixel(lua_State *L, int index, const char *what) {
  const bool is_float = lua_type(L, index) == LUA_TNUMBER && !lua_isinteger(L, index);
  return is_float ? lua_tonumber(L, index) : check_value(L, index, what);
}

static double check_finite(lua_State *L, int index, const char *what) {
  const double number = (double)check_number(L, index, what);
  if (isinf(number)) raise_error(L, "%s must be finite", what);
  return number;
}

void check_numbers(lua_State *L, int index, const char *what, int count, double *numbers) {
  const int top = lua_gettop(L);
  push_items(L, index, what, count);
  push_format(L, "each item of %s", what);
  for (int k = 0; k < count; k++) numbers[k] = check_finite(L, top + 1 + k, lua_tostring(L, -1));
  lua_settop(L, top);
}

void check_per_axis(lua_State *L, int index, const char *what, int count, double *numbers) {
  if (lua_istable(L, index)) {
    check_numbers(L, index, what, count, numbers);
    return;
  }
  for (int k = 0; k < count; k++) numbers[k] = check_finite(L, index, what);
}

void check_spacing(lua_State *L, int dimension, double *spacing) {
  check_per_axis(L, -1, "spacing", dimension, spacing);
  for (int axis = 0; axis < dimension; axis++) {
    if (spacing[axis] <= 0) raise_error(L, "spacing must be positive, got %g", spacing[axis]);
  }
}
