#include "bindings/pyramid/cell_retrieval.h"

#include "bindings/core/arguments.h"
#include "bindings/core/query.h"
#include "bindings/gmap/exports.h"
#include "bindings/gmap/map.h"
#include "bindings/pyramid/exports.h"
#include "bindings/pyramid/sources.h"
#include "gmap/explicit.h"
#include "measures/curve.h"
#include "measures/surfel_surface.h"
#include "pyramid/retrieve.h"

// The cell that is argument 1. A dart there stands for its edge.
static Handle check_self(lua_State *L) {
  if (object_test(L, 1, &dart_class) == NULL) return *check_proper_cell(L, 1, NULL);
  Handle edge = *(const Handle *)check_handle(L, 1, &dart_class);
  edge.tag = 1;
  return edge;
}

// The map of argument 1.
static ImageMap *upper_map(lua_State *L) {
  return as_image_map(L, *check_self(L).map);
}

void keep_lower_map(lua_State *L) {
  lua_settop(L, 2);
  if (push_source(L, push_owner(L, 1)) == NULL) {
    push_level(L, 1, check_lower_level(L, 2, peek_region_map(L, 3)));
  } else if (!lua_isnil(L, 2)) {
    check_integer(L, 2, "the lower level of a kernel's result", 0, 0);
  }
  keep_result(L, 1);
}

// The descent between the maps at two absolute indices. It pushes values that keep the steps alive.
static Descent push_descent(lua_State *L, int upper, int lower) {
  const AppliedKernel *applied = push_source(L, upper);
  if (applied == NULL) {
    const ImageMap *top = peek_region_map(L, upper);
    const ImageMap *bottom = peek_region_map(L, lower);
    DescentStep *steps = scratch_new(L, image_steps(top, bottom, NULL) * sizeof *steps, NULL);
    return (Descent){steps, image_steps(top, bottom, steps)};
  }
  if (!lua_rawequal(L, -1, lower))
    raise_error(L, "that map was not made from this one by a kernel");
  DescentStep *step = scratch_new(L, sizeof *step, NULL);
  engine_check(L, applied_kernel_step(applied, check_map(L, upper), check_map(L, lower), step));
  return (Descent){step, 1};
}

Descent push_descent_of_handle(lua_State *L) {
  const int upper = push_owner(L, 1);
  check_map(L, 2);
  return push_descent(L, upper, 2);
}

// The stack of these listings holds the cell, and the lower map. The source of a kernel's result
// can be edited during the loop.
static int push_lower_cell(lua_State *L, uint64_t least) {
  const Map *lower = check_map(L, 2);
  if (!map_has(lower, least)) return 0;
  (map_is_editable(lower) ? push_cell_of : push_cell)(L, 2, check_self(L).tag, least);
  return 1;
}

static int push_lower_listing(lua_State *L, const Listing *listing) {
  const int i = check_self(L).tag;
  keep_lower_map(L);
  return push_listing(L, cell_name_plural(i), listing);
}

static bool collect_generalized(lua_State *L, IndexList *cells) {
  const int top = lua_gettop(L);
  const Descent descent = push_descent_of_handle(L);
  const Handle self = check_self(L);
  const bool ok =
      retrieve_generalized(descent, cell_involutions(*self.map, self.tag), self.dart, cells);
  lua_settop(L, top);
  return ok;
}

int cell_method_generalized(lua_State *L) {
  static const Listing listing = {collect_generalized, push_lower_cell};
  return push_lower_listing(L, &listing);
}

static bool collect_merged(lua_State *L, IndexList *cells) {
  const int top = lua_gettop(L);
  const Descent descent = push_descent_of_handle(L);
  const Handle self = check_self(L);
  const bool ok = retrieve_merged(descent, self.tag, self.dart, cells);
  lua_settop(L, top);
  return ok;
}

int cell_method_merged(lua_State *L) {
  static const Listing listing = {collect_merged, push_lower_cell};
  return push_lower_listing(L, &listing);
}

