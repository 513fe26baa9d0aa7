// The home of the class Contact: the surfels that two adjacent regions share.
#include "bindings/regions/contact.h"

#include "bindings/core/query.h"
#include "bindings/gmap/exports.h"
#include "bindings/gmap/map.h"
#include "bindings/regions/columns.h"
#include "bindings/regions/exports.h"
#include "maps/contact_faces.h"
#include "measures/surface_areas.h"
#include "pyramid/edit/local_topology.h"
#include "regions/local_measures.h"
#include "regions/region.h"

#include <inttypes.h>

static const Contacts *check_contacts(lua_State *L, int map_index) {
  const Contacts *contacts = segmentation_contacts(peek_regions(L, map_index)->segmentation);
  engine_check(L, contacts != NULL);
  return contacts;
}

// A Contact in Lua has its own copy, since the contacts of all regions may not have been found.
typedef struct ContactObject {
  Handle handle;
  Contact contact;
} ContactObject;

static int push_contact(lua_State *L, int map_index, Contact contact) {
  const int top = lua_gettop(L);
  const Owner owner = {object_check(L, map_index, &map_class), lua_absindex(L, map_index)};
  // Contacts share the weak table of the regions, under keys above every region id.
  const uint64_t key = (uint64_t)contact.b << 32 | contact.a;
  if (!handle_table_find(L, handles_of(owner, MAP_REGIONS), key) ||
      object_test(L, -1, &contact_class) == NULL) {
    ContactObject *self = handle_new(L, owner.index, &contact_class, sizeof *self, NO_DART);
    self->contact = contact;
    handle_table_enter(L, handles_of(owner, MAP_REGIONS), key);
  }
  keep_result(L, top);
  return 1;
}

const Contact *check_contact(lua_State *L, int index) {
  return &((const ContactObject *)check_handle(L, index, &contact_class))->contact;
}

// Fills the empty `indices` with the contacts between objects, in the order of `a` and then of `b`.
// It goes through them in the order of `b`, and sorts them by counting.
static bool collect_all(lua_State *L, IndexList *indices) {
  const Contacts *contacts = check_contacts(L, 1);
  const Segmentation *segmentation = peek_regions(L, 1)->segmentation;
  const size_t objects = segmentation->object_count;
  size_t *places = memory_zeroed(objects + 2, sizeof *places); // by `a`: where its next one goes
  if (places == NULL) return false;
  for (size_t k = 0; k < contacts->list.count; k++) {
    const Contact *contact = &contacts->list.items[k];
    if (segmentation_joins_objects(segmentation, contact)) places[contact->a + (size_t)1]++;
  }
  for (size_t a = 1; a <= objects; a++) places[a + 1] += places[a];
  const bool ok = VECTOR_RESERVE(indices, places[objects + 1]);
  if (ok) indices->count = places[objects + 1];
  for (size_t b = 1; ok && b <= objects; b++) {
    for (size_t k = contacts->starts[b]; k < contacts->starts[b + 1]; k++) {
      const RegionId a = contacts->list.items[contacts->of_region[k]].a;
      if (a != b && a != OUTSIDE) indices->items[places[a]++] = contacts->of_region[k];
    }
  }
  memory_free(places);
  return ok;
}

static int push_of_map(lua_State *L, uint64_t index) {
  return push_contact(L, 1, check_contacts(L, 1)->list.items[index]);
}

