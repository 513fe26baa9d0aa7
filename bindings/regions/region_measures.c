#include "bindings/regions/region_measures.h"

#include "bindings/core/arguments.h"
#include "bindings/core/callbacks.h"
#include "bindings/image/image.h"
#include "bindings/pyramid/exports.h"
#include "bindings/pyramid/merging.h"
#include "bindings/regions/exports.h"
#include "bindings/regions/labels.h"
#include "regions/region.h"

#include <inttypes.h>

// A Region or a MergingRegion.
typedef struct AnyRegion {
  Segmentation *segmentation;
  const Part *part;       // NULL for a Region
  const Moments *further; // as in a PartHandle
  RegionId id;
  ImageMap *map;
} AnyRegion;

static AnyRegion check_any_region(lua_State *L) {
  if (object_test(L, 1, &merging_region_class) == NULL) {
    const Region region = peek_region(L, 1);
    return (AnyRegion){region.map->segmentation, NULL, NULL, region.id, region.map};
  }
  const PartHandle *self = check_handle(L, 1, &merging_region_class);
  ImageMap *map = (ImageMap *)*self->handle.map;
  return (AnyRegion){map->segmentation, &self->part, self->further, self->part.id, map};
}

// For a measure of the region's values.
static AnyRegion check_valued_region(lua_State *L) {
  const AnyRegion self = check_any_region(L);
  if (self.map->lacks_values)
    raise_error(L, "a region's means, error and moments need values, " LACKS_VALUES_ADVICE);
  return self;
}

static Moments moments_in(AnyRegion self) {
  return self.part != NULL ? self.part->moments : region_moments(self.segmentation, self.id);
}

static Moments moments_in_channel(AnyRegion self, size_t channel) {
  if (channel == 0) return moments_in(self);
  if (self.part != NULL) return self.further[channel - 1];
  const Channels channels = segmentation_channels(self.segmentation, self.id);
  return *channel_moments(&channels, channel);
}

int region_field_id(lua_State *L) {
  lua_pushinteger(L, check_any_region(L).id);
  return 1;
}

int region_field_label(lua_State *L) {
  const AnyRegion self = check_any_region(L);
  const PixelValue label = region_label(self.segmentation, self.id);
  if (self.id == OUTSIDE) {
    lua_pushnil(L);
  } else {
    push_label(L, label);
  }
  return 1;
}

int region_field_size(lua_State *L) {
  lua_pushinteger(L, (lua_Integer)moments_in(check_any_region(L)).count);
  return 1;
}

static bool has_values(AnyRegion self) {
  return moments_in(self).count > 0 && !segmentation_is_background(self.segmentation, self.id);
}

static int push_statistic(lua_State *L,
                          double (*statistic)(const Segmentation *segmentation, RegionId region)) {
  const AnyRegion self = check_valued_region(L);
  if (has_values(self)) {
    lua_pushnumber(L, statistic(self.segmentation, self.id));
  } else {
    lua_pushnil(L);
  }
  return 1;
}

int region_field_mean(lua_State *L) {
  const Part *part = check_valued_region(L).part;
  if (part != NULL) {
    lua_pushnumber(L, part->mean);
    return 1;
  }
  return push_statistic(L, region_mean);
}

int region_field_means(lua_State *L) {
  lua_createtable(L, (int)check_any_region(L).segmentation->channel_count, 0);
  const AnyRegion self = check_valued_region(L);
  if (!has_values(self)) {
    lua_pushnil(L);
    return 1;
  }
  for (size_t k = 0; k < self.segmentation->channel_count; k++) {
    const Moments moments = moments_in_channel(self, k);
    lua_pushnumber(L, moments_mean(&moments));
    lua_rawseti(L, -2, (lua_Integer)k + 1);
  }
  return 1;
}

int region_field_error(lua_State *L) {
  const Part *part = check_valued_region(L).part;
  if (part != NULL) {
    lua_pushnumber(L, part->error);
    return 1;
  }
  return push_statistic(L, region_error);
}

int region_field_volume(lua_State *L) {
  const AnyRegion self = check_any_region(L);
  as_image_map(L, &self.map->map);
  partition_warn_of_unknown_steps(self.segmentation->partition);
  lua_pushnumber(L, (double)moments_in(self).count * voxel_volume(self.segmentation->partition));
  return 1;
}

