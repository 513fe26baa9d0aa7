#include "io/meshes/fill.h"

#include "base/error.h"
#include "base/index_map.h"
#include "base/task.h"
#include "io/files/subprocess.h"
#include "io/meshes/gmsh_library.h"
#include "mesh/filling.h"
#include "mesh/slivers.h"

#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

// The processor time that Gmsh may take.
enum { LEAST_SECONDS = 30, TRIANGLES_A_SECOND = 100 };

enum { MOST_REFINEMENTS = 16, MOST_GROWTH = 4 }; // of one region, and of its number of triangles

// The arguments of a request. Its data are the vertices and then the triangles of a surface. Its
// answer is all vertices and then the tetrahedra, or else the edges that must be split first. The
// counts of the answer come back here.
typedef struct Order {
  size_t vertices, triangles, tetrahedra, edges;
  bool one_body;
  int attempt;
} Order;

static Buffer join(const void *first, size_t first_size, const void *second, size_t second_size) {
  const Buffer joined = {memory_new(first_size + second_size, 1), first_size + second_size};
  if (joined.bytes == NULL) return (Buffer){0};
  memcpy(joined.bytes, first, first_size);
  memcpy((char *)joined.bytes + first_size, second, second_size);
  return joined;
}

static void leave_at_once(void) {
  _exit(EXIT_FAILURE);
}

static bool start_in_child(const Request *request, Buffer *answer) {
  (void)request;
  (void)answer;
  omp_set_num_threads(1); // a fork has none of the threads that OpenMP started
  gmsh_library_start();
  // If Gmsh calls exit, the handlers of the parent must not run.
  return atexit(leave_at_once) == 0 || FAIL(ERROR_OUT_OF_MEMORY);
}

static bool fill_in_child(const Request *request, Buffer *answer) {
  Order *order = request->arguments;
  const Point *points = (const void *)request->data.bytes;
  const Triangle *triangles = (const void *)(points + order->vertices);
  Mesh all = {0};
  Solid solid = {.mesh = &all};
  IndexList edges = {0};
  if (VECTOR_APPEND(&all.vertices, points, order->vertices) &&
      VECTOR_APPEND(&all.triangles, triangles, order->triangles) &&
      gmsh_library_fill(&solid, order->one_body, order->attempt) && solid_remove_slivers(&solid) &&
      solid_keep_inside(&solid, &edges)) {
    order->vertices = all.vertices.count;
    order->tetrahedra = solid.tetrahedra.count;
    order->edges = edges.count;
    *answer = edges.count > 0
                  ? join(edges.items, edges.count * sizeof *edges.items, "", 0)
                  : join(all.vertices.items, all.vertices.count * sizeof(Point),
                         solid.tetrahedra.items, solid.tetrahedra.count * sizeof(SolidTetrahedron));
  }
  VECTOR_FREE(&edges);
  VECTOR_FREE(&all.vertices);
  VECTOR_FREE(&all.triangles);
  VECTOR_FREE(&solid.tetrahedra);
  return answer->bytes != NULL;
}

// Makes sure of a child that has started Gmsh. A failed call gets a new child.
static bool start_gmsh(void) {
  char nothing = 0;
  const Request request = {
      start_in_child, &nothing, sizeof nothing, LEAST_SECONDS, "Gmsh crashed as it started", {0}};
  if (!subprocess_start()) return FAIL("cannot start a process for Gmsh");
  return subprocess_run(&request, &(Buffer){0});
}

typedef struct Filler {
  Solid *solid;
  IndexList sides; // region << 32 | triangle, for each side of a triangle but the outside, in order
  Mesh surface;    // of the region that is being filled
  IndexList sources; // by vertex of `surface`: its number in the solid
  bool gmsh_runs;
} Filler;

static RegionPair regions_of(const Mesh *mesh, size_t triangle) {
  return mesh_has_regions(mesh) ? mesh->regions.items[triangle] : (RegionPair){1, 0};
}

static bool add_vertex(Solid *solid, Point place, uint32_t *number_from_1) {
  if (solid->mesh->vertices.count >= UINT32_MAX - 1) return FAIL("the solid has too many vertices");
  if (!VECTOR_PUSH(&solid->mesh->vertices, place)) return false;
  *number_from_1 = (uint32_t)solid->mesh->vertices.count;
  return true;
}

