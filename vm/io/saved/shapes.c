// The blocks of images, explicit maps, strata and meshes.
#include "base/error.h"
#include "base/task.h"
#include "gmap/explicit.h"
#include "gmap/validate.h"
#include "image/batches.h"
#include "io/saved/blocks.h"
#include "strata/measures.h"

#include <math.h>

enum { AXES = 7, IMAGE_HEADER = 4 + 8 * AXES + 8 * (AXES + 12) + 12 + 8 * 13, POINT_BYTES = 24 };

// The file's codes, which must outlive any change of the engine's enumerations.
static const PixelType types[] = {PIXEL_UINT8,   PIXEL_INT8,   PIXEL_UINT16, PIXEL_INT16,
                                  PIXEL_UINT32,  PIXEL_INT32,  PIXEL_UINT64, PIXEL_INT64,
                                  PIXEL_FLOAT32, PIXEL_FLOAT64};

static void copy_little_endian(uint8_t *to, const uint8_t *from, size_t count, size_t width) {
  const size_t flip = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? width - 1 : 0;
  for (size_t k = 0; k < count * width; k++) to[k] = from[k ^ flip];
}

static bool all_finite(const double *values, size_t count) {
  for (size_t k = 0; k < count; k++) {
    if (!isfinite(values[k])) return false;
  }
  return true;
}

static bool check_geometry(const Geometry *geometry, int dimension) {
  bool ok = all_finite(geometry->origin, 3) && all_finite(geometry->spacing, AXES);
  for (int axis = 0; axis < 3; axis++) ok = ok && all_finite(geometry->direction[axis], 3);
  for (int axis = 0; axis < dimension; axis++) ok = ok && geometry->spacing[axis] > 0;
  if (!ok) return FAIL("the geometry of an image must be finite, and its spacing positive");
  return axes_span_space(geometry->direction[0], geometry->direction[1], geometry->direction[2]) ||
         FAIL("the directions of an image's axes must be independent");
}

static void put_image_header(const Image *image, SavedBytes *bytes) {
  const Geometry *geometry = &image->geometry;
  const NiftiForms *forms = &geometry->nifti;
  size_t type = 0;
  while (type < 9 && types[type] != image->type) type++;
  // The flag is kept only where the rest of the header does not imply it.
  Geometry unflagged = *geometry;
  unflagged.oriented = false;
  const unsigned oriented = geometry_is_oriented(geometry) && !geometry_is_oriented(&unflagged);
  const unsigned unit = geometry->unit | geometry->unknown_steps << 4 | oriented << 7;
  saved_put(bytes, (uint64_t)image->dimension, 1);
  saved_put(bytes, type, 1);
  saved_put(bytes, unit, 1);
  saved_put(bytes, forms->present ? 1 : geometry->assumed_space << 1, 1);
  for (int axis = 0; axis < AXES; axis++) saved_put(bytes, image->shape[axis], 8);
  saved_put_reals(bytes, geometry->spacing, AXES);
  saved_put_reals(bytes, geometry->origin, 3);
  for (int axis = 0; axis < 3; axis++) saved_put_reals(bytes, geometry->direction[axis], 3);
  saved_put(bytes, (uint32_t)forms->sform_code, 4);
  saved_put(bytes, (uint32_t)forms->qform_code, 4);
  saved_put(bytes, (uint32_t)forms->time_unit, 4);
  saved_put_reals(bytes, forms->quaternion, 3);
  saved_put_reals(bytes, forms->offset, 3);
  saved_put_reals(bytes, forms->pixdim, 3);
  saved_put_reals(bytes, &forms->handedness, 1);
  saved_put_reals(bytes, forms->shift, 3);
}

