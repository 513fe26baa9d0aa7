#include "mesh/remesh/surface.h"

#include "base/error.h"
#include "base/parallel.h"
#include "base/union_find.h"
#include "mesh/remesh/fans.h"

#include <float.h>

enum { VERTICES_A_JOB = 1 << 14 };

void surface_link(Surface *surface, uint32_t corner) {
  SurfaceVertex *vertex = &surface->vertices[corner_vertex(surface, corner, 0)];
  surface->facets[corner / 4].next_corners[corner % 4] = vertex->first_corner;
  vertex->first_corner = corner;
}

void surface_unlink(Surface *surface, uint32_t corner) {
  uint32_t *link = &surface->vertices[corner_vertex(surface, corner, 0)].first_corner;
  while (*link != corner) link = &surface->facets[*link / 4].next_corners[*link % 4];
  *link = surface->facets[corner / 4].next_corners[corner % 4];
}

void surface_add_support(Surface *surface, uint32_t slot, uint32_t triangle) {
  Surfel *surfel = &surface->surfels[slot / SURFEL_SLOTS];
  surfel->supports[slot % SURFEL_SLOTS] = triangle;
  surfel->next_slots[slot % SURFEL_SLOTS] = surface->facets[triangle].first_slot;
  surface->facets[triangle].first_slot = slot;
}

int surface_edge_degree(const Surface *surface, uint32_t from, uint32_t to) {
  int degree = 0;
  FOR_EACH_CORNER(corner, surface, from) {
    degree += triangle_has(surface->mesh->triangles.items[corner / 4], to);
  }
  return degree;
}

bool surface_is_line(const Surface *surface, uint32_t from, uint32_t to) {
  const SurfaceVertex *a = &surface->vertices[from];
  const SurfaceVertex *b = &surface->vertices[to];
  if (a->kind == ON_FACE || b->kind == ON_FACE) return false;
  const Point *points = surface->mesh->vertices.items;
  int shared_borders = 0;
  for (int k = 0; k < 3; k++) {
    shared_borders += (a->borders >> k & 1) != 0 && points[from].at[k] == points[to].at[k];
  }
  return shared_borders == 2 || surface_edge_degree(surface, from, to) > 2;
}

// The kind of a pointel with these triangles, of which there are at most 24. The lines at the
// pointel part its triangles into sectors. On a line, each sector runs from one side to the other.
static VertexKind find_kind(const Surface *surface, uint32_t vertex, const Star *star) {
  uint32_t lines[6];
  int line_count = 0;
  uint32_t sectors[MAX_STAR];
  sets_reset(sectors, 0, (size_t)star->count);
  for (int end = 0; end < 2 * star->count; end++) {
    const uint32_t neighbor = star->ends[end / 2][end % 2];
    bool is_line = false;
    for (int k = 0; k < line_count; k++) is_line |= lines[k] == neighbor;
    if (is_line) continue;
    if (surface_is_line(surface, vertex, neighbor)) {
      lines[line_count++] = neighbor;
      continue;
    }
    for (int other = 0; other < end / 2; other++) {
      if (star->ends[other][0] != neighbor && star->ends[other][1] != neighbor) continue;
      sets_unite(sectors, (uint32_t)other, (uint32_t)end / 2);
    }
  }
  const uint32_t sector_count = sets_number(sectors, (size_t)star->count);
  if (line_count != 2) return line_count == 0 && sector_count == 1 ? ON_FACE : FIXED;
  unsigned sides[MAX_STAR] = {0};
  for (int end = 0; end < 2 * star->count; end++) {
    const uint32_t neighbor = star->ends[end / 2][end % 2];
    sides[sectors[end / 2]] |= (neighbor == lines[0] ? 1U : 0) | (neighbor == lines[1] ? 2U : 0);
  }
  for (uint32_t sector = 0; sector < sector_count; sector++) {
    if (sides[sector] != 3) return FIXED;
  }
  return ON_LINE;
}

typedef struct Classifier {
  Surface *surface;
  uint8_t *kinds; // until all are known, each vertex counts as fixed
} Classifier;

static bool classify_vertices(void *context, size_t job) {
  const Classifier *classifier = context;
  Surface *surface = classifier->surface;
  const JobItems share = job_items(job, surface->mesh->vertices.count, VERTICES_A_JOB);
  for (uint32_t v = (uint32_t)share.first; v < share.end; v++) {
    Star star;
    star.count = 0;
    bool one_face = true;
    FOR_EACH_CORNER(corner, surface, v) {
      const RegionPair regions = surface->mesh->regions.items[corner / 4];
      star_add(&star, v, surface->mesh->triangles.items[corner / 4], regions);
      one_face &= same_regions(regions, star.regions[0]);
    }
    bool pinched = false;
    for (int k = 0; k < star.count; k++) {
      if (k > 0 && same_regions(star.regions[k], star.regions[k - 1])) continue;
      pinched = pinched || star_is_pinched(&star, star.regions[k].back) ||
                star_is_pinched(&star, star.regions[k].front);
    }
    const unsigned borders = surface->vertices[v].borders;
    const bool plain = one_face && !pinched && (borders & (borders - 1)) == 0;
    classifier->kinds[v] = (uint8_t)(plain ? ON_FACE : find_kind(surface, v, &star));
    surface->vertices[v].pinched = pinched;
  }
  return true;
}

static bool classify(Surface *surface) {
  const size_t count = surface->mesh->vertices.count;
  Classifier classifier = {surface, memory_new(count + 1, 1)};
  const bool ok = classifier.kinds != NULL &&
                  parallel_for("finding junction lines", job_count(count, VERTICES_A_JOB),
                               classify_vertices, &classifier);
  for (size_t v = 0; ok && v < count; v++) surface->vertices[v].kind = classifier.kinds[v];
  memory_free(classifier.kinds);
  return ok;
}

