// The moments of the channels of a pyramid after the first, as blocks of a saved file.
#include "bindings/core/arguments.h"
#include "bindings/gmap/map.h"
#include "bindings/pyramid/exports.h"
#include "io/saved/blocks.h"

static void release_bytes(void *scratch) {
  VECTOR_FREE((SavedBytes *)scratch);
}

// channel_count(map) also gives whether the map is level 0 of a pyramid that was given no values.
int native_channel_count(lua_State *L) {
  const ImageMap *level = peek_region_map(L, 1);
  lua_pushinteger(L, (lua_Integer)level->segmentation->channel_count);
  lua_pushboolean(L, level->lacks_values);
  return 2;
}

// The moments of the pieces in the channel that the second argument numbers, from 2.
static Moments *check_channel(lua_State *L, size_t *pieces) {
  const Segmentation *finest = segmentation_finest(peek_region_map(L, 1)->segmentation);
  const lua_Integer channel =
      check_integer(L, 2, "the channel", 2, (lua_Integer)finest->channel_count);
  *pieces = finest->count;
  return finest->moments + (size_t)(channel - 1) * (*pieces + 1);
}

// pack_channel(level, channel)
int native_pack_channel(lua_State *L) {
  lua_settop(L, 2);
  SavedBytes *bytes = scratch_new(L, sizeof *bytes, release_bytes);
  size_t pieces = 0;
  const Moments *moments = check_channel(L, &pieces);
  engine_check(L, pack_moments(moments, pieces, bytes));
  lua_pushlstring(L, (const char *)bytes->items, bytes->count);
  VECTOR_FREE(bytes);
  return 1;
}

// unpack_channel(level, channel, block)
int native_unpack_channel(lua_State *L) {
  size_t length = 0;
  size_t pieces = 0;
  const char *block = luaL_checklstring(L, 3, &length);
  Moments *moments = check_channel(L, &pieces);
  engine_check(L, unpack_moments((SavedSpan){(const uint8_t *)block, length}, moments, pieces));
  return 0;
}