static bool add_voxels(void *writer, const Image *view) {
  enum { RUN = 4096 };
  const size_t width = pixel_type_size(view->type);
  uint8_t bytes[RUN * sizeof(uint64_t)];
  for (size_t first = 0; first < view->size; first += RUN) {
    const size_t count = view->size - first < RUN ? view->size - first : RUN;
    copy_little_endian(bytes, (const uint8_t *)view->data + first * width, count, width);
    if (!saved_add(writer, (SavedSpan){bytes, count * width})) return false;
  }
  return true;
}

bool saved_add_image(SavedWriter *writer, const Image *image) {
  if (!check_geometry(&image->geometry, image->dimension)) return false;
  uint8_t room[8 + IMAGE_HEADER];
  SavedBytes start = {room, 0, sizeof room};
  saved_put(&start, IMAGE_HEADER + image->size * pixel_type_size(image->type), 8);
  put_image_header(image, &start);
  return saved_add(writer, (SavedSpan){room, start.count}) &&
         image_visit(image, "saving", add_voxels, writer);
}

static void take_geometry(SavedSpan *span, Geometry *geometry) {
  NiftiForms *forms = &geometry->nifti;
  saved_take_reals(span, geometry->spacing, AXES);
  saved_take_reals(span, geometry->origin, 3);
  for (int axis = 0; axis < 3; axis++) saved_take_reals(span, geometry->direction[axis], 3);
  forms->sform_code = (int32_t)saved_take(span, 4);
  forms->qform_code = (int32_t)saved_take(span, 4);
  forms->time_unit = (int32_t)saved_take(span, 4);
  saved_take_reals(span, forms->quaternion, 3);
  saved_take_reals(span, forms->offset, 3);
  saved_take_reals(span, forms->pixdim, 3);
  saved_take_reals(span, &forms->handedness, 1);
  saved_take_reals(span, forms->shift, 3);
}

bool unpack_image(SavedSpan span, Image **slot) {
  if (span.length < IMAGE_HEADER) return FAIL("an image lacks its header");
  const int dimension = (int)saved_take(&span, 1);
  const uint64_t type = saved_take(&span, 1);
  const uint64_t unit = saved_take(&span, 1);
  if (type > 9 || (unit & 15) >= UNIT_COUNT) return FAIL("an image has an unknown type or unit");
  const uint64_t source = saved_take(&span, 1); // 1 for NIfTI, or else twice the assumed space
  if (source >> 1 > SPACE_LPS) return FAIL("an image has an unknown space");
  Geometry geometry = {.unit = (LengthUnit)(unit & 15),
                       .unknown_steps = (unsigned)unit >> 4 & 7,
                       .oriented = unit >> 7 != 0,
                       .assumed_space = (Space)(source >> 1),
                       .nifti.present = (source & 1) != 0};
  size_t shape[AXES];
  for (int axis = 0; axis < AXES; axis++) shape[axis] = saved_take(&span, 8);
  take_geometry(&span, &geometry);
  if (geometry.nifti.present && !geometry_is_oriented(&geometry))
    geometry.assumed_space = SPACE_LPS;
  const size_t width = pixel_type_size(types[type]);
  size_t size = 0;
  if (!shape_size(dimension, shape, &size) || !check_geometry(&geometry, dimension)) return false;
  if (span.length % width != 0 || span.length / width != size)
    return FAIL("the voxels of an image do not fit its shape");
  *slot = image_new(dimension, shape, types[type]);
  if (*slot == NULL) return false;
  (*slot)->geometry = geometry;
  copy_little_endian((*slot)->data, span.at, size, width);
  return true;
}

bool pack_links(const Map *map, SavedBytes *bytes) {
  if (!VECTOR_RESERVE(bytes, 1 + 4 * map->stride * map->limit)) return false;
  saved_put(bytes, (uint64_t)map->dimension, 1);
  for (Dart dart = 1; dart < map->limit; dart++) {
    const bool used = map_has(map, dart);
    for (int i = 0; i <= map->dimension; i++)
      saved_put(bytes, used ? map_alpha(map, i, dart) : NO_DART, 4);
  }
  return task_continues();
}

