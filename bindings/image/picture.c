// The home of the class Picture, and the colours of labels.
#include "image/picture.h"

#include "bindings/core/arguments.h"
#include "bindings/image/exports.h"
#include "bindings/image/image.h"
#include "image/grids.h"
#include "io/images/picture_file.h"

static const Picture *check_picture(lua_State *L, int index) {
  return object_held(L, index, &picture_class);
}

static void release(void *object) {
  picture_free(*(Picture **)object);
}

// Leaves the image on the stack, which keeps it alive.
static const Image *optional_image(lua_State *L, int options, const char *name, const Image *grey,
                                   const char *both) {
  if (!push_option(L, options, name)) return NULL;
  if (test_any_image(L, -1) == NULL)
    raise_error(L, "%s must be an Image, got %s", name, describe_value(L, -1));
  return peek_aligned_image(L, -1, grey, both);
}

int brin_picture(lua_State *L) {
  static const char *const names[] = {"labels", "paint", "at", NULL};
  const Image *grey = peek_squeezed_image(L, 1);
  check_options(L, 2, names);
  PictureOptions options = {0};
  options.labels = optional_image(L, 2, "labels", grey, "the labels and the grey image");
  options.paint = optional_image(L, 2, "paint", grey, "the paint and the grey image");
  Image placed = *grey;
  if (options.paint != NULL) placed.geometry = grids_shared_geometry(&placed, options.paint);
  if (options.labels != NULL) placed.geometry = grids_shared_geometry(&placed, options.labels);
  size_t at[IMAGE_MAX_DIMENSION] = {grey->shape[0] / 2, grey->shape[1] / 2, grey->shape[2] / 2};
  if (push_option(L, 2, "at")) check_position_list(L, -1, "at", grey, at);
  for (int axis = 0; axis < 3; axis++) options.at[axis] = at[axis];
  Picture **slot = object_new(L, &picture_class, sizeof(Picture *));
  *slot = picture_of_slices(&placed, &options);
  engine_check(L, *slot != NULL);
  return 1;
}

static int field_width(lua_State *L) {
  lua_pushinteger(L, (lua_Integer)check_picture(L, 1)->width);
  return 1;
}

static int field_height(lua_State *L) {
  lua_pushinteger(L, (lua_Integer)check_picture(L, 1)->height);
  return 1;
}

static int push_colour(lua_State *L, Colour colour) {
  lua_pushinteger(L, colour.red);
  lua_pushinteger(L, colour.green);
  lua_pushinteger(L, colour.blue);
  return 3;
}

static int method_get(lua_State *L) {
  const Picture *picture = check_picture(L, 1);
  const size_t shape[2] = {picture->width, picture->height};
  return push_colour(L, picture->pixels[check_position(L, 2, 2, shape, NULL)]);
}

static int method_write(lua_State *L) {
  const Picture *picture = check_picture(L, 1);
  engine_check(L, picture_write(picture, check_string(L, 2, "the path")));
  return 0;
}

static int describe(lua_State *L) {
  const Picture *picture = check_picture(L, 1);
  push_format(L, "picture: %zux%zu pixels", picture->width, picture->height);
  return 1;
}

// label_colour(label) gives red, green and blue
int native_label_colour(lua_State *L) {
  return push_colour(L, label_colour(check_pixel(L, 1, "the label")));
}

static const luaL_Reg fields[] = {{"width", field_width}, {"height", field_height}, {NULL, NULL}};

static const luaL_Reg metamethods[] = {{"__tostring", describe}, {NULL, NULL}};

static const luaL_Reg methods[] = {{"get", method_get}, {"write", method_write}, {NULL, NULL}};

const Class picture_class = {.name = "Picture",
                             .fields = fields,
                             .methods = methods,
                             .metamethods = metamethods,
                             .release = release};
