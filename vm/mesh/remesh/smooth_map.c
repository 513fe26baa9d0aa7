#include "mesh/remesh/smooth_map.h"

#include "base/error.h"
#include "base/index_map.h"
#include "mesh/crossings.h"
#include "mesh/measures.h"
#include "mesh/remesh/change.h"
#include "mesh/remesh/fans.h"
#include "mesh/remesh/remesh.h"
#include "mesh/stars.h"
#include "mesh/surfels.h"

#include <float.h>

enum { MAX_HALVINGS = 16 };

struct SmoothMap {
  Mesh *mesh; // in voxel coordinates
  Stars stars;
  size_t *starts;      // by region, in `triangles`
  uint32_t *triangles; // each is listed for both its regions
  Geometry geometry;
  double most_shift; // in voxels: how far the tolerance lets a pinched vertex move
};

static bool list_triangles(SmoothMap *map, size_t regions) {
  const RegionPair *pairs = map->mesh->regions.items;
  const size_t count = map->mesh->triangles.count;
  size_t *starts = map->starts = memory_zeroed(regions + 2, sizeof *starts);
  map->triangles = memory_new(2 * count + 1, sizeof *map->triangles);
  if (starts == NULL || map->triangles == NULL) return false;
  for (size_t t = 0; t < count; t++) { // a counting sort, as in stars.c
    starts[pairs[t].back + (size_t)2]++;
    starts[pairs[t].front + (size_t)2]++;
  }
  for (size_t region = 0; region < regions; region++) starts[region + 2] += starts[region + 1];
  for (uint32_t t = 0; t < count; t++) {
    map->triangles[starts[pairs[t].back + (size_t)1]++] = t;
    map->triangles[starts[pairs[t].front + (size_t)1]++] = t;
  }
  return true;
}

// A share of the tolerance, but enough for float32 to tell the sheets apart.
static double find_most_shift(const Partition *partition, double tolerance) {
  const Geometry *geometry = &partition->geometry;
  const double *spacing = geometry->spacing;
  double extent = sqrt(vector_dot(geometry->origin, geometry->origin));
  for (int k = 0; k < 3; k++) extent += spacing[k] * (double)partition->lattice.shape[k];
  return fmax(PINCH_SHARE * tolerance / sqrt(vector_dot(spacing, spacing)),
              4 * FLT_EPSILON * extent / fmin(spacing[0], fmin(spacing[1], spacing[2])));
}

SmoothMap *smooth_map_new(Segmentation *segmentation, double tolerance) {
  SmoothMap *map = memory_zeroed(1, sizeof *map);
  if (map == NULL) return NULL;
  map->mesh = remesh_segmentation(segmentation, tolerance);
  if (map->mesh == NULL || !stars_find(&map->stars, map->mesh) ||
      !list_triangles(map, segmentation->count + (size_t)1)) {
    smooth_map_free(map);
    return NULL;
  }
  map->geometry = segmentation->partition->geometry;
  map->most_shift = find_most_shift(segmentation->partition, tolerance);
  return map;
}

void smooth_map_free(SmoothMap *map) {
  if (map == NULL) return;
  mesh_free(map->mesh);
  stars_free(&map->stars);
  memory_free(map->starts);
  memory_free(map->triangles);
  memory_free(map);
}

Mesh *smooth_map_mesh(const SmoothMap *map) {
  Mesh *mesh = mesh_copy(map->mesh);
  if (mesh != NULL) mesh_place(mesh, &map->geometry);
  return mesh;
}

// A vertex of the region's mesh that moves away from another sheet.
typedef struct Shifted {
  uint32_t vertex;
  Point start, direction;
  double length;
} Shifted;

typedef struct Cutter {
  const SmoothMap *map;
  RegionId region;
  Mesh *mesh;
  IndexMap corners; // from corner_key to one more than its vertex in `mesh`
  IndexMap middles; // likewise, for the middle of a pinched edge that starts at that corner
  VECTOR(Shifted) shifted;
} Cutter;

static uint64_t corner_key(uint32_t triangle, uint32_t vertex) {
  return ((uint64_t)triangle + 1) << 32 | vertex;
}

static bool store(IndexMap *table, uint64_t key, size_t vertex) {
  uint64_t *slot = index_map_slot(table, key);
  if (slot != NULL) *slot = vertex + 1;
  return slot != NULL;
}