int map_method_contacts(lua_State *L) {
  static const Listing listing = {collect_all, push_of_map};
  peek_regions(L, 1);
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

// Leaves the map on the stack, and pushes the list of its contacts, with their faces counted.
static const IndexList *push_measured_contacts(lua_State *L) {
  ImageMap *map = peek_image_map(L, 1);
  partition_warn_of_unknown_steps(map->segmentation->partition);
  const int n = map->map.dimension;
  lua_settop(L, 1);
  if (n == 2 || n == 3) engine_check(L, image_map_contacts(map) != NULL);
  IndexList *indices = push_index_list(L);
  engine_check(L, collect_all(L, indices));
  return indices;
}

// contact_values(map) gives an iterator over a, b, surfels, area and, in 2D and 3D, faces, in the
// order of Map:contacts. It makes no object for a contact.
int native_contact_values(lua_State *L) {
  push_measured_contacts(L);
  lua_pushinteger(L, 0);
  return return_cursor(L, next_values);
}

// contact_columns(map) gives the number of contacts, and the same five values as columns.
int native_contact_columns(lua_State *L) {
  const IndexList *indices = push_measured_contacts(L);
  const size_t rows = indices->count;
  lua_pushinteger(L, (lua_Integer)rows);
  uint32_t *a = push_column(L, rows, PIXEL_UINT32)->data;
  uint32_t *b = push_column(L, rows, PIXEL_UINT32)->data;
  uint64_t *surfels = push_column(L, rows, PIXEL_UINT64)->data;
  double *areas = push_column(L, rows, PIXEL_FLOAT64)->data;
  uint64_t *faces = push_column(L, rows, PIXEL_UINT64)->data;
  const ImageMap *map = peek_image_map(L, 1);
  for (size_t row = 0; row < rows; row++) {
    const Contact *contact = &map->segmentation->contacts.list.items[indices->items[row]];
    a[row] = contact->a;
    b[row] = contact->b;
    surfels[row] = contact->surfels;
    areas[row] = contact->area;
    faces[row] = contact->faces;
  }
  if (map->map.dimension == 2 || map->map.dimension == 3) return 6;
  lua_pop(L, 1);
  return 5;
}

// contact_surface_columns(map) gives the columns surface_area and mean_curvature, in the same
// order.
int native_contact_surface_columns(lua_State *L) {
  Segmentation *segmentation = peek_image_map(L, 1)->segmentation;
  const SurfaceMeasures *measures = segmentation_surfaces(segmentation);
  engine_check(L, measures != NULL);
  partition_warn_of_unknown_steps(segmentation->partition);
  IndexList *indices = push_index_list(L);
  engine_check(L, collect_all(L, indices));
  double *areas = push_column(L, indices->count, PIXEL_FLOAT64)->data;
  double *curvatures = push_column(L, indices->count, PIXEL_FLOAT64)->data;
  for (size_t row = 0; row < indices->count; row++) {
    areas[row] = measures[indices->items[row]].area;
    curvatures[row] = measures[indices->items[row]].mean_curvature;
  }
  return 2;
}

// adjacency_column(map) gives a column and the number of its rows. For each region in turn, it has
// the neighbours of higher id, each as the difference of the ids, and then 0.
int native_adjacency_column(lua_State *L) {
  const Segmentation *segmentation = peek_image_map(L, 1)->segmentation;
  IndexList *indices = push_index_list(L);
  engine_check(L, collect_all(L, indices));
  const size_t rows = indices->count + segmentation->object_count;
  uint32_t *differences = push_column(L, rows, PIXEL_UINT32)->data;
  for (size_t k = 0; k < indices->count; k++) {
    const Contact *contact = &segmentation->contacts.list.items[indices->items[k]];
    differences[k + contact->a - 1] = contact->b - contact->a;
  }
  lua_pushinteger(L, (lua_Integer)rows);
  return 2;
}

// contacts_of_zero(map) gives four counts: the objects whose label is not 0; those of them that
// touch an object of label 0; and the surfels that the outside shares with objects of label 0, and
// with the other objects. The last three are 0 if no object has label 0.
int native_contacts_of_zero(lua_State *L) {
  const Segmentation *segmentation = peek_image_map(L, 1)->segmentation;
  const size_t objects = segmentation->object_count;
  enum { OTHER, TOUCHED, ZERO };
  uint8_t *kinds = push_column(L, objects + 1, PIXEL_UINT8)->data;
  uint64_t counts[4] = {0};
  for (size_t region = 1; region <= objects; region++) {
    kinds[region] = region_label(segmentation, (RegionId)region) == 0 ? ZERO : OTHER;
    counts[0] += kinds[region] == OTHER;
  }
  // Without label 0, the contacts need not be found.
  const Contacts *contacts = counts[0] < objects ? check_contacts(L, 1) : &(Contacts){0};
  for (size_t k = 0; k < contacts->list.count; k++) {
    const Contact *contact = &contacts->list.items[k];
    if (segmentation_is_background(segmentation, contact->b)) continue;
    if (contact->a == OUTSIDE) {
      counts[kinds[contact->b] == ZERO ? 2 : 3] += contact->surfels;
    } else if (kinds[contact->a] == ZERO || kinds[contact->b] == ZERO) {
      uint8_t *other = &kinds[kinds[contact->a] == ZERO ? contact->b : contact->a];
      counts[1] += *other == OTHER;
      if (*other == OTHER) *other = TOUCHED;
    }
  }
  for (size_t k = 0; k < 4; k++) lua_pushinteger(L, (lua_Integer)counts[k]);
  return 4;
}

// The stack holds a region and its map. It lists the region's neighbours.
static bool collect_of_region(lua_State *L, IndexList *neighbors) {
  const Region self = peek_region(L, 1);
  return region_neighbors(self.map->segmentation, self.id, neighbors);
}

// Pushes nothing if the two do not touch.
static int push_of_region(lua_State *L, uint64_t other) {
  const Region self = peek_region(L, 1);
  const Contact *contact = NULL;
  engine_check(L, region_contact(self.map->segmentation, self.id, (RegionId)other, &contact));
  return contact != NULL ? push_contact(L, 2, *contact) : 0;
}

int region_method_contacts(lua_State *L) {
  static const Listing listing = {collect_of_region, push_of_region};
  peek_region(L, 1);
  lua_settop(L, 1);
  push_owner(L, 1);
  return push_listing(L, "contacts", &listing);
}

int region_method_contact(lua_State *L) {
  const RegionId other = check_region_of(L, 2, &peek_region(L, 1).map->map);
  lua_settop(L, 1);
  push_owner(L, 1);
  if (push_of_region(L, other) == 0) lua_pushnil(L);
  return 1;
}

static int field_a(lua_State *L) {
  const RegionId region = check_contact(L, 1)->a;
  push_region(L, push_owner(L, 1), region);
  return 1;
}

static int field_b(lua_State *L) {
  const RegionId region = check_contact(L, 1)->b;
  push_region(L, push_owner(L, 1), region);
  return 1;
}

static int field_surfels(lua_State *L) {
  lua_pushinteger(L, (lua_Integer)check_contact(L, 1)->surfels);
  return 1;
}

static int field_area(lua_State *L) {
  const ImageMap *map =
      (const ImageMap *)*((const Handle *)check_handle(L, 1, &contact_class))->map;
  partition_warn_of_unknown_steps(map->segmentation->partition);
  lua_pushnumber(L, check_contact(L, 1)->area);
  return 1;
}

static int field_faces(lua_State *L) {
  const Contact *contact = check_contact(L, 1);
  const int map = push_owner(L, 1);
  const ImageMap *level = peek_regions(L, map);
  const RegionId easier = region_easier(level->segmentation, contact->a, contact->b);
  const Contact *counted = NULL;
  if (level->map.is_deferred && region_is_local(level->segmentation, easier)) {
    const LocalMeasures *local = region_local_topology(level->segmentation, easier);
    if (local != NULL) counted = contacts_between(&local->contacts, contact->a, contact->b);
  } else {
    const Contacts *all = image_map_contacts(peek_image_map(L, map));
    if (all != NULL) counted = contacts_between(all, contact->a, contact->b);
  }
  engine_check(L, counted != NULL);
  lua_pushinteger(L, (lua_Integer)counted->faces);
  return 1;
}

static int describe(lua_State *L) {
  const Contact *contact = check_contact(L, 1);
  const Map *map = *((const Handle *)check_handle(L, 1, &contact_class))->map;
  if (!map->ops->of_image) {
    const int i = map->dimension - 1;
    push_format(L, "contact of regions %u and %u: %" PRIu64 " %s", contact->a, contact->b,
                contact->surfels, contact->surfels == 1 ? cell_name(i) : cell_name_plural(i));
    return 1;
  }
  push_format(L, "contact of regions %u and %u: %" PRIu64 " surfel%s, area %.6g", contact->a,
              contact->b, contact->surfels, plural(contact->surfels), contact->area);
  return 1;
}

static const luaL_Reg fields[] = {{"a", field_a},
                                  {"b", field_b},
                                  {"surfels", field_surfels},
                                  {"area", field_area},
                                  {"faces", field_faces},
                                  {"map", handle_field_map},
                                  // regions/surface_areas.c
                                  {"surface_area", contact_field_surface_area},
                                  {"mean_curvature", contact_field_mean_curvature},
                                  {NULL, NULL}};

static const luaL_Reg metamethods[] = {{"__tostring", describe}, {NULL, NULL}};

static const luaL_Reg methods[] = {
    // stdlib/regions/contact.lua
    {"quantile", IN_LUA},
    {NULL, NULL}};

const Class contact_class = {.name = "Contact",
                             .fields = fields,
                             .methods = methods,
                             .metamethods = metamethods,
                             .user_values = 1};
