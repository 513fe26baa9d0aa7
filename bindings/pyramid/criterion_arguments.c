#include "bindings/pyramid/criterion_arguments.h"

#include "bindings/core/arguments.h"
#include "bindings/pyramid/exports.h"
#include "bindings/pyramid/merging.h"
#include "bindings/regions/exports.h"
#include "bindings/regions/region_measures.h"

#include <inttypes.h>
#include <string.h>

// The second user value of both classes is the `context` table of native_plan_merges.
enum { CONTEXT = 2 };

typedef struct ContactHandle {
  Contact contact;
  uint64_t call_number;
  bool has_unknown_steps; // so that its area needs a warning
} ContactHandle;

CriterionCall *criterion_call_new(lua_State *L, int context) {
  CriterionCall *call = scratch_new(L, sizeof *call, NULL);
  lua_setfield(L, context, "call");
  return call;
}

// A part that has not changed stays the same Lua value.
static void push_part(lua_State *L, int map, int context, int parts, const Merging *merging,
                      const Part *part) {
  lua_rawgeti(L, parts, part->id);
  PartHandle *handle = object_test(L, -1, &merging_region_class);
  if (handle != NULL && handle->part.moments.count == part->moments.count) return;
  lua_pop(L, 1);
  const size_t further = (merging->channel_count - 1) * sizeof(Moments);
  handle = handle_new(L, map, &merging_region_class, sizeof *handle + further, NO_DART);
  handle->part = *part;
  memcpy(handle->further, part_channels(merging, part).further, further);
  lua_pushvalue(L, context);
  lua_setiuservalue(L, -2, CONTEXT);
  lua_pushvalue(L, -1);
  lua_rawseti(L, parts, part->id);
}

void push_criterion_arguments(lua_State *L, int map, int context, int parts,
                              const CriterionCall *call) {
  push_part(L, map, context, parts, call->pair->merging, call->pair->a);
  push_part(L, map, context, parts, call->pair->merging, call->pair->b);
  ContactHandle *handle = object_new(L, &merging_contact_class, sizeof *handle);
  *handle = (ContactHandle){
      *call->pair->contact, call->number,
      call->pair->merging->level->segmentation->partition->geometry.unknown_steps != 0};
  lua_pushvalue(L, context);
  lua_setiuservalue(L, -2, CONTEXT);
}

static const CriterionCall *current_call(lua_State *L, int index) {
  lua_getiuservalue(L, index, CONTEXT);
  lua_getfield(L, -1, "call");
  const CriterionCall *call = scratch_at(L, -1);
  lua_pop(L, 2);
  return call;
}

_Noreturn static void raise_too_late(lua_State *L) {
  raise_error(L, "this can be asked only of the pair that the criterion is judging");
}

// The engine's Part for the MergingRegion at `index`, and the pair that is being judged. Raises
// unless the region is one of that pair.
static const Part *check_judged_part(lua_State *L, int index, const Pair **pair) {
  const Part *copy = &((const PartHandle *)check_handle(L, index, &merging_region_class))->part;
  *pair = current_call(L, index)->pair;
  if (*pair == NULL) raise_too_late(L);
  const Part *part = (*pair)->a->id == copy->id ? (*pair)->a : (*pair)->b;
  if (part->id != copy->id || part->moments.count != copy->moments.count) raise_too_late(L);
  return part;
}

static const Pair *check_judged_contact(lua_State *L) {
  const ContactHandle *self = object_check(L, 1, &merging_contact_class);
  const CriterionCall *call = current_call(L, 1);
  if (call->pair == NULL || call->number != self->call_number) raise_too_late(L);
  return call->pair;
}

// Here and below, errors are raised without engine_check, which can run a finalizer that reads
// these objects again.
static Topology *check_topology(lua_State *L, const Pair *pair) {
  Topology *topology = merging_topology(pair->merging);
  if (topology == NULL) raise_engine_error(L);
  return topology;
}