bool unpack_links(SavedSpan span, Map **slot) {
  if (span.length == 0 || span.at[0] > MAP_MAX_DIMENSION)
    return FAIL("a map has a dimension from 0 to %d", MAP_MAX_DIMENSION);
  const size_t row = saved_take(&span, 1) + 1;
  const uint64_t count = span.length / (4 * row);
  if (span.length % (4 * row) != 0) return FAIL("the last dart of a map lacks links");
  Map *map = *slot = explicit_new((int)row - 1);
  if (map == NULL || !explicit_reserve(map, count)) return false;
  for (Dart dart = 1; dart <= count; dart++) explicit_add(map);
  for (Dart dart = 1; dart <= count; dart++) {
    uint32_t *links = map->links + dart * map->stride;
    for (size_t i = 0; i < row; i++) {
      links[i] = (uint32_t)saved_take(&span, 4);
      if (links[i] > count || (links[i] == NO_DART) != (links[0] == NO_DART))
        return FAIL("alpha %zu takes dart %zu out of the map", i, (size_t)dart);
    }
    if (links[0] == NO_DART) explicit_delete(map, dart);
  }
  map_changed(map, 0);
  return map_validate(map);
}

// Takes the number of records that follow.
static bool take_count(SavedSpan *span, size_t width, const char *what, size_t *count) {
  if (span->length < 8) return FAIL("the %s are missing", what);
  *count = saved_take(span, 8);
  return *count <= span->length / width || FAIL("there are fewer %s than stated", what);
}

static bool put_points(SavedBytes *bytes, const Point *points, size_t count) {
  if (!VECTOR_RESERVE(bytes, 8 + POINT_BYTES * count)) return false;
  saved_put(bytes, count, 8);
  for (size_t k = 0; k < count; k++) saved_put_reals(bytes, points[k].at, 3);
  return true;
}

bool pack_strata(Strata *strata, SavedBytes *bytes) {
  if (!strata_validate(strata) || !put_points(bytes, strata->points.items, strata->points.count))
    return false;
  for (int d = 0; d < STRATA_DIMENSIONS; d++) {
    const size_t count = strata->simplices[d].count;
    if (!VECTOR_RESERVE(bytes, 8 + 32 * count)) return false;
    saved_put(bytes, count, 8);
    for (size_t number = 0; number < count; number++) {
      const Simplex *simplex = strata_simplex(strata, d, number);
      const bool gone = simplex_is_removed(simplex);
      for (int k = 0; k <= d; k++) saved_put(bytes, gone ? STRATA_NONE : simplex->vertices[k], 4);
      for (int k = 0; k <= d; k++) saved_put(bytes, gone ? STRATA_NONE : simplex->glued[k], 4);
    }
  }
  return true;
}

static bool take_simplex(SavedSpan *span, Strata *strata, int d) {
  Simplex simplex;
  memset(&simplex, 0xff, sizeof simplex);
  const Simplex removed = simplex;
  for (int k = 0; k <= d; k++) simplex.vertices[k] = (uint32_t)saved_take(span, 4);
  for (int k = 0; k <= d; k++) simplex.glued[k] = (uint32_t)saved_take(span, 4);
  if (simplex_is_removed(&simplex)) return VECTOR_PUSH(&strata->simplices[d], removed);
  if (!strata_add_simplex(strata, d, simplex.vertices)) return false;
  *strata_simplex(strata, d, strata->simplices[d].count - 1) = simplex;
  for (int k = 0; k <= d; k++) {
    if (isnan(strata->points.items[simplex.vertices[k]].at[0]))
      return FAIL("a simplex has a vertex without a place");
  }
  return true;
}

static VertexSet facet_vertices(const Strata *strata, int d, uint32_t facet) {
  return simplex_face(strata_simplex(strata, d, facet / 4), facet_corners(d, facet));
}