static void set_lengths(Surface *surface, const Geometry *geometry, double tolerance) {
  const double unit =
      cbrt(geometry->spacing[0]) * cbrt(geometry->spacing[1]) * cbrt(geometry->spacing[2]);
  double extent = 0;
  surface->least_step = INFINITY;
  for (int axis = 0; axis < 3; axis++) {
    const double step = geometry->spacing[axis] / unit;
    for (int k = 0; k < 3; k++) {
      surface->steps[axis][k] = (float)(geometry->direction[axis][k] * step);
    }
    surface->least_step = fminf(surface->least_step, (float)step);
    surface->greatest_step = fmaxf(surface->greatest_step, (float)step);
    extent += step * (double)(surface->shape[axis] + 8);
  }
  const double rounding = 4 * FLT_EPSILON * extent;
  const double usable = fmin(tolerance / unit, extent) - rounding;
  surface->exact_only = usable < 4 * rounding;
  surface->tolerance = (float)fmax(usable, 4 * rounding);
}

static void add_surfel(Surface *surface, uint32_t index) {
  const Point from = mesh_corner(surface->mesh, 2 * (size_t)index, 0);
  const Point to = mesh_corner(surface->mesh, 2 * (size_t)index, 2);
  Surfel *surfel = &surface->surfels[index];
  for (uint32_t k = 0; k < 3; k++) {
    surfel->centre[k] = (float)((from.at[k] + to.at[k]) / 2);
    if (from.at[k] == to.at[k]) surfel->axis = k;
  }
  for (int k = 0; k < SURFEL_SLOTS; k++) surfel->supports[k] = NO_INDEX;
  for (uint32_t half = 0; half < 2; half++) {
    const uint32_t triangle = 2 * index + half;
    surface->facets[triangle] = (Facet){.first_slot = NO_INDEX};
    surface_add_support(surface, SURFEL_SLOTS * index + half, triangle);
    for (uint32_t k = 0; k < 3; k++) surface_link(surface, 4 * triangle + k);
  }
}

bool surface_init(Surface *surface, Mesh *mesh, const size_t *shape, const Geometry *geometry,
                  double tolerance) {
  const size_t count = mesh->triangles.count;
  *surface =
      (Surface){.mesh = mesh, .surfel_count = count / 2, .shape = {shape[0], shape[1], shape[2]}};
  if (count >= UINT32_MAX / 4) {
    return FAIL("a mesh with a tolerance takes at most %u surfels", UINT32_MAX / 8);
  }
  surface->vertices = memory_new(mesh->vertices.count + 1, sizeof(SurfaceVertex));
  surface->facets = memory_new(count + 1, sizeof(Facet));
  surface->surfels = memory_new(count / 2 + 1, sizeof(Surfel));
  surface->blocks = memory_new(count + 1, sizeof(uint32_t));
  if (surface->vertices == NULL || surface->facets == NULL || surface->surfels == NULL ||
      surface->blocks == NULL) {
    return false;
  }
  set_lengths(surface, geometry, tolerance);
  for (size_t v = 0; v < mesh->vertices.count; v++) {
    const Point point = mesh->vertices.items[v];
    unsigned borders = 0;
    for (int k = 0; k < 3; k++) {
      if (point.at[k] < 0 || point.at[k] > (double)shape[k] - 1) borders |= 1U << k;
    }
    surface->vertices[v] = (SurfaceVertex){.place = surface_place(surface, point_float4(point)),
                                           .first_corner = NO_INDEX,
                                           .kind = FIXED,
                                           .borders = (uint8_t)borders};
  }
  for (uint32_t s = 0; s < count / 2; s++) add_surfel(surface, s);
  return classify(surface);
}

void surface_free(Surface *surface) {
  memory_free(surface->vertices);
  memory_free(surface->facets);
  memory_free(surface->surfels);
  memory_free(surface->blocks);
}

void surface_compact(Surface *surface) {
  Mesh *mesh = surface->mesh;
  SurfaceVertex *vertices = surface->vertices;
  uint32_t *numbers = surface->blocks; // by triangle, its new number
  uint32_t kept = 0;
  for (size_t v = 0; v < mesh->vertices.count; v++) {
    if (vertices[v].first_corner != NO_INDEX) vertices[v].first_corner = kept++; // its new number
  }
  kept = 0;
  for (size_t t = 0; t < mesh->triangles.count; t++) {
    if (surface->facets[t].removed) continue;
    for (int k = 0; k < 3; k++) {
      mesh->triangles.items[kept].corners[k] =
          vertices[mesh->triangles.items[t].corners[k]].first_corner;
    }
    mesh->regions.items[kept] = mesh->regions.items[t];
    surface->facets[kept] = surface->facets[t];
    numbers[t] = kept++;
  }
  mesh->triangles.count = mesh->regions.count = kept;
  kept = 0;
  for (size_t v = 0; v < mesh->vertices.count; v++) {
    if (vertices[v].first_corner == NO_INDEX) continue;
    mesh->vertices.items[kept] = mesh->vertices.items[v];
    vertices[kept] = vertices[v];
    vertices[kept++].first_corner = NO_INDEX;
  }
  mesh->vertices.count = kept;
  for (uint32_t t = 0; t < mesh->triangles.count; t++) {
    for (uint32_t k = 0; k < 3; k++) surface_link(surface, 4 * t + k);
  }
  for (size_t s = 0; s < surface->surfel_count; s++) {
    uint32_t *supports = surface->surfels[s].supports;
    for (int k = 0; k < SURFEL_SLOTS; k++) {
      if (supports[k] != NO_INDEX) supports[k] = numbers[supports[k]];
    }
  }
}
