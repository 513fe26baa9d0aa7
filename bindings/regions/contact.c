// The home of the class Contact: the surfels that two adjacent regions share.
#include "bindings/core/query.h"
#include "bindings/gmap/map.h"
#include "bindings/regions/exports.h"
#include "maps/contact_faces.h"

#include <inttypes.h>

static const Contacts *check_contacts(lua_State *L, int map_index) {
  const Contacts *contacts = segmentation_contacts(peek_image_map(L, map_index)->segmentation);
  engine_check(L, contacts != NULL);
  return contacts;
}

static int push_contact(lua_State *L, int map_index, size_t index) {
  // Contacts share the weak table of the regions, under keys above every region id.
  push_interned(L, map_index, MAP_REGIONS, (UINT64_C(1) << 32) + index, &contact_class, NO_DART)
      ->tag = (int32_t)index;
  return 1;
}

// Adds to `indices` the contacts of a region with the objects whose id is at least `least`, in the
// order of those ids. The segmentation must have its contacts.
static bool list_contacts(const Segmentation *segmentation, RegionId region, RegionId least,
                          IndexList *indices) {
  const Contacts *contacts = &segmentation->contacts;
  IndexList keys = {0};
  bool ok = true;
  for (size_t k = contacts->starts[region]; ok && k < contacts->starts[region + 1]; k++) {
    const Contact *contact = &contacts->list.items[contacts->of_region[k]];
    const RegionId other = contact->a == region ? contact->b : contact->a;
    ok = other < least || segmentation_is_background(segmentation, other) ||
         VECTOR_PUSH(&keys, (uint64_t)other << 32 | contacts->of_region[k]);
  }
  index_list_sort_unique(&keys);
  for (size_t k = 0; ok && k < keys.count; k++) ok = VECTOR_PUSH(indices, (uint32_t)keys.items[k]);
  VECTOR_FREE(&keys);
  return ok;
}

static bool collect_all(lua_State *L, IndexList *indices) {
  check_contacts(L, 1);
  const Segmentation *segmentation = peek_image_map(L, 1)->segmentation;
  bool ok = true;
  for (RegionId region = 1; ok && region <= segmentation->object_count; region++)
    ok = list_contacts(segmentation, region, region, indices);
  return ok;
}

static int push_of_map(lua_State *L, uint64_t index) {
  return push_contact(L, 1, index);
}

int map_method_contacts(lua_State *L) {
  static const Listing listing = {collect_all, push_of_map};
  peek_image_map(L, 1);
  lua_settop(L, 1);
  return push_listing(L, "contacts", &listing);
}

// The stack holds a map, and the list of its contacts. The last upvalue counts those given.
static int next_values(lua_State *L) {
  restore_stack(L);
  const IndexList *indices = scratch_at(L, 2);
  const lua_Integer place = lua_tointeger(L, 3);
  if ((size_t)place == indices->count) return 0;
  lua_pushinteger(L, place + 1);
  lua_replace(L, lua_upvalueindex(3));
  const Contacts *contacts = &peek_image_map(L, 1)->segmentation->contacts;
  const Contact *contact = &contacts->list.items[indices->items[place]];
  lua_pushinteger(L, contact->a);
  lua_pushinteger(L, contact->b);
  lua_pushinteger(L, (lua_Integer)contact->surfels);
  lua_pushnumber(L, contact->area);
  if (contact->faces == 0) return 4;
  lua_pushinteger(L, (lua_Integer)contact->faces);
  return 5;
}

// contact_values(map) gives an iterator over a, b, surfels, area and, in 2D and 3D, faces, in the
// order of Map:contacts. It makes no object for a contact, which suits long tables.
int native_contact_values(lua_State *L) {
  ImageMap *map = peek_image_map(L, 1);
  partition_warn_of_unknown_steps(map->segmentation->partition);
  const int n = map->map.dimension;
  lua_settop(L, 1);
  if (n == 2 || n == 3) engine_check(L, image_map_contacts(map) != NULL);
  engine_check(L, collect_all(L, push_index_list(L)));
  lua_pushinteger(L, 0);
  return return_cursor(L, next_values);
}