int region_field_area(lua_State *L) {
  const AnyRegion self = check_any_region(L);
  partition_warn_of_unknown_steps(self.segmentation->partition);
  double area = self.part != NULL ? self.part->area : 0;
  if (self.part == NULL) engine_check(L, region_area(self.segmentation, self.id, &area));
  lua_pushnumber(L, area);
  return 1;
}

int push_moments(lua_State *L, const Moments *moments) {
  lua_pushinteger(L, (lua_Integer)moments->count);
  const PixelValue sums[] = {moments_sum(moments), moments_squares(moments)};
  for (size_t k = 0; k < 2; k++) {
    const bool whole = !moments->rounded && pixel_type_holds(PIXEL_INT64, sums[k]);
    push_pixel(L, whole ? PIXEL_INT64 : PIXEL_FLOAT64, sums[k]);
  }
  return 3;
}

int region_method_moments(lua_State *L) {
  const AnyRegion self = check_valued_region(L);
  const size_t channels = self.segmentation->channel_count;
  const bool numbered = lua_type(L, 2) == LUA_TNUMBER;
  if (lua_isnoneornil(L, 2) && channels > 1) {
    raise_error(L, "the grey image has %zu channels: say which one, as in moments(1)", channels);
  }
  if (numbered || lua_isnoneornil(L, 2)) {
    const lua_Integer channel =
        numbered ? check_integer(L, 2, "the channel", 1, (lua_Integer)channels) : 1;
    const Moments moments = moments_in_channel(self, (size_t)channel - 1);
    return segmentation_is_background(self.segmentation, self.id) ? region_field_size(L)
                                                                  : push_moments(L, &moments);
  }
  lua_settop(L, 2);
  push_callback(L, CALLBACK_ATTACHED_MOMENTS);
  lua_insert(L, 1);
  lua_call(L, 2, 3);
  return 3;
}

int region_describe(lua_State *L) {
  const AnyRegion self = check_any_region(L);
  if (self.id == OUTSIDE) {
    lua_pushliteral(L, "the outside");
    return 1;
  }
  const Moments moments = moments_in(self);
  const int n = self.map->map.dimension;
  const bool of_image = self.map->map.ops->of_image;
  const char *voxel = n == 2 ? "pixel" : "voxel";
  const char *cells = moments.count == 1 ? cell_name(n) : cell_name_plural(n);
  push_format(L, "region %u: %" PRIu64 " %s%s%s", self.id, moments.count, of_image ? voxel : cells,
              of_image ? plural(moments.count) : "", self.map->lacks_values ? "" : ", ");
  if (self.map->lacks_values) return 1;
  if (segmentation_is_background(self.segmentation, self.id)) {
    lua_pushliteral(L, "background");
  } else if (self.segmentation->moments != NULL) {
    push_format(L, "mean %.6g",
                self.part != NULL ? self.part->mean : region_mean(self.segmentation, self.id));
  } else {
    push_format(L, "label %s", pixel_text(region_label(self.segmentation, self.id)).text);
  }
  lua_concat(L, 2);
  return 1;
}

// exact_label(region) gives the label, as a string of digits if it is a uint64 beyond Lua's
// integers.
int native_exact_label(lua_State *L) {
  const Region region = peek_image_region(L, 1);
  if (region.id == OUTSIDE) return region_field_label(L);
  return push_exact_label(L, region_label(region.map->segmentation, region.id));
}

static int push_main_label(lua_State *L, int (*push)(lua_State *L, PixelValue label)) {
  const Region region = peek_image_region(L, 1);
  Segmentation *segmentation = region.map->segmentation;
  RegionId piece = OUTSIDE;
  if (!region_main_piece(segmentation, region.id, &piece)) raise_engine_error(L);
  if (piece != OUTSIDE) return push(L, image_get(segmentation->partition->labels, piece));
  lua_pushnil(L);
  return 1;
}

int region_field_main_label(lua_State *L) {
  return push_main_label(L, push_label);
}

// exact_main_label(region) is to `main_label` what exact_label is to `label`.
int native_exact_main_label(lua_State *L) {
  return push_main_label(L, push_exact_label);
}

int region_field_is_background(lua_State *L) {
  const Region region = peek_region(L, 1);
  lua_pushboolean(L, segmentation_is_background(region.map->segmentation, region.id));
  return 1;
}
