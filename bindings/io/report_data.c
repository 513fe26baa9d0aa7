// Compresses the data that brin.report embeds in its web page.
#include "base/memory.h"
#include "bindings/core/arguments.h"
#include "bindings/image/image.h"
#include "bindings/io/exports.h"
#include "io/files/web_data.h"

typedef struct WebBlocks {
  size_t count;
  WebBlock items[];
} WebBlocks;

static void release_blocks(void *scratch) {
  WebBlocks *blocks = scratch;
  for (size_t k = 0; k < blocks->count; k++) memory_free(blocks->items[k].text);
}

// deflate_base64(strings) gives a list with a zlib stream in base64 for each string.
int native_deflate_base64(lua_State *L) {
  const size_t count = check_list(L, 1, "the strings");
  WebBlocks *blocks = scratch_new(L, sizeof *blocks + count * sizeof(WebBlock), release_blocks);
  blocks->count = count;
  for (size_t k = 0; k < count; k++, lua_pop(L, 1)) {
    luaL_argcheck(L, lua_rawgeti(L, 1, (lua_Integer)k + 1) == LUA_TSTRING, 1, "not all strings");
    blocks->items[k].bytes = lua_tolstring(L, -1, &blocks->items[k].size);
  }
  engine_check(L, deflate_base64(blocks->items, count));
  lua_newtable(L);
  for (size_t k = 0; k < count; k++) {
    lua_pushlstring(L, blocks->items[k].text, blocks->items[k].length);
    lua_rawseti(L, -2, (lua_Integer)k + 1);
  }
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
