// The methods of Image that filter it.
#include "bindings/core/arguments.h"
#include "bindings/image/exports.h"
#include "bindings/image/image.h"
#include "image/filters/gradient.h"

int image_method_gradient(lua_State *L) {
  const Image *image = peek_image(L, 1);
  double sigmas[IMAGE_MAX_DIMENSION] = {0};
  if (!lua_isnoneornil(L, 2)) check_per_axis(L, 2, "sigma", image->dimension, sigmas);
  Image **slot = push_image(L);
  fill_image(L, slot, image_gradient(image, sigmas));
  return 1;
}