static bool check_gluing(const Strata *strata, int d) {
  const size_t facets = 4 * strata->simplices[d].count;
  for (uint32_t facet = 0; facet < facets; facet++) {
    const uint32_t other = *strata_glued_facet(strata, d, facet);
    if (other == STRATA_NONE) continue;
    if (d == 0 || other >= facets || other == facet ||
        *strata_glued_facet(strata, d, other) != facet ||
        !vertex_sets_equal(facet_vertices(strata, d, facet), facet_vertices(strata, d, other)))
      return FAIL("facet %u is glued to one that does not match it", facet);
  }
  return task_continues();
}

bool unpack_strata(SavedSpan span, Strata **slot) {
  Strata *strata = *slot = strata_new();
  size_t count = 0;
  if (strata == NULL || !take_count(&span, POINT_BYTES, "vertices", &count)) return false;
  for (size_t k = 0; k < count; k++) {
    Point point;
    uint32_t vertex = 0;
    saved_take_reals(&span, point.at, 3);
    const bool gone = isnan(point.at[0]);
    if (!strata_add_vertex(strata, gone ? (Point){{0, 0, 0}} : point, &vertex)) return false;
    if (gone) strata->points.items[vertex] = point;
  }
  for (int d = 0; d < STRATA_DIMENSIONS; d++) {
    if (!take_count(&span, 8 * ((size_t)d + 1), "simplices", &count)) return false;
    if (count > (size_t)1 << 28) return FAIL("too many simplices");
    for (size_t k = 0; k < count; k++) {
      if (!take_simplex(&span, strata, d)) return false;
    }
    if (!check_gluing(strata, d)) return false;
  }
  return (span.length == 0 || FAIL("bytes follow the simplices")) && strata_validate(strata);
}

bool pack_mesh(const Mesh *mesh, SavedBytes *bytes) {
  if (!put_points(bytes, mesh->vertices.items, mesh->vertices.count) ||
      !VECTOR_RESERVE(bytes, 8 + 20 * mesh->triangles.count))
    return false;
  saved_put(bytes, mesh->triangles.count, 8);
  for (size_t t = 0; t < mesh->triangles.count; t++) {
    for (int k = 0; k < 3; k++) saved_put(bytes, mesh->triangles.items[t].corners[k], 4);
  }
  for (size_t t = 0; t < mesh->regions.count; t++) {
    saved_put(bytes, mesh->regions.items[t].back, 4);
    saved_put(bytes, mesh->regions.items[t].front, 4);
  }
  return true;
}

bool unpack_mesh(SavedSpan span, Mesh **slot) {
  Mesh *mesh = *slot = mesh_new();
  size_t count = 0;
  if (mesh == NULL || !take_count(&span, POINT_BYTES, "vertices", &count)) return false;
  for (size_t k = 0; k < count; k++) {
    Point point;
    saved_take_reals(&span, point.at, 3);
    if (!all_finite(point.at, 3)) return FAIL("the coordinates of a vertex must be finite");
    if (!VECTOR_PUSH(&mesh->vertices, point)) return false;
  }
  if (!take_count(&span, 12, "triangles", &count)) return false;
  for (size_t t = 0; t < count; t++) {
    Triangle triangle;
    uint32_t *at = triangle.corners;
    for (int k = 0; k < 3; k++) {
      at[k] = (uint32_t)saved_take(&span, 4);
      if (at[k] >= mesh->vertices.count) return FAIL("there is no vertex %u", at[k]);
    }
    if (at[0] == at[1] || at[1] == at[2] || at[2] == at[0])
      return FAIL("a triangle cannot have one vertex twice");
    if (!VECTOR_PUSH(&mesh->triangles, triangle)) return false;
  }
  if (span.length != 0 && span.length != 8 * count)
    return FAIL("the regions of a mesh do not fit its triangles");
  while (span.length > 0) {
    const uint32_t back = (uint32_t)saved_take(&span, 4);
    const RegionPair pair = {back, (uint32_t)saved_take(&span, 4)};
    if (!VECTOR_PUSH(&mesh->regions, pair)) return false;
  }
  return true;
}
