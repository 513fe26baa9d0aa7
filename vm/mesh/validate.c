#include "mesh/validate.h"

#include "base/error.h"
#include "base/random.h"
#include "base/task.h"
#include "mesh/crossings.h"
#include "mesh/measures.h"
#include "mesh/stars.h"

#include <float.h>
#include <string.h>

enum { POLL_EVERY = 1 << 16 };

static bool check_areas(const Mesh *mesh, bool rounded) {
  for (size_t t = 0; t < mesh->triangles.count; t++) {
    const Point normal = rounded ? mesh_normal_in_float32(mesh, t) : mesh_normal(mesh, t);
    if (vector_dot(normal.at, normal.at) == 0) return FAIL("triangle %zu has no area", t + 1);
  }
  return task_continues();
}

static uint64_t place_hash(Point place) {
  uint64_t hash = 0;
  for (int k = 0; k < 3; k++) {
    const double value = place.at[k] + 0.0; // without the sign of a zero
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    hash = random_mix(hash ^ bits);
  }
  return hash;
}

static Point place_of(const Mesh *mesh, uint32_t vertex, bool rounded) {
  return rounded ? point_in_float32(mesh->vertices.items[vertex]) : mesh->vertices.items[vertex];
}

static bool check_places(const Mesh *mesh, bool rounded) {
  size_t capacity = 2;
  while (capacity < 2 * mesh->vertices.count) capacity *= 2;
  uint32_t *slots = memory_zeroed(capacity, sizeof *slots); // vertices, from 1
  bool ok = slots != NULL;
  for (uint32_t v = 0; ok && v < mesh->vertices.count; v++) {
    const Point place = place_of(mesh, v, rounded);
    size_t slot = place_hash(place) & (capacity - 1);
    for (; ok && slots[slot] != 0; slot = (slot + 1) & (capacity - 1)) {
      const Point step = point_minus(place, place_of(mesh, slots[slot] - 1, rounded));
      if (vector_dot(step.at, step.at) != 0) continue;
      ok = FAIL("vertices %u and %u are both at (%g, %g, %g), where an STL reader would weld them",
                slots[slot], v + 1, place.at[0], place.at[1], place.at[2]);
    }
    slots[slot] = v + 1;
  }
  memory_free(slots);
  return ok && task_continues();
}

// An edge from the vertex that is being checked to a neighbour.
typedef struct Spoke {
  uint32_t leaving, arriving; // how many triangles run along it each way
  uint32_t following;         // the next spoke of the fan
} Spoke;

static bool check_spoke(Spoke spoke, uint32_t from, uint32_t to) {
  if (spoke.leaving == 1 && spoke.arriving == 1) return true;
  const uint32_t count = spoke.leaving + spoke.arriving;
  if (count == 1) {
    return FAIL("the mesh is not closed: the edge between vertices %u and %u is in one triangle",
                from + 1, to + 1);
  }
  if (count == 2) {
    return FAIL("the two triangles at the edge between vertices %u and %u face opposite ways",
                from + 1, to + 1);
  }
  return FAIL("the edge between vertices %u and %u is in %u triangles", from + 1, to + 1, count);
}

// Fails unless the triangles at a vertex form one closed fan. `spokes` is scratch space, with an
// entry for each vertex of the mesh.
static bool check_fan(const Wedge *wedges, size_t count, uint32_t vertex, Spoke *spokes) {
  for (size_t w = 0; w < count; w++)
    spokes[wedges[w].next] = spokes[wedges[w].previous] = (Spoke){0};
  for (size_t w = 0; w < count; w++) {
    spokes[wedges[w].next].leaving++;
    spokes[wedges[w].next].following = wedges[w].previous;
    spokes[wedges[w].previous].arriving++;
  }
  for (size_t w = 0; w < count; w++) {
    if (!check_spoke(spokes[wedges[w].next], vertex, wedges[w].next)) return false;
  }
  size_t length = 1;
  for (uint32_t at = wedges[0].previous; at != wedges[0].next; at = spokes[at].following) length++;
  return length == count || FAIL("separate sheets meet at vertex %u", vertex + 1);
}

