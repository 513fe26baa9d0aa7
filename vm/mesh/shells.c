#include "mesh/shells.h"

#include "base/error.h"
#include "base/union_find.h"
#include "mesh/stars.h"

static bool number_shells(Shells *shells, const Mesh *mesh) {
  Stars stars;
  const bool ok = stars_find(&stars, mesh);
  for (size_t v = 0; ok && v < mesh->vertices.count; v++) {
    for (size_t w = stars.starts[v]; w < stars.starts[v + 1]; w++) {
      size_t across = 0;
      size_t count = 0;
      for (size_t other = stars.starts[v]; other < stars.starts[v + 1]; other++) {
        if (stars.wedges[other].previous != stars.wedges[w].next) continue;
        across = other;
        count++;
      }
      if (count == 1)
        sets_unite(shells->of_triangle, stars.wedges[w].triangle, stars.wedges[across].triangle);
    }
  }
  stars_free(&stars);
  if (ok) shells->count = sets_number(shells->of_triangle, mesh->triangles.count);
  return ok;
}

typedef struct Shell {
  Point corner;  // any one
  double volume; // negative for the shell of a cavity
  double angle;  // the solid angle under which the latest cavity sees it
} Shell;

// By the formula of Van Oosterom and Strackee.
static double solid_angle(const Mesh *mesh, size_t triangle, Point eye) {
  Point rays[3];
  for (int k = 0; k < 3; k++) {
    rays[k] = point_minus(mesh_corner(mesh, triangle, k), eye);
    vector_normalize(rays[k].at);
  }
  double sum = 1;
  for (int k = 0; k < 3; k++) sum += vector_dot(rays[k].at, rays[(k + 1) % 3].at);
  return 2 * atan2(vector_dot(rays[0].at, point_cross(rays[1], rays[2]).at), sum);
}

// The body of a cavity is that of the smallest outer shell around it.
static bool find_body(Shells *shells, const Mesh *mesh, Shell *list, uint32_t cavity) {
  const double *eye = list[cavity].corner.at;
  for (uint32_t s = 0; s < shells->count; s++) list[s].angle = 0;
  for (size_t t = 0; t < mesh->triangles.count; t++) {
    Shell *shell = &list[shells->of_triangle[t]];
    if (shell->volume > 0) shell->angle += solid_angle(mesh, t, list[cavity].corner);
  }
  double least = INFINITY;
  for (uint32_t s = 0; s < shells->count; s++) {
    if (list[s].angle < 2 * M_PI || list[s].volume >= least) continue;
    least = list[s].volume;
    shells->bodies[cavity] = s;
  }
  return least < INFINITY ||
         FAIL("the triangles at (%g, %g, %g) face inward", eye[0], eye[1], eye[2]);
}

static bool find_bodies(Shells *shells, const Mesh *mesh) {
  Shell *list = memory_zeroed(shells->count, sizeof *list);
  if (list == NULL) return false;
  for (size_t t = 0; t < mesh->triangles.count; t++)
    list[shells->of_triangle[t]].corner = mesh_corner(mesh, t, 0);
  for (size_t t = 0; t < mesh->triangles.count; t++) {
    Shell *shell = &list[shells->of_triangle[t]];
    const Point height = point_minus(mesh_corner(mesh, t, 0), shell->corner);
    shell->volume += vector_dot(height.at, mesh_normal(mesh, t).at) / 6;
  }
  bool ok = true;
  for (uint32_t s = 0; ok && s < shells->count; s++) {
    shells->bodies[s] = s;
    ok = list[s].volume > 0 || find_body(shells, mesh, list, s);
  }
  memory_free(list);
  return ok;
}

bool shells_find(Shells *shells, const Mesh *mesh, bool one_body) {
  *shells = (Shells){.of_triangle = sets_new(mesh->triangles.count)};
  if (shells->of_triangle == NULL || !number_shells(shells, mesh)) return false;
  shells->bodies = memory_zeroed(shells->count, sizeof *shells->bodies);
  return shells->bodies != NULL && (one_body || find_bodies(shells, mesh));
}

void shells_free(Shells *shells) {
  memory_free(shells->of_triangle);
  memory_free(shells->bodies);
}