static bool add_vertex(Cutter *cutter, Point point, const Point *direction) {
  const uint32_t vertex = (uint32_t)cutter->mesh->vertices.count;
  return VECTOR_PUSH(&cutter->mesh->vertices, point) &&
         (direction == NULL ||
          VECTOR_PUSH(&cutter->shifted, (Shifted){vertex, point, *direction, 0}));
}

// Adds the middle of the edge between two triangles that bound one wedge of the region.
static bool add_middle(Cutter *cutter, uint32_t vertex, uint32_t neighbor, const uint32_t *pair) {
  const Mesh *whole = cutter->map->mesh;
  Point middle = {{0}};
  Point inward = {{0}};
  for (int side = 0; side < 2; side++) {
    Point normal = mesh_normal(whole, pair[side]);
    vector_normalize(normal.at);
    const double sign = whole->regions.items[pair[side]].back == cutter->region ? -1 : 1;
    for (int k = 0; k < 3; k++) {
      inward.at[k] += sign * normal.at[k];
      middle.at[k] += whole->vertices.items[side == 0 ? vertex : neighbor].at[k] / 2;
    }
  }
  vector_normalize(inward.at);
  const size_t index = cutter->mesh->vertices.count;
  return store(&cutter->middles, corner_key(pair[0], neighbor), index) &&
         store(&cutter->middles, corner_key(pair[1], vertex), index) &&
         add_vertex(cutter, middle, &inward);
}

static bool add_pinched(Cutter *cutter, uint32_t vertex, const Star *star,
                        const uint32_t *numbers) {
  const Point *points = cutter->map->mesh->vertices.items;
  Fans fans;
  if (!fans_find(&fans, star, cutter->region, points, vertex)) {
    return FAIL("the sheets of region %u cannot be parted where it touches itself", cutter->region);
  }
  const size_t first = cutter->mesh->vertices.count;
  bool ok = true;
  for (int fan = 0; ok && fan < fans.count; fan++) {
    ok = add_vertex(cutter, points[vertex], fans.count > 1 ? &fans.away[fan] : NULL);
  }
  for (int t = 0; ok && t < star->count; t++) {
    ok = store(&cutter->corners, corner_key(numbers[t], vertex),
               first + (size_t)fans.of_triangle[t]);
    const uint32_t neighbor = star->ends[t][star->regions[t].back == cutter->region];
    int degree = 0;
    for (int k = 0; k < star->count; k++) {
      degree += star->ends[k][0] == neighbor || star->ends[k][1] == neighbor;
    }
    const uint32_t pair[] = {numbers[t], numbers[fans.following[t]]};
    if (ok && degree > 2 && vertex < neighbor) ok = add_middle(cutter, vertex, neighbor, pair);
  }
  return ok;
}

// Gives a vertex of the region's mesh to each of the region's corners at a vertex of the whole.
static bool add_corners(Cutter *cutter, uint32_t vertex) {
  const SmoothMap *map = cutter->map;
  const Wedge *wedges = &map->stars.wedges[map->stars.starts[vertex]];
  const size_t count = map->stars.starts[vertex + 1] - map->stars.starts[vertex];
  Star star = {0};
  uint32_t numbers[MAX_STAR];
  for (size_t k = 0; k < count && count <= MAX_STAR; k++) { // no pinched vertex has more
    const RegionPair pair = map->mesh->regions.items[wedges[k].triangle];
    if (pair.back != cutter->region && pair.front != cutter->region) continue;
    numbers[star.count] = wedges[k].triangle;
    star_add(&star, vertex, map->mesh->triangles.items[wedges[k].triangle], pair);
  }
  if (star_is_pinched(&star, cutter->region)) return add_pinched(cutter, vertex, &star, numbers);
  for (size_t k = 0; k < count; k++) {
    const uint64_t key = corner_key(wedges[k].triangle, vertex);
    if (!store(&cutter->corners, key, cutter->mesh->vertices.count)) return false;
  }
  return add_vertex(cutter, map->mesh->vertices.items[vertex], NULL);
}

