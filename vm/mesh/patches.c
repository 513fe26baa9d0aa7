#include "mesh/patches.h"

#include "base/error.h"
#include "base/task.h"
#include "mesh/measures.h"
#include "mesh/triangle_pair.h"

enum { MOST_STEPS = 8 }; // between the checked points along an edge of a new triangle

static void attach(EditedSurface *surface, uint32_t t, Triangle triangle) {
  surface->mesh.triangles.items[t] = triangle;
  for (uint32_t k = 0; k < 3; k++) {
    uint32_t *first = &surface->first_corners.items[triangle.corners[k]];
    surface->links.items[t].next_corners[k] = *first;
    *first = 3 * t + k;
  }
}

static void detach(EditedSurface *surface, uint32_t t) {
  for (uint32_t corner = 3 * t; corner < 3 * t + 3; corner++) {
    uint32_t *link = &surface->first_corners.items[edited_vertex(surface, corner, 0)];
    while (*link != corner) link = &surface->links.items[*link / 3].next_corners[*link % 3];
    *link = edited_next_corner(surface, corner);
  }
  surface->mesh.triangles.items[t].corners[0] = NO_VERTEX;
}

static bool add_removed_triangle(EditedSurface *surface) {
  if (surface->links.count >= UINT32_MAX / 4) return FAIL("the mesh is too large to remesh");
  return VECTOR_PUSH(&surface->mesh.triangles, (Triangle){{NO_VERTEX}}) &&
         VECTOR_PUSH(&surface->links, (TriangleLinks){.first_sample = LIST_END});
}

bool edited_add_vertex(EditedSurface *surface, Point place) {
  if (surface->first_corners.count >= NO_VERTEX) return FAIL("the mesh is too large to remesh");
  return VECTOR_PUSH(&surface->mesh.vertices, place) &&
         VECTOR_PUSH(&surface->first_corners, LIST_END);
}

static void give_sample(EditedSurface *surface, uint32_t sample, uint32_t triangle) {
  surface->samples.items[sample].next = surface->links.items[triangle].first_sample;
  surface->links.items[triangle].first_sample = sample;
}

// Samples the vertex of a corner and the edge that leaves it, unless another corner does.
static bool add_samples(EditedSurface *surface, uint32_t corner, double spacing) {
  const uint32_t from = edited_vertex(surface, corner, 0);
  const uint32_t to = edited_vertex(surface, corner, 1);
  const Point *points = surface->mesh.vertices.items;
  const int steps =
      from < to ? (int)(point_length(point_minus(points[from], points[to])) / spacing) + 1 : 1;
  for (int step = surface->first_corners.items[from] == corner ? 0 : 1; step < steps; step++) {
    const Sample sample = {.place = point_between(points[from], points[to], (double)step / steps)};
    if (surface->samples.count >= LIST_END) return FAIL("the mesh is too large to remesh");
    if (!VECTOR_PUSH(&surface->samples, sample)) return false;
    give_sample(surface, (uint32_t)surface->samples.count - 1, corner / 3);
  }
  return task_continues();
}

bool edited_surface_start(EditedSurface *surface, const Mesh *original, double spacing) {
  surface->clearance = fmax(1e-6 * spacing, 1e-13 * mesh_max_coordinate(original));
  surface->mesh.space = original->space;
  bool ok = triangle_tree_build(&surface->original, original);
  for (size_t v = 0; ok && v < original->vertices.count; v++)
    ok = edited_add_vertex(surface, original->vertices.items[v]);
  for (uint32_t t = 0; ok && t < original->triangles.count; t++) {
    ok = add_removed_triangle(surface);
    if (ok) attach(surface, t, original->triangles.items[t]);
  }
  for (uint32_t corner = 0; ok && corner < 3 * original->triangles.count; corner++)
    ok = add_samples(surface, corner, spacing);
  return ok;
}

