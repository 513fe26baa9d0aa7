// The methods of Image that filter it.
#include "bindings/core/arguments.h"
#include "bindings/image/exports.h"
#include "bindings/image/image.h"
#include "image/filters/gradient.h"
#include "image/filters/median.h"
#include "image/filters/morphology.h"

int image_method_gradient(lua_State *L) {
  const Image *image = peek_image(L, 1);
  double sigmas[IMAGE_MAX_DIMENSION] = {0};
  if (!lua_isnoneornil(L, 2)) check_per_axis(L, 2, "sigma", image->dimension, sigmas);
  Image **slot = push_image(L);
  fill_image(L, slot, image_gradient(image, sigmas));
  return 1;
}

int image_method_median(lua_State *L) {
  const Image *image = peek_image(L, 1);
  const double radius = (double)check_number(L, 2, "the radius");
  Image **slot = push_image(L);
  fill_image(L, slot, image_median(image, radius));
  return 1;
}

static int push_morphology(lua_State *L, Morphology which) {
  const Image *image = peek_image(L, 1);
  const double radius = (double)check_number(L, 2, "the radius");
  Image **slot = push_image(L);
  fill_image(L, slot, image_morphology(image, which, radius));
  return 1;
}

int image_method_erode(lua_State *L) {
  return push_morphology(L, ERODE);
}

int image_method_dilate(lua_State *L) {
  return push_morphology(L, DILATE);
}

int image_method_open(lua_State *L) {
  return push_morphology(L, OPEN);
}

int image_method_close(lua_State *L) {
  return push_morphology(L, CLOSE);
}

int image_method_fill_holes(lua_State *L) {
  Image pieces = *peek_image(L, 1); // the largest image that the work needs
  pieces.type = PIXEL_UINT32;
  engine_check(L, pieces.source == NULL || image_check_room(&pieces));
  const Image *image = check_image(L, 1);
  Image **slot = push_image(L);
  fill_image(L, slot, image_fill_holes(image));
  return 1;
}