// Adds a triangle, in parts if it has pinched edges. The vertices must be there.
static bool add_triangle(Cutter *cutter, uint32_t number) {
  const Mesh *whole = cutter->map->mesh;
  const bool outward = whole->regions.items[number].back == cutter->region;
  uint32_t corners[3];
  uint32_t middles[3];
  for (int k = 0; k < 3; k++) {
    const uint64_t key =
        corner_key(number, whole->triangles.items[number].corners[outward ? k : 2 - k]);
    corners[k] = (uint32_t)(index_map_get(&cutter->corners, key) - 1);
    middles[k] = (uint32_t)(index_map_get(&cutter->middles, key) - 1);
  }
  Mesh *mesh = cutter->mesh;
  const size_t first = mesh->triangles.count;
  if (!VECTOR_PUSH(&mesh->triangles, (Triangle){{corners[0], corners[1], corners[2]}}))
    return false;
  for (int k = 0; k < 3; k++) {
    if (middles[k] == NO_INDEX) continue;
    const uint32_t next = corners[(k + 1) % 3];
    Triangle *part = &mesh->triangles.items[first];
    while (!triangle_has(*part, corners[k]) || !triangle_has(*part, next)) part++;
    Triangle other = *part;
    for (int j = 0; j < 3; j++) {
      if (part->corners[j] == next) part->corners[j] = middles[k];
      if (other.corners[j] == corners[k]) other.corners[j] = middles[k];
    }
    if (!VECTOR_PUSH(&mesh->triangles, other)) return false;
  }
  return true;
}

// Marks the vertices of the triangles that meet, and tells whether there are any.
static bool find_meeting(const Mesh *mesh, bool *marks, bool *found) {
  Crossings *crossings = crossings_new(mesh, 1024 * DBL_EPSILON * mesh_max_coordinate(mesh));
  const bool ok = crossings != NULL && crossings_find(crossings, NULL);
  memset(marks, 0, mesh->vertices.count);
  *found = false;
  for (size_t t = 0; ok && t < mesh->triangles.count; t++) {
    if (!crossings_include(crossings, t)) continue;
    *found = true;
    for (int k = 0; k < 3; k++) marks[mesh->triangles.items[t].corners[k]] = true;
  }
  crossings_free(crossings);
  return ok;
}

// A short enough shift makes no crossing, so each is halved until its triangles cross nothing.
static bool part_sheets(Cutter *cutter, double length) {
  Mesh *mesh = cutter->mesh;
  bool *meets = memory_zeroed(mesh->vertices.count, sizeof *meets);
  bool ok = meets != NULL;
  bool found = true;
  for (int round = 0; ok && found && round < MAX_HALVINGS; round++) {
    for (size_t k = 0; k < cutter->shifted.count; k++) {
      Shifted *shifted = &cutter->shifted.items[k];
      shifted->length = round == 0 ? length : shifted->length / (meets[shifted->vertex] ? 2 : 1);
      for (int j = 0; j < 3; j++) {
        mesh->vertices.items[shifted->vertex].at[j] =
            shifted->start.at[j] + shifted->length * shifted->direction.at[j];
      }
    }
    ok = find_meeting(mesh, meets, &found);
  }
  memory_free(meets);
  return ok && (!found || FAIL("the sheets of region %u cannot be parted where it touches itself",
                               cutter->region));
}

Mesh *smooth_map_region(const SmoothMap *map, RegionId region, double gap) {
  if (!check_region_has_mesh(region)) return NULL;
  Cutter cutter = {.map = map, .region = region, .mesh = mesh_new()};
  bool ok = cutter.mesh != NULL;
  for (size_t at = map->starts[region]; ok && at < map->starts[region + (size_t)1]; at++) {
    const uint32_t number = map->triangles[at];
    for (int k = 0; ok && k < 3; k++) {
      const uint32_t vertex = map->mesh->triangles.items[number].corners[k];
      ok = index_map_get(&cutter.corners, corner_key(number, vertex)) != 0 ||
           add_corners(&cutter, vertex);
    }
    ok = ok && add_triangle(&cutter, number);
  }
  if (ok && gap > 0 && cutter.shifted.count > 0)
    ok = part_sheets(&cutter, fmin(gap / 2, map->most_shift));
  index_map_free(&cutter.corners);
  index_map_free(&cutter.middles);
  VECTOR_FREE(&cutter.shifted);
  if (!ok) {
    mesh_free(cutter.mesh);
    return NULL;
  }
  mesh_place(cutter.mesh, &map->geometry);
  return cutter.mesh;
}
