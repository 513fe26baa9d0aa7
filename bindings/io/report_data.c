// Compresses the data that brin.report embeds in its web page.
#include "bindings/core/arguments.h"
#include "bindings/image/image.h"
#include "bindings/io/exports.h"
#include "io/files/web_data.h"

// deflate_base64(bytes) gives a zlib stream in base64.
int native_deflate_base64(lua_State *L) {
  size_t size = 0;
  size_t length = 0;
  const char *data = luaL_checklstring(L, 1, &size);
  luaL_Buffer buffer;
  char *text = luaL_buffinitsize(L, &buffer, deflate_base64_bound(size));
  engine_check(L, deflate_base64(data, size, text, &length));
  luaL_pushresultsize(&buffer, length);
  return 1;
}

// sample_bytes(image, step, planes, low, scale) gives the bytes of a Sampling
int native_sample_bytes(lua_State *L) {
  const Image *image = peek_image(L, 1);
  const Sampling sampling = {.step = (size_t)check_integer(L, 2, "the step", 1, INT32_MAX),
                             .planes = (size_t)check_integer(L, 3, "the planes", 1, 4),
                             .low = luaL_checknumber(L, 4),
                             .scale = luaL_checknumber(L, 5)};
  const size_t size = image_sample_count(image, sampling.step) * sampling.planes;
  luaL_Buffer buffer;
  engine_check(L, image_samples(image, &sampling, (uint8_t *)luaL_buffinitsize(L, &buffer, size)));
  luaL_pushresultsize(&buffer, size);
  return 1;
}