int push_site(lua_State *L, const Lattice *lattice, Site site) {
  int64_t position[IMAGE_MAX_DIMENSION];
  lattice_position(lattice, site, position);
  for (int axis = 0; axis < lattice->dimension; axis++) lua_pushinteger(L, position[axis]);
  return lattice->dimension;
}

static int push_element(lua_State *L, const Lattice *lattice, Element element) {
  const int coordinates = push_site(L, lattice, element.site);
  lua_pushinteger(L, element.axis);
  return coordinates + 1;
}

// The stack of these listings holds the cell, and the dimension of the elements.
static bool collect_elements(lua_State *L, IndexList *darts) {
  const Handle self = check_self(L);
  const ImageMap *upper = upper_map(L);
  const ImageMap *ground = upper;
  while (ground->below != NULL) ground = ground->below;
  return retrieve_parts(upper, self.tag, self.dart, (int)lua_tointeger(L, 2), ground, darts);
}

static int push_element_listing(lua_State *L, const char *noun, int dimension,
                                const Listing *listing) {
  const int own = check_self(L).tag;
  if (own < dimension) raise_error(L, "%s have no %s", cell_name_plural(own), noun);
  upper_map(L);
  lua_settop(L, 1);
  lua_pushinteger(L, dimension);
  return push_listing(L, noun, listing);
}

static int push_surfel(lua_State *L, uint64_t dart) {
  const Lattice *lattice = image_map_lattice(upper_map(L));
  return push_element(L, lattice, grid_surfel(lattice, dart));
}

int cell_method_surfels(lua_State *L) {
  static const Listing listing = {collect_elements, push_surfel};
  return push_element_listing(L, "surfels", upper_map(L)->map.dimension - 1, &listing);
}

static int push_linel(lua_State *L, uint64_t dart) {
  const Lattice *lattice = image_map_lattice(upper_map(L));
  return push_element(L, lattice, grid_linel(lattice, dart));
}

int cell_method_linels(lua_State *L) {
  static const Listing listing = {collect_elements, push_linel};
  return push_element_listing(L, "linels", 1, &listing);
}

// Turns the linels of an edge into the pointels along it.
static bool trace_edge(const Lattice *lattice, Site pointel, IndexList *sites) {
  if (sites->count == 0) return true;
  for (size_t k = 0; k < sites->count; k++) {
    const Element linel = grid_linel(lattice, sites->items[k]);
    sites->items[k] = pointel;
    pointel = pointel == linel.site ? linel.site + lattice->stride[linel.axis] : linel.site;
  }
  return VECTOR_PUSH(sites, pointel);
}

static bool collect_pointels(lua_State *L, IndexList *sites) {
  const Handle self = check_self(L);
  const Lattice *lattice = image_map_lattice(upper_map(L));
  const Site own = grid_pointel(lattice, image_map_origin(upper_map(L), self.dart));
  if (self.tag == 0) return VECTOR_PUSH(sites, own);
  if (!collect_elements(L, sites)) return false;
  if (self.tag == 1) return trace_edge(lattice, own, sites);
  for (size_t k = 0, count = sites->count; k < count; k++) {
    const Element linel = grid_linel(lattice, sites->items[k]);
    sites->items[k] = linel.site;
    if (!VECTOR_PUSH(sites, linel.site + lattice->stride[linel.axis])) return false;
  }
  index_list_sort_unique(sites);
  return true;
}

static int push_pointel(lua_State *L, uint64_t site) {
  return push_site(L, image_map_lattice(upper_map(L)), site);
}

int cell_method_pointels(lua_State *L) {
  static const Listing listing = {collect_pointels, push_pointel};
  return push_element_listing(L, "pointels", check_self(L).tag > 0, &listing);
}

int cell_method_pointel(lua_State *L) {
  const Handle self = check_self(L);
  if (self.tag != 0) {
    raise_error(L, "only a vertex has one pointel: %s have :pointels()",
                cell_name_plural(self.tag));
  }
  const ImageMap *map = upper_map(L);
  return push_pointel(L, grid_pointel(image_map_lattice(map), image_map_origin(map, self.dart)));
}