// Lists the sides of the regions from `first` on.
static bool list_sides(Filler *filler, uint32_t first) {
  const Mesh *mesh = filler->solid->mesh;
  filler->sides.count = 0;
  for (size_t t = 0; t < mesh->triangles.count; t++) {
    const RegionPair pair = regions_of(mesh, t);
    for (int side = 0; side < 2; side++) {
      const uint32_t region = side == 0 ? pair.back : pair.front;
      if (region < first) continue;
      if (!VECTOR_PUSH(&filler->sides, (uint64_t)region << 32 | t)) return false;
    }
  }
  index_list_sort_unique(&filler->sides);
  return true;
}

// Makes `surface` of the sides of one region, which start at `first`. It faces outward.
static bool cut_surface(Filler *filler, uint32_t region, size_t first) {
  const Mesh *mesh = filler->solid->mesh;
  const IndexList *sides = &filler->sides;
  Mesh *surface = &filler->surface;
  IndexMap numbers = {0}; // from the solid's to the surface's, both from 1
  bool ok = true;
  surface->vertices.count = surface->triangles.count = filler->sources.count = 0;
  for (size_t s = first; ok && s < sides->count && sides->items[s] >> 32 == region; s++) {
    const size_t t = (uint32_t)sides->items[s];
    const bool turned = regions_of(mesh, t).back != region;
    Triangle triangle = {0};
    for (int k = 0; ok && k < 3; k++) {
      const uint32_t vertex = mesh->triangles.items[t].corners[turned ? 2 - k : k];
      uint64_t *number = index_map_slot(&numbers, (uint64_t)vertex + 1);
      ok = number != NULL;
      if (ok && *number == 0) {
        ok = VECTOR_PUSH(&surface->vertices, mesh->vertices.items[vertex]) &&
             VECTOR_PUSH(&filler->sources, vertex);
        *number = surface->vertices.count;
      }
      if (ok) triangle.corners[k] = (uint32_t)(*number - 1);
    }
    ok = ok && VECTOR_PUSH(&surface->triangles, triangle);
  }
  index_map_free(&numbers);
  return ok;
}

static bool split_edges(Filler *filler, const Order *order, Buffer answer) {
  const uint64_t *sources = filler->sources.items;
  IndexList edges = {(void *)answer.bytes, order->edges, order->edges};
  for (size_t e = 0; e < edges.count; e++) {
    const uint64_t edge = edges.items[e];
    edges.items[e] = pair_key((uint32_t)sources[edge >> 32], (uint32_t)sources[(uint32_t)edge]);
  }
  index_list_sort_unique(&edges);
  return solid_split_edges(filler->solid, &edges);
}

static bool take_tetrahedra(Filler *filler, uint32_t region, const Order *order, Buffer answer) {
  const Point *points = (const void *)answer.bytes;
  const SolidTetrahedron *tetrahedra = (const void *)(points + order->vertices);
  uint32_t *numbers = memory_zeroed(order->vertices, sizeof *numbers); // in the solid, from 1
  bool ok = numbers != NULL;
  for (size_t v = 0; ok && v < filler->sources.count; v++)
    numbers[v] = (uint32_t)filler->sources.items[v] + 1;
  for (size_t t = 0; ok && t < order->tetrahedra; t++) {
    SolidTetrahedron tetrahedron = {.region = region};
    for (int k = 0; ok && k < 4; k++) {
      const uint32_t v = tetrahedra[t].corners[k];
      ok = numbers[v] > 0 || add_vertex(filler->solid, points[v], &numbers[v]);
      tetrahedron.corners[k] = numbers[v] - 1;
    }
    ok = ok && VECTOR_PUSH(&filler->solid->tetrahedra, tetrahedron);
  }
  memory_free(numbers);
  return ok;
}

