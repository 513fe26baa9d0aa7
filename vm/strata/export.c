#include "strata/export.h"

#include "base/error.h"
#include "base/task.h"
#include "gmap/explicit.h"
#include "strata/numbering.h"

#include <string.h>

bool strata_take_vertex(const Strata *strata, Mesh *mesh, uint32_t *places, uint32_t vertex,
                        uint32_t *place) {
  if (places[vertex] == 0) {
    if (!VECTOR_PUSH(&mesh->vertices, strata->points.items[vertex])) return false;
    places[vertex] = (uint32_t)mesh->vertices.count;
  }
  *place = places[vertex] - 1;
  return true;
}

Mesh *strata_surface(const Strata *strata) {
  static const int outward[4][3] = {{1, 2, 3}, {0, 3, 2}, {0, 1, 3}, {0, 2, 1}};
  Mesh *mesh = mesh_new();
  uint32_t *places = memory_zeroed(strata->points.count + 1, sizeof *places);
  bool ok = mesh != NULL && places != NULL;
  if (ok) mesh->space = strata->space;
  for (uint32_t facet = 0; ok && facet < 4 * strata->simplices[3].count; facet++) {
    if (!facet_is_free(strata, 3, facet)) continue;
    const uint32_t *vertices = strata_simplex(strata, 3, facet / 4)->vertices;
    Triangle triangle;
    for (int k = 0; ok && k < 3; k++) {
      ok = strata_take_vertex(strata, mesh, places, vertices[outward[facet % 4][k]],
                              &triangle.corners[k]);
    }
    ok = ok && VECTOR_PUSH(&mesh->triangles, triangle);
  }
  memory_free(places);
  if (!ok) mesh_free(mesh);
  return ok ? mesh : NULL;
}

// A dart is an order of a simplex's vertices, whose first i + 1 span its i-cell. Gives the
// lexicographic rank of an order.
static Dart order_rank(const Simplex *simplex, int dimension, const uint32_t *order) {
  unsigned left = all_corners(dimension);
  Dart rank = 0;
  for (int k = 0; k <= dimension; k++) {
    unsigned corner = 0;
    while (corner < 3 && simplex->vertices[corner] != order[k]) corner++;
    rank = rank * (Dart)(dimension + 1 - k) + (Dart)__builtin_popcount(left & ((1U << corner) - 1));
    left &= ~(1U << corner);
  }
  return rank;
}

// Links the darts of a simplex whose orders start with the first `fixed` vertices of `order`.
static void link_orders(const Strata *strata, int d, size_t number, const Dart *firsts, Map *map,
                        uint32_t *order, int fixed) {
  const Simplex *simplex = strata_simplex(strata, d, number);
  for (int k = fixed; k <= d; k++) {
    uint32_t next[4];
    memcpy(next, order, sizeof next);
    next[k] = order[fixed];
    next[fixed] = order[k];
    link_orders(strata, d, number, firsts, map, next, fixed + 1);
  }
  if (fixed <= d) return;
  const Dart dart = firsts[number] + order_rank(simplex, d, order);
  for (int i = 0; i < d; i++) {
    uint32_t swapped[4];
    memcpy(swapped, order, sizeof swapped);
    swapped[i] = order[i + 1];
    swapped[i + 1] = order[i];
    map_link(map, i, dart, firsts[number] + order_rank(simplex, d, swapped));
  }
  for (int k = 0; k <= d; k++) {
    const uint32_t other = simplex->glued[k];
    if (simplex->vertices[k] != order[d] || other == STRATA_NONE) continue;
    const Simplex *beyond = strata_simplex(strata, d, other / 4);
    order[d] = beyond->vertices[other % 4];
    map_link(map, d, dart, firsts[other / 4] + order_rank(beyond, d, order));
    return;
  }
}

Map *strata_gmap(const Strata *strata, int dimension) {
  static const uint64_t orders[] = {1, 2, 6, 24};
  const size_t count = strata->simplices[dimension].count;
  Map *map = explicit_new(dimension);
  if (map == NULL) return NULL;
  Dart *firsts = memory_zeroed(count + 1, sizeof *firsts);
  bool ok = firsts != NULL && explicit_reserve(map, count * orders[dimension]);
  for (size_t number = 0; ok && number < count; number++) {
    if (simplex_is_removed(strata_simplex(strata, dimension, number))) continue;
    firsts[number] = explicit_add(map);
    for (uint64_t k = 1; k < orders[dimension]; k++) explicit_add(map);
  }
  for (size_t number = 0; ok && number < count; number++) {
    Simplex copy = *strata_simplex(strata, dimension, number);
    if (!simplex_is_removed(&copy))
      link_orders(strata, dimension, number, firsts, map, copy.vertices, 0);
    ok = task_continues();
  }
  memory_free(firsts);
  if (!ok) map_release(map);
  return ok ? map : NULL;
}