// The position of the attached image that the second argument names, or -1.
static lua_Integer find_image(lua_State *L) {
  lua_getiuservalue(L, 1, CONTEXT);
  lua_getfield(L, -1, "images");
  lua_pushvalue(L, 2);
  lua_gettable(L, -2);
  return lua_tointeger(L, -1) - 1;
}

static size_t check_image_index(lua_State *L, const Pair *pair, lua_Integer image) {
  if (image < 0 || (size_t)image >= pair->merging->image_count) {
    raise_error(L, "no image is attached as '%s'", luaL_tolstring(L, 2, NULL));
  }
  return (size_t)image;
}

// Raises if the second argument names what only the regions of a finished level have.
static void refuse_region_member(lua_State *L) {
  if (!class_has_member(L, &region_class, 2) || class_has_member(L, &merging_region_class, 2))
    return;
  raise_error(
      L, "a region's '%s' is not available while merging: see help \"MergingRegion\" for what is",
      luaL_tolstring(L, 2, NULL));
}

// Calls a function of the context with the id of the region, and with `count` further arguments.
static int ask_context(lua_State *L, const char *name, int count) {
  const Pair *pair = NULL;
  lua_settop(L, 1 + count);
  lua_getiuservalue(L, 1, CONTEXT);
  lua_getfield(L, -1, name);
  lua_pushinteger(L, check_judged_part(L, 1, &pair)->id);
  for (int k = 0; k < count; k++) lua_pushvalue(L, 2 + k);
  lua_call(L, 1 + count, 1);
  return 1;
}

static int part_cells(lua_State *L) {
  check_handle(L, 1, &merging_region_class);
  return ask_context(L, "cells", 0);
}

static int part_get(lua_State *L) {
  check_handle(L, 1, &merging_region_class);
  check_string(L, 2, "the name of an attribute");
  return ask_context(L, "get", 1);
}

static int part_attached(lua_State *L) {
  const Pair *pair = NULL;
  const lua_Integer image = find_image(L);
  if (image >= 0) {
    const Part *part = check_judged_part(L, 1, &pair);
    lua_pushnumber(L, moments_mean(part_image_moments(pair->merging, part,
                                                      check_image_index(L, pair, image))));
    return 1;
  }
  lua_getiuservalue(L, 1, CONTEXT);
  lua_getfield(L, -1, "readers");
  lua_pushvalue(L, 2);
  if (lua_gettable(L, -2) == LUA_TNIL) {
    refuse_region_member(L);
    return 0;
  }
  lua_pushinteger(L, check_judged_part(L, 1, &pair)->id);
  lua_call(L, 1, 1);
  return 1;
}

static int part_moments(lua_State *L) {
  if (lua_isnoneornil(L, 2) || lua_type(L, 2) == LUA_TNUMBER) return region_method_moments(L);
  const Pair *pair = NULL;
  const Part *part = check_judged_part(L, 1, &pair);
  return push_moments(
      L, part_image_moments(pair->merging, part, check_image_index(L, pair, find_image(L))));
}

static int part_betti(lua_State *L) {
  const Pair *pair = NULL;
  const Part *part = check_judged_part(L, 1, &pair);
  int64_t betti[3];
  topology_betti(check_topology(L, pair), part->id, betti);
  return push_betti(L, betti);
}

static int part_encloses(lua_State *L) {
  const Pair *pair = NULL;
  const Pair *other_pair = NULL;
  const Part *outer = check_judged_part(L, 1, &pair);
  const Part *inner = check_judged_part(L, 2, &other_pair);
  if (pair != other_pair) raise_too_late(L);
  lua_pushboolean(L, topology_encloses(check_topology(L, pair), outer->id, inner->id));
  return 1;
}

static const Contact *check_contact(lua_State *L) {
  return object_check(L, 1, &merging_contact_class);
}

static int contact_surfels(lua_State *L) {
  lua_pushinteger(L, (lua_Integer)check_contact(L)->surfels);
  return 1;
}