void edited_surface_free(EditedSurface *surface) {
  VECTOR_FREE(&surface->mesh.vertices);
  VECTOR_FREE(&surface->mesh.triangles);
  VECTOR_FREE(&surface->first_corners);
  VECTOR_FREE(&surface->links);
  VECTOR_FREE(&surface->samples);
  VECTOR_FREE(&surface->nearby);
  triangle_tree_free(&surface->original);
  triangle_tree_free(&surface->tree);
}

uint32_t edited_find_edge(const EditedSurface *surface, uint32_t from, uint32_t to) {
  uint32_t corner = surface->first_corners.items[from];
  while (corner != LIST_END && edited_vertex(surface, corner, 1) != to)
    corner = edited_next_corner(surface, corner);
  return corner;
}

static double distance_to(const EditedSurface *surface, Triangle triangle, Point place) {
  const Point *points = surface->mesh.vertices.items;
  const uint32_t *c = triangle.corners;
  return point_length(
      point_minus(place, triangle_nearest_point(points[c[0]], points[c[1]], points[c[2]], place)));
}

// Gives each sample of the patch a new owner: the first new triangle within `near`, or else the
// nearest. False if that one is beyond `reach`.
static bool choose_owners(EditedSurface *surface, const Patch *patch, double near, double reach) {
  size_t owner = 0;
  for (size_t k = 0; k < patch->old_count; k++) {
    for (uint32_t s = surface->links.items[patch->old[k]].first_sample; s != LIST_END;) {
      Sample *sample = &surface->samples.items[s];
      double least = INFINITY;
      for (size_t step = 0, first = owner; step < patch->new_count && least > near; step++) {
        const size_t n = (first + step) % patch->new_count;
        const double distance = distance_to(surface, patch->new[n], sample->place);
        if (distance < least) owner = n;
        if (distance < least) least = distance;
      }
      if (least > reach) return false;
      sample->new_owner = (uint32_t)owner;
      s = sample->next;
    }
  }
  return true;
}

static bool is_near(EditedSurface *surface, Point place) {
  return triangle_tree_nearest(&surface->original, place, surface->tolerance, true,
                               &surface->nearest);
}

// Checks the points of a lattice on a new triangle. Its old edges need no check, and each new edge
// is left to one of its two triangles.
static bool is_near_original(EditedSurface *surface, Triangle triangle) {
  Point corners[4];
  for (int k = 0; k < 4; k++) corners[k] = surface->mesh.vertices.items[triangle.corners[k % 3]];
  int most_steps = 0;
  for (int k = 0; k < 3; k++) {
    const double length = point_length(point_minus(corners[k], corners[k + 1]));
    const int steps = (int)fmin(MOST_STEPS, length / (1.5 * surface->tolerance) + 2);
    most_steps = steps > most_steps ? steps : most_steps;
    const uint32_t from = triangle.corners[k];
    const uint32_t to = triangle.corners[(k + 1) % 3];
    if (from < to || edited_find_edge(surface, from, to) != LIST_END) continue;
    for (int step = 0; step < steps; step++) {
      if (!is_near(surface, point_between(corners[k], corners[k + 1], (double)step / steps)))
        return false;
    }
  }
  for (int i = 2; i < most_steps; i++) {
    const Point from = point_between(corners[0], corners[1], (double)i / most_steps);
    const Point to = point_between(corners[0], corners[2], (double)i / most_steps);
    for (int j = 1; j < i; j++) {
      if (!is_near(surface, point_between(from, to, (double)j / i))) return false;
    }
  }
  return true;
}

static bool is_old(const Patch *patch, uint64_t triangle) {
  for (size_t k = 0; k < patch->old_count; k++) {
    if (patch->old[k] == triangle) return true;
  }
  return false;
}

