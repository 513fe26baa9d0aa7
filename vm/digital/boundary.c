// A cell of Q(I) gives a polygon of the surface in each normal direction in which Q(I) has no cell
// of the next dimension. Every square does so. An edge or a vertex does only if it is thick (see
// complex.h).
#include "digital/boundary.h"

#include "base/error.h"
#include "base/task.h"

typedef struct Boundary {
  const Complex *complex;
  Mesh *mesh;
  uint64_t *pointels; // the sites that have vertices of the surface
  uint32_t *ranks;
  uint32_t *firsts; // by rank: the first of those vertices
} Boundary;

static bool is_cube(const Complex *complex, uint64_t site) {
  return complex->repaired && bits_get(complex->critical, site);
}

// Bit k: the voxel that lies on the high side of the corner along the Axes k is background.
static unsigned open_octants(const Complex *complex, uint64_t site) {
  unsigned open = 0;
  for (Axes high = 0; high <= ALL_AXES; high++) {
    open |= (unsigned)!bits_get(complex->voxels, site - complex->steps[ALL_AXES ^ high]) << high;
  }
  return open;
}

// Adds the vertex at a site's corner. If that became a cube, adds instead each corner of the cube
// that lies in a background voxel.
static bool add_vertices(Boundary *boundary, uint64_t site) {
  uint64_t pointel[3];
  site_pointel(boundary->complex, site, pointel);
  const bool cube = is_cube(boundary->complex, site);
  const double reach = cube ? 0.25 : 0;
  FOR_EACH_BIT (rest, cube ? open_octants(boundary->complex, site) : 1) {
    Point point;
    for (int axis = 0; axis < 3; axis++) {
      const bool high = (word_lowest(rest) >> axis & 1) != 0;
      point.at[axis] = (double)pointel[axis] - 0.5 + (high ? reach : -reach);
    }
    if (!VECTOR_PUSH(&boundary->mesh->vertices, point)) return false;
  }
  return true;
}

static bool number_vertices(Boundary *boundary) {
  const Complex *complex = boundary->complex;
  const size_t words = complex->end / 64;
  boundary->pointels = bits_new(complex->end);
  if (boundary->pointels == NULL) return false;
  for (uint64_t site = complex->first; site < complex->end; site += 64) {
    uint64_t inner = UINT64_MAX;
    for (Axes k = 0; k <= ALL_AXES; k++)
      inner &= bits_from(complex->voxels, site - complex->steps[k]);
    boundary->pointels[site / 64] = cubical_cells(complex, site, 0) & ~inner;
  }
  const uint64_t count = bits_count(boundary->pointels, words);
  const uint64_t most = count + (complex->repaired ? 5 * complex->critical_count : 0);
  if (most >= UINT32_MAX / 4) return FAIL("the surface would have more than 2^30 vertices");
  boundary->ranks = bits_ranks(boundary->pointels, words);
  boundary->firsts = memory_new(count + 1, sizeof *boundary->firsts);
  if (boundary->ranks == NULL || boundary->firsts == NULL ||
      !VECTOR_RESERVE(&boundary->mesh->vertices, most) ||
      !VECTOR_RESERVE(&boundary->mesh->triangles, 2 * most + most / 8)) {
    return false;
  }
  size_t rank = 0;
  for (size_t word = 0; word < words; word++) {
    FOR_EACH_BIT (rest, boundary->pointels[word]) {
      boundary->firsts[++rank] = (uint32_t)boundary->mesh->vertices.count;
      if (!add_vertices(boundary, 64 * word + word_lowest(rest))) return false;
    }
    if (word % 1024 == 0 && !task_continues()) return false;
  }
  return true;
}

static bool add_triangle(Mesh *mesh, uint32_t a, uint32_t b, uint32_t c) {
  return a == b || b == c || c == a || VECTOR_PUSH(&mesh->triangles, (Triangle){{a, b, c}});
}

// Adds one polygon as a quadrangle; for a triangle, two corners coincide. It is cut along the
// diagonal with more ends on cubes, so that the cut of a bent one does not depend on the order of
// the axes.
static bool add_polygon(Boundary *boundary, uint64_t site, Axes tangent, int axis, bool high) {
  const Complex *complex = boundary->complex;
  const Axes u = 1U << (axis + (high ? 1 : 2)) % 3;
  const Axes v = 1U << (axis + (high ? 2 : 1)) % 3;
  const Axes turn[4] = {0, u, u | v, v};
  uint32_t corners[4];
  int cube_balance = 0;
  for (int k = 0; k < 4; k++) {
    const uint64_t at = site + complex->steps[turn[k] & tangent];
    corners[k] = boundary->firsts[bits_rank(boundary->pointels, boundary->ranks, at)];
    if (!is_cube(complex, at)) continue;
    corners[k] += word_rank(open_octants(complex, at), (turn[k] ^ tangent) | (Axes)high << axis);
    cube_balance += k % 2 == 0 ? 1 : -1;
  }
  const int from = cube_balance < 0 ? 1 : 0;
  return add_triangle(boundary->mesh, corners[from], corners[from + 1], corners[from + 2]) &&
         add_triangle(boundary->mesh, corners[from], corners[from + 2], corners[(from + 3) % 4]);
}

static bool add_polygons(Boundary *boundary, uint64_t site, Axes tangent) {
  const Complex *complex = boundary->complex;
  const uint64_t cells = word_count(tangent) == 2 ? cubical_cells(complex, site, tangent)
                                                  : thick_cells(complex, site, tangent);
  for (int side = 0; side < 6 && cells != 0; side++) {
    const Axes normal = 1U << side / 2;
    if ((normal & tangent) != 0) continue;
    const bool high = side % 2 == 1;
    const uint64_t beyond = high ? site : site - complex->steps[normal];
    FOR_EACH_BIT (rest, cells & ~cubical_cells(complex, beyond, tangent | normal)) {
      if (!add_polygon(boundary, site + word_lowest(rest), tangent, side / 2, high)) return false;
    }
  }
  return true;
}

COUNTS_BITS static bool add_surface(Boundary *boundary) {
  for (uint64_t site = boundary->complex->first; site < boundary->complex->end; site += 64) {
    if (boundary->pointels[site / 64] == 0) continue;
    for (Axes tangent = 0; tangent < ALL_AXES; tangent++) {
      if (!add_polygons(boundary, site, tangent)) return false;
    }
    if (!task_continues()) return false;
  }
  return true;
}

Mesh *complex_surface(const Complex *complex) {
  Boundary boundary = {.complex = complex, .mesh = mesh_new()};
  const bool done = boundary.mesh != NULL && number_vertices(&boundary) && add_surface(&boundary);
  memory_free(boundary.pointels);
  memory_free(boundary.ranks);
  memory_free(boundary.firsts);
  if (!done) {
    mesh_free(boundary.mesh);
    return NULL;
  }
  mesh_place(boundary.mesh, &complex->geometry);
  return boundary.mesh;
}
