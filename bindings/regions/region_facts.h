// The fields that a Region shares with a region that is being merged.
#pragma once

#include "bindings/gmap/map.h"
#include "pyramid/merge/criterion.h"
#include "regions/segmentation.h"

// A copy of a part as it stood, since a script may keep it.
typedef struct PartHandle {
  Handle handle;
  Part part;
} PartHandle;

extern const Class part_class;

int push_moments(lua_State *L, const Moments *moments);

int region_field_id(lua_State *L);
int region_field_label(lua_State *L);
int region_field_size(lua_State *L);
int region_field_mean(lua_State *L);
int region_field_error(lua_State *L);
int region_field_volume(lua_State *L);
int region_field_area(lua_State *L);
int region_method_moments(lua_State *L);
int region_describe(lua_State *L);

#define REGION_FACT_FIELDS                                                                         \
  {"id", region_field_id}, {"label", region_field_label}, {"size", region_field_size},             \
      {"mean", region_field_mean}, {"error", region_field_error}, {"volume", region_field_volume}, \
  {                                                                                                \
    "area", region_field_area                                                                      \
  }
