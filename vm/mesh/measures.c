#include "mesh/measures.h"

#include "base/union_find.h"
#include "mesh/stars.h"

double mesh_area(const Mesh *mesh) {
  double twice = 0;
  for (size_t t = 0; t < mesh->triangles.count; t++) twice += point_length(mesh_normal(mesh, t));
  return twice / 2;
}

double mesh_volume(const Mesh *mesh) {
  double sixfold = 0;
  for (size_t t = 0; t < mesh->triangles.count; t++) {
    if (mesh_has_regions(mesh) && mesh->regions.items[t].front != 0) continue;
    // An apex on the mesh avoids the cancellation that a distant origin would bring.
    const Point height = point_minus(mesh_corner(mesh, t, 0), mesh->vertices.items[0]);
    sixfold += vector_dot(height.at, mesh_normal(mesh, t).at);
  }
  return sixfold / 6;
}

bool mesh_bounds(const Mesh *mesh, Point *low, Point *high) {
  if (mesh->vertices.count == 0) return false;
  *low = *high = mesh->vertices.items[0];
  for (size_t v = 1; v < mesh->vertices.count; v++) {
    for (int k = 0; k < 3; k++) {
      const double value = mesh->vertices.items[v].at[k];
      if (value < low->at[k]) low->at[k] = value;
      if (value > high->at[k]) high->at[k] = value;
    }
  }
  return true;
}

double mesh_max_coordinate(const Mesh *mesh) {
  Point low;
  Point high;
  double reach = 0;
  if (!mesh_bounds(mesh, &low, &high)) return 0;
  for (int k = 0; k < 3; k++) reach = fmax(reach, fmax(-low.at[k], high.at[k]));
  return reach;
}

bool mesh_euler_characteristic(const Mesh *mesh, int64_t *euler) {
  Stars stars;
  // An edge is counted from its higher end. By vertex: the last vertex that counted an edge to it.
  uint32_t *seen_from =
      stars_find(&stars, mesh) ? memory_zeroed(mesh->vertices.count + 1, sizeof *seen_from) : NULL;
  const bool ok = seen_from != NULL;
  *euler = (int64_t)(mesh->vertices.count + mesh->triangles.count);
  for (uint32_t v = 0; ok && v < mesh->vertices.count; v++) {
    for (size_t w = stars.starts[v]; w < stars.starts[v + 1]; w++) {
      const uint32_t ends[] = {stars.wedges[w].next, stars.wedges[w].previous};
      for (int k = 0; k < 2; k++) {
        if (ends[k] >= v || seen_from[ends[k]] == v) continue;
        seen_from[ends[k]] = v;
        --*euler;
      }
    }
  }
  memory_free(seen_from);
  stars_free(&stars);
  return ok;
}

bool mesh_count_components(const Mesh *mesh, uint32_t *count) {
  uint32_t *sets = sets_new(mesh->vertices.count + 1);
  if (sets == NULL) return false;
  for (size_t t = 0; t < mesh->triangles.count; t++) {
    const uint32_t *corners = mesh->triangles.items[t].corners;
    sets_unite(sets, corners[0], corners[1]);
    sets_unite(sets, corners[0], corners[2]);
  }
  *count = sets_number(sets, mesh->vertices.count);
  memory_free(sets);
  return true;
}