static bool fail_at_region(const Filler *filler, uint32_t region, const char *cause) {
  const Mesh *mesh = filler->solid->mesh;
  if (!mesh_has_regions(mesh)) return FAIL("Gmsh cannot fill the mesh: %s", cause);
  const double *near = filler->surface.vertices.items[0].at;
  char label[64] = "";
  if (mesh->labels != NULL) {
    (void)snprintf(label, sizeof label, " (label %.20Lg)",
                   (long double)image_get(mesh->labels, region));
  }
  return FAIL("Gmsh cannot fill region %u%s, near (%g, %g, %g): %s", region, label, near[0],
              near[1], near[2], cause);
}

// Sends `surface` to Gmsh, and sets `gmsh_runs` to whether there is an answer. False only for a
// failure that is not Gmsh's.
static bool ask_gmsh(Filler *filler, Order *order, Buffer *answer) {
  const Mesh *surface = &filler->surface;
  if (!filler->gmsh_runs && !start_gmsh()) return false;
  order->vertices = surface->vertices.count;
  order->triangles = surface->triangles.count;
  const Request request = {fill_in_child,
                           order,
                           sizeof *order,
                           LEAST_SECONDS + order->triangles / TRIANGLES_A_SECOND,
                           "it crashed, or took too long",
                           join(surface->vertices.items, order->vertices * sizeof(Point),
                                surface->triangles.items, order->triangles * sizeof(Triangle))};
  filler->gmsh_runs = request.data.bytes != NULL && subprocess_run(&request, answer);
  memory_free(request.data.bytes);
  return filler->gmsh_runs || !task_was_cut_short();
}

// Fills the region whose sides start at `next`, and moves `next` beyond them.
static bool fill_region(Filler *filler, size_t *next) {
  const uint32_t region = (uint32_t)(filler->sides.items[*next] >> 32);
  char cause[ERROR_CAPACITY] = "its tetrahedra do not follow the surface";
  size_t most_triangles = 0;
  for (int attempt = 0, refinements = 0;
       attempt < GMSH_ATTEMPTS && refinements <= MOST_REFINEMENTS;) {
    Order order = {.one_body = mesh_has_regions(filler->solid->mesh), .attempt = attempt};
    Buffer answer = {0};
    bool ok = cut_surface(filler, region, *next) && ask_gmsh(filler, &order, &answer);
    const bool filled = ok && filler->gmsh_runs && order.edges == 0;
    if (most_triangles == 0) most_triangles = MOST_GROWTH * order.triangles;
    if (filled) {
      ok = take_tetrahedra(filler, region, &order, answer);
      *next += filler->surface.triangles.count;
    } else if (ok && filler->gmsh_runs) {
      ok = split_edges(filler, &order, answer) && list_sides(filler, region);
      *next = 0;
      refinements++;
    } else if (ok && attempt++ == 0) {
      (void)snprintf(cause, sizeof cause, "%s", error_message());
    }
    memory_free(answer.bytes);
    if (filled || !ok) return ok;
    if (order.triangles > most_triangles) break;
  }
  return fail_at_region(filler, region, cause);
}

static bool fill_regions(Filler *filler) {
  bool ok = list_sides(filler, 1);
  const double total = (double)filler->sides.count;
  // The child serves this solid alone, so that the result does not depend on earlier calls.
  subprocess_stop();
  for (size_t next = 0; ok && next < filler->sides.count;) {
    const double left = (double)(filler->sides.count - next) / total;
    ok = task_progress("filling with tetrahedra", fmax(0, 1 - left)) && fill_region(filler, &next);
  }
  subprocess_stop();
  return ok;
}

Solid *mesh_fill(const Mesh *mesh) {
  if (!gmsh_library_load()) return NULL;
  if (!mesh_validate_for_filling(mesh)) {
    if (!task_was_cut_short()) error_set("cannot fill the mesh: %s", error_message());
    return NULL;
  }
  Filler filler = {.solid = memory_zeroed(1, sizeof(Solid))};
  if (filler.solid == NULL) return NULL;
  filler.solid->mesh = mesh_copy(mesh);
  const bool ok = filler.solid->mesh != NULL && fill_regions(&filler);
  VECTOR_FREE(&filler.sides);
  VECTOR_FREE(&filler.sources);
  VECTOR_FREE(&filler.surface.vertices);
  VECTOR_FREE(&filler.surface.triangles);
  if (ok) return filler.solid;
  solid_free(filler.solid);
  return NULL;
}