int dart_method_linels(lua_State *L) {
  check_handle(L, 1, &dart_class);
  return cell_method_linels(L);
}

int dart_method_pointels(lua_State *L) {
  check_handle(L, 1, &dart_class);
  return cell_method_pointels(L);
}

int cell_field_area(lua_State *L) {
  const ImageMap *map = upper_map(L);
  const int n = map->map.dimension;
  if (check_self(L).tag < n - 1)
    raise_error(L, "%s have no area", cell_name_plural(check_self(L).tag));
  lua_settop(L, 1);
  lua_pushinteger(L, n - 1);
  IndexList *surfels = push_index_list(L);
  engine_check(L, collect_elements(L, surfels));
  uint64_t across[IMAGE_MAX_DIMENSION] = {0};
  for (size_t k = 0; k < surfels->count; k++)
    across[grid_surfel(image_map_lattice(map), surfels->items[k]).axis]++;
  VECTOR_FREE(surfels);
  partition_warn_of_unknown_steps(map->segmentation->partition);
  double area = 0;
  for (int axis = 0; axis < n; axis++)
    area += (double)across[axis] * surfel_area(map->segmentation->partition, axis);
  lua_pushnumber(L, area);
  return 1;
}

int cell_field_length(lua_State *L) {
  const Partition *partition = upper_map(L)->segmentation->partition;
  if (check_self(L).tag != 1)
    raise_error(L, "%s have no length: only edges do", cell_name_plural(check_self(L).tag));
  lua_settop(L, 1);
  lua_pushinteger(L, 1);
  IndexList *pointels = push_index_list(L);
  double length = 0;
  engine_check(L, collect_pointels(L, pointels) &&
                      curve_length_of_sites(partition, pointels, &length));
  VECTOR_FREE(pointels);
  partition_warn_of_unknown_steps(partition);
  lua_pushnumber(L, length);
  return 1;
}

static SurfaceMeasures check_face_surface(lua_State *L, const char *measure) {
  const ImageMap *map = upper_map(L);
  const int n = map->map.dimension;
  if (check_self(L).tag != n - 1) {
    raise_error(L, "%s have no %s: of the cells of a %dD map, only %s do",
                cell_name_plural(check_self(L).tag), measure, n, cell_name_plural(n - 1));
  }
  lua_settop(L, 1);
  lua_pushinteger(L, n - 1);
  IndexList *surfels = push_index_list(L);
  engine_check(L, collect_elements(L, surfels));
  for (size_t k = 0; k < surfels->count; k++)
    surfels->items[k] = surfel_key(grid_surfel(image_map_lattice(map), surfels->items[k]));
  index_list_sort_unique(surfels);
  SurfaceMeasures measures = {0};
  engine_check(L, surfels_surface(map->segmentation, surfels, &measures));
  VECTOR_FREE(surfels);
  partition_warn_of_unknown_steps(map->segmentation->partition);
  return measures;
}

int cell_field_surface_area(lua_State *L) {
  lua_pushnumber(L, check_face_surface(L, "surface_area").area);
  return 1;
}

int cell_field_mean_curvature(lua_State *L) {
  lua_pushnumber(L, check_face_surface(L, "mean_curvature").mean_curvature);
  return 1;
}

int cell_method_became(lua_State *L) {
  const Handle self = *check_proper_cell(L, 1, NULL);
  lua_settop(L, 2);
  if (object_test(L, 2, &map_class) != NULL) {
    if (push_source(L, 2) == NULL)
      raise_error(L, "the upper level must be an integer, or the result of a kernel");
  } else {
    push_level(L, 1, check_upper_level(L, 2, as_region_map(L, *self.map)));
    lua_replace(L, 2);
  }
  const Descent descent = push_descent(L, 2, push_owner(L, 1));
  Dart successor = NO_DART;
  if (!retrieve_became(descent, self.tag, self.dart, &successor)) raise_engine_error(L);
  if (successor == NO_DART) lua_pushnil(L);
  if (successor != NO_DART) push_cell_of(L, 2, self.tag, successor);
  return 1;
}