// How many more of a region's triangles leave for a neighbouring vertex than arrive from it.
static int region_excess(const Mesh *mesh, const Wedge *wedges, size_t count, uint32_t region,
                         uint32_t neighbor) {
  int excess = 0;
  for (size_t w = 0; w < count; w++) {
    const int way = (wedges[w].next == neighbor) - (wedges[w].previous == neighbor);
    if (way == 0) continue;
    const RegionPair pair = mesh->regions.items[wedges[w].triangle];
    excess += way * ((pair.back == region) - (pair.front == region));
  }
  return excess;
}

static bool check_regions(const Mesh *mesh, const Wedge *wedges, size_t count, uint32_t vertex) {
  for (size_t w = 0; w < count; w++) {
    const RegionPair pair = mesh->regions.items[wedges[w].triangle];
    const uint32_t regions[] = {pair.back, pair.front};
    for (int side = 0; side < 2; side++) {
      if (region_excess(mesh, wedges, count, regions[side], wedges[w].next) == 0) continue;
      return FAIL("region %u is not closed and oriented at the edge between vertices %u and %u",
                  regions[side], vertex + 1, wedges[w].next + 1);
    }
  }
  return true;
}

static bool check_stars(const Mesh *mesh) {
  Stars stars;
  Spoke *spokes =
      stars_find(&stars, mesh) ? memory_new(mesh->vertices.count, sizeof *spokes) : NULL;
  bool ok = spokes != NULL;
  for (uint32_t v = 0; ok && v < mesh->vertices.count; v++) {
    const Wedge *wedges = &stars.wedges[stars.starts[v]];
    const size_t count = stars.starts[v + 1] - stars.starts[v];
    if (count == 0) {
      ok = FAIL("vertex %u is in no triangle", v + 1);
    } else if (mesh_has_regions(mesh)) {
      ok = check_regions(mesh, wedges, count, v);
    } else {
      ok = check_fan(wedges, count, v, spokes);
    }
    if (ok && v % POLL_EVERY == 0) ok = task_continues();
  }
  memory_free(spokes);
  stars_free(&stars);
  return ok;
}

static bool check_crossings(const Mesh *mesh) {
  Crossings *crossings = crossings_new(mesh, 64 * DBL_EPSILON * mesh_max_coordinate(mesh));
  bool ok = crossings != NULL && crossings_find(crossings, NULL);
  for (size_t t = 0; ok && t < mesh->triangles.count; t++) {
    if (!crossings_include(crossings, t)) continue;
    const Point near = mesh_corner(mesh, t, 0);
    ok = FAIL("triangle %zu crosses or touches another, near (%g, %g, %g)", t + 1, near.at[0],
              near.at[1], near.at[2]);
  }
  crossings_free(crossings);
  return ok;
}

// `rounded` says whether the vertices are taken in float32.
static bool validate(const Mesh *mesh, bool crossings, bool rounded) {
  if (mesh->triangles.count == 0) return FAIL("the mesh has no triangles");
  if (rounded && mesh_max_coordinate(mesh) > FLT_MAX) {
    return FAIL("the coordinates are too large for float32");
  }
  if (!check_areas(mesh, rounded) || !check_stars(mesh) || !check_places(mesh, rounded)) {
    return false;
  }
  if (crossings && !check_crossings(mesh)) return false;
  const double volume = mesh_volume(mesh);
  if (volume == 0) return FAIL("the mesh encloses no volume");
  return volume > 0 || FAIL("the triangles face inward");
}

bool mesh_validate(const Mesh *mesh, bool crossings) {
  return validate(mesh, crossings, true);
}

bool mesh_validate_in_double(const Mesh *mesh, bool crossings) {
  return validate(mesh, crossings, false);
}