static int contact_area(lua_State *L) {
  const ContactHandle *self = object_check(L, 1, &merging_contact_class);
  const Pair *pair = self->has_unknown_steps ? current_call(L, 1)->pair : NULL;
  if (pair != NULL) partition_warn_of_unknown_steps(pair->merging->level->segmentation->partition);
  lua_pushnumber(L, check_contact(L)->area);
  return 1;
}

static int contact_faces(lua_State *L) {
  const Pair *pair = check_judged_contact(L);
  uint64_t faces = 0;
  if (!topology_contact_faces(check_topology(L, pair), pair->a->id, pair->b->id, &faces))
    raise_engine_error(L);
  lua_pushinteger(L, (lua_Integer)faces);
  return 1;
}

static int contact_betti(lua_State *L) {
  const Pair *pair = check_judged_contact(L);
  int64_t betti[3] = {0};
  if (!topology_union_betti(check_topology(L, pair), pair->a->id, pair->b->id, betti))
    raise_engine_error(L);
  return push_betti(L, betti);
}

static int contact_quantile(lua_State *L) {
  const double q = check_quantile(L, 3);
  const Pair *pair = check_judged_contact(L);
  const size_t image = check_image_index(L, pair, find_image(L));
  if (!merging_read_values(pair->merging, image)) raise_engine_error(L);
  lua_pushnumber(L, pair_image_quantile(pair, image, q));
  return 1;
}

static int contact_attached(lua_State *L) {
  const lua_Integer image = find_image(L);
  if (image < 0 && class_has_member(L, &contact_class, 2) &&
      !class_has_member(L, &merging_contact_class, 2)) {
    raise_error(
        L,
        "a contact's '%s' is not available while merging: see help \"MergingContact\" for what is",
        luaL_tolstring(L, 2, NULL));
  }
  if (image < 0) return 0;
  const Pair *pair = check_judged_contact(L);
  lua_pushnumber(L, pair_image_mean(pair, check_image_index(L, pair, image)));
  return 1;
}

static int describe_contact(lua_State *L) {
  const Contact *contact = check_contact(L);
  push_format(L, "contact: %" PRIu64 " surfel%s, area %.6g", contact->surfels,
              plural(contact->surfels), contact->area);
  return 1;
}

static const luaL_Reg part_fields[] = {
    // regions/region_measures.c
    {"id", region_field_id},     {"label", region_field_label}, {"size", region_field_size},
    {"mean", region_field_mean}, {"error", region_field_error}, {"volume", region_field_volume},
    {"area", region_field_area}, {"means", region_field_means}, {NULL, NULL}};
static const luaL_Reg part_methods[] = {{"moments", part_moments},   {"betti", part_betti},
                                        {"encloses", part_encloses}, {"cells", part_cells},
                                        {"get", part_get},           {NULL, NULL}};
static const luaL_Reg part_metamethods[] = {{"__tostring", region_describe}, {NULL, NULL}};

const Class merging_region_class = {.name = "MergingRegion",
                                    .fields = part_fields,
                                    .methods = part_methods,
                                    .metamethods = part_metamethods,
                                    .other_field = part_attached,
                                    .yielding = newer_than_attachments,
                                    .user_values = CONTEXT};

static const luaL_Reg contact_fields[] = {
    {"surfels", contact_surfels}, {"area", contact_area}, {"faces", contact_faces}, {NULL, NULL}};
static const luaL_Reg contact_methods[] = {
    {"betti", contact_betti}, {"quantile", contact_quantile}, {NULL, NULL}};
static const luaL_Reg contact_metamethods[] = {{"__tostring", describe_contact}, {NULL, NULL}};

const Class merging_contact_class = {.name = "MergingContact",
                                     .fields = contact_fields,
                                     .methods = contact_methods,
                                     .metamethods = contact_metamethods,
                                     .other_field = contact_attached,
                                     .yielding = newer_than_attachments,
                                     .user_values = CONTEXT};