// The stack holds a region and its map.
static bool collect_of_region(lua_State *L, IndexList *indices) {
  check_contacts(L, 2);
  const Region self = check_region(L, 1);
  return list_contacts(self.map->segmentation, self.id, 1, indices);
}

static int push_of_region(lua_State *L, uint64_t index) {
  return push_contact(L, 2, index);
}

int region_method_contacts(lua_State *L) {
  static const Listing listing = {collect_of_region, push_of_region};
  check_region(L, 1);
  lua_settop(L, 1);
  push_owner(L, 1);
  return push_listing(L, "contacts", &listing);
}

// count_neighbors(region)
int native_count_neighbors(lua_State *L) {
  const Region self = check_region(L, 1);
  const Contacts *contacts = check_contacts(L, push_owner(L, 1));
  lua_Integer count = 0;
  for (size_t k = contacts->starts[self.id]; k < contacts->starts[self.id + 1]; k++) {
    const Contact *contact = &contacts->list.items[contacts->of_region[k]];
    const RegionId other = contact->a == self.id ? contact->b : contact->a;
    count += other != OUTSIDE && !segmentation_is_background(self.map->segmentation, other);
  }
  lua_pushinteger(L, count);
  return 1;
}

int region_method_contact(lua_State *L) {
  const Region self = check_region(L, 1);
  const RegionId other = check_region_of(L, 2, &self.map->map);
  const int map = push_owner(L, 1);
  const Contacts *contacts = check_contacts(L, map);
  const Contact *contact = contacts_between(contacts, self.id, other);
  if (contact != NULL) return push_contact(L, map, (size_t)(contact - contacts->list.items));
  lua_pushnil(L);
  return 1;
}

static const Contact *check_contact(lua_State *L) {
  const Handle *self = check_handle(L, 1, &contact_class);
  return &((const ImageMap *)*self->map)->segmentation->contacts.list.items[(uint32_t)self->tag];
}

static int field_a(lua_State *L) {
  const RegionId region = check_contact(L)->a;
  push_region(L, push_owner(L, 1), region);
  return 1;
}

static int field_b(lua_State *L) {
  const RegionId region = check_contact(L)->b;
  push_region(L, push_owner(L, 1), region);
  return 1;
}

static int field_surfels(lua_State *L) {
  lua_pushinteger(L, (lua_Integer)check_contact(L)->surfels);
  return 1;
}

static int field_area(lua_State *L) {
  const ImageMap *map =
      (const ImageMap *)*((const Handle *)check_handle(L, 1, &contact_class))->map;
  partition_warn_of_unknown_steps(map->segmentation->partition);
  lua_pushnumber(L, check_contact(L)->area);
  return 1;
}

static int field_faces(lua_State *L) {
  const Contact *contact = check_contact(L);
  engine_check(L, image_map_contacts(peek_image_map(L, push_owner(L, 1))) != NULL);
  lua_pushinteger(L, (lua_Integer)contact->faces);
  return 1;
}

static int describe(lua_State *L) {
  const Contact *contact = check_contact(L);
  push_format(L, "contact of regions %u and %u: %" PRIu64 " surfel%s, area %.6g", contact->a,
              contact->b, contact->surfels, plural(contact->surfels), contact->area);
  return 1;
}

static const luaL_Reg fields[] = {
    {"a", field_a},       {"b", field_b},         {"surfels", field_surfels},
    {"area", field_area}, {"faces", field_faces}, {"map", handle_field_map},
    {NULL, NULL}};

static const luaL_Reg metamethods[] = {{"__tostring", describe}, {NULL, NULL}};

const Class contact_class = {
    .name = "Contact", .fields = fields, .metamethods = metamethods, .user_values = 1};