// The new triangles stand behind the last one of the mesh while they are tested.
static bool is_clear(EditedSurface *surface, const Patch *patch) {
  Mesh *mesh = &surface->mesh;
  const uint32_t first = (uint32_t)mesh->triangles.count;
  surface->failed |= !VECTOR_APPEND(&mesh->triangles, patch->new, patch->new_count);
  if (surface->failed) return false;
  Bounds boxes[PATCH_MOST_TRIANGLES];
  Bounds all = triangle_bounds(mesh, first);
  bool clear = true;
  for (uint32_t n = 0; clear && n < patch->new_count; n++) {
    boxes[n] = triangle_bounds(mesh, first + n);
    bounds_include(&all, &boxes[n]);
    for (uint32_t m = 0; clear && m < n; m++)
      clear = !triangles_meet(mesh, first + n, first + m, surface->clearance);
  }
  surface->failed |=
      !triangle_tree_list(&surface->tree, &all, surface->clearance, &surface->nearby);
  for (size_t k = 0; clear && k < surface->nearby.count; k++) {
    const uint32_t other = (uint32_t)surface->nearby.items[k];
    if (is_old(patch, other)) continue;
    const Bounds *box = &surface->tree.boxes[surface->tree.leaves[other]];
    for (uint32_t n = 0; clear && n < patch->new_count; n++) {
      clear = !bounds_meet(box, &boxes[n], surface->clearance) ||
              !triangles_meet(mesh, first + n, other, surface->clearance);
    }
  }
  mesh->triangles.count = first;
  return clear && !surface->failed;
}

// New triangle n takes the number of old triangle n.
static void replace(EditedSurface *surface, const Patch *patch) {
  uint32_t samples[PATCH_MOST_TRIANGLES];
  for (size_t k = 0; k < patch->old_count; k++) {
    const uint32_t t = patch->old[k];
    if (surface->mesh.triangles.items[t].corners[0] != NO_VERTEX) detach(surface, t);
    samples[k] = surface->links.items[t].first_sample;
    surface->links.items[t].first_sample = LIST_END;
  }
  for (size_t k = 0; k < patch->old_count; k++) {
    if (k < patch->new_count) attach(surface, patch->old[k], patch->new[k]);
    for (uint32_t s = samples[k], next = 0; s != LIST_END; s = next) {
      next = surface->samples.items[s].next;
      give_sample(surface, s, patch->old[surface->samples.items[s].new_owner]);
    }
  }
}

bool edited_try_patch(EditedSurface *surface, const Patch *patch, double tolerance) {
  surface->tolerance = tolerance;
  if (!choose_owners(surface, patch, 0.7 * surface->tolerance, surface->tolerance)) return false;
  for (size_t n = 0; n < patch->new_count; n++) {
    if (!is_near_original(surface, patch->new[n])) return false;
  }
  if (!is_clear(surface, patch)) return false;
  replace(surface, patch);
  for (size_t k = 0; k < patch->old_count; k++) triangle_tree_update(&surface->tree, patch->old[k]);
  return true;
}

bool edited_refine_patch(EditedSurface *surface, const Patch *patch) {
  Patch grown = *patch;
  while (grown.old_count < grown.new_count) {
    grown.old[grown.old_count++] = (uint32_t)surface->links.count;
    if (!add_removed_triangle(surface)) return false;
  }
  choose_owners(surface, &grown, 0, INFINITY);
  replace(surface, &grown);
  return true;
}

Mesh *edited_to_mesh(const EditedSurface *surface) {
  Mesh *mesh = mesh_new();
  uint32_t *numbers = memory_new(surface->mesh.vertices.count, sizeof *numbers);
  bool ok = mesh != NULL && numbers != NULL;
  for (size_t v = 0; ok && v < surface->mesh.vertices.count; v++) {
    numbers[v] = (uint32_t)mesh->vertices.count;
    ok = surface->first_corners.items[v] == LIST_END ||
         VECTOR_PUSH(&mesh->vertices, surface->mesh.vertices.items[v]);
  }
  for (size_t t = 0; ok && t < surface->mesh.triangles.count; t++) {
    const uint32_t *c = surface->mesh.triangles.items[t].corners;
    ok = c[0] == NO_VERTEX ||
         VECTOR_PUSH(&mesh->triangles, (Triangle){{numbers[c[0]], numbers[c[1]], numbers[c[2]]}});
  }
  memory_free(numbers);
  if (ok) mesh->space = surface->mesh.space;
  if (ok) return mesh;
  mesh_free(mesh);
  return NULL;
}
