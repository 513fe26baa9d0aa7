#include "mesh/filling.h"

#include "base/error.h"
#include "base/index_map.h"
#include "base/task.h"
#include "base/union_find.h"
#include "mesh/triangle_tree.h"
#include "mesh/validate.h"

#include <stdio.h>
#include <stdlib.h>

// The owner of a face that is a triangle of the surface.
#define SURFACE UINT32_MAX

typedef struct Face {
  uint32_t corners[3]; // in rising order
  uint32_t owner;      // a tetrahedron, or SURFACE
  bool turned;         // whether that order runs clockwise when seen from outside the owner
} Face;

static Face face_of(uint32_t a, uint32_t b, uint32_t c, uint32_t owner) {
  Face face = {{a, b, c}, owner, false};
  for (int step = 0; step < 3; step++) {
    uint32_t *pair = &face.corners[step % 2];
    if (pair[0] <= pair[1]) continue;
    const uint32_t higher = pair[0];
    pair[0] = pair[1];
    pair[1] = higher;
    face.turned = !face.turned;
  }
  return face;
}

static int compare_faces(const void *first, const void *second) {
  const uint32_t *a = ((const Face *)first)->corners;
  const uint32_t *b = ((const Face *)second)->corners;
  for (int k = 0; k < 3; k++) {
    if (a[k] != b[k]) return a[k] < b[k] ? -1 : 1;
  }
  return 0;
}

static void list_faces(const Solid *solid, Face *faces) {
  const Mesh *surface = solid->mesh;
  for (size_t t = 0; t < surface->triangles.count; t++) {
    const uint32_t *c = surface->triangles.items[t].corners;
    *faces++ = face_of(c[0], c[1], c[2], SURFACE);
  }
  for (uint32_t t = 0; t < solid->tetrahedra.count; t++) {
    const uint32_t *c = solid->tetrahedra.items[t].corners;
    *faces++ = face_of(c[1], c[2], c[3], t);
    *faces++ = face_of(c[0], c[3], c[2], t);
    *faces++ = face_of(c[0], c[1], c[3], t);
    *faces++ = face_of(c[0], c[2], c[1], t);
  }
}

// What the faces of a tetrahedron tell about it.
enum { BEHIND_SURFACE = 1, UNFIT = 2 };

// Takes the faces that have the same corners. Tetrahedra that share a face off the surface join one
// set. False if the face is a triangle of the surface with no single tetrahedron behind it.
static bool match_faces(const Face *faces, size_t count, uint32_t *sets, uint8_t *marks) {
  const Face *triangle = NULL;
  for (size_t f = 0; f < count; f++) {
    if (faces[f].owner == SURFACE) triangle = &faces[f];
  }
  if (triangle == NULL && count == 2) {
    sets_unite(sets, faces[0].owner, faces[1].owner);
    if (faces[0].turned != faces[1].turned) return true;
  }
  size_t behind = 0;
  for (size_t f = 0; f < count; f++) {
    if (faces[f].owner == SURFACE) continue;
    const bool is_behind = triangle != NULL && faces[f].turned == triangle->turned;
    marks[faces[f].owner] |= is_behind ? BEHIND_SURFACE : UNFIT;
    behind += is_behind;
  }
  return triangle == NULL || behind == 1;
}

// Whether the volume is positive by more than its rounding error.
static bool has_volume(const Point *vertices, const uint32_t *corners) {
  double product = 1;
  for (int k = 1; k < 4; k++)
    product *= point_length(point_minus(vertices[corners[k]], vertices[corners[0]]));
  return signed_volume(vertices, corners) > 1e-13 * product;
}

static bool keep_marked(Solid *solid, uint32_t *sets, uint8_t *marks) {
  for (uint32_t t = 0; t < solid->tetrahedra.count; t++) marks[sets_find(sets, t)] |= marks[t];
  size_t kept = 0;
  for (uint32_t t = 0; t < solid->tetrahedra.count; t++) {
    const uint8_t mark = marks[sets_find(sets, t)];
    if ((mark & BEHIND_SURFACE) == 0) continue;
    if (!has_volume(solid->mesh->vertices.items, solid->tetrahedra.items[t].corners))
      return FAIL("one of its tetrahedra is flat");
    if ((mark & UNFIT) != 0) return FAIL("its tetrahedra overlap, or leave a gap");
    solid->tetrahedra.items[kept++] = solid->tetrahedra.items[t];
  }
  solid->tetrahedra.count = kept;
  return true;
}

static uint64_t longest_edge(const Point *vertices, const uint32_t *corners) {
  uint64_t edge = 0;
  double longest = -1;
  for (int k = 0; k < 3; k++) {
    const uint32_t next = corners[(k + 1) % 3];
    const double length = point_length(point_minus(vertices[corners[k]], vertices[next]));
    if (length > longest) edge = pair_key(corners[k], next);
    longest = fmax(longest, length);
  }
  return edge;
}

bool solid_keep_inside(Solid *solid, IndexList *edges) {
  const size_t count = 4 * solid->tetrahedra.count + solid->mesh->triangles.count;
  Face *faces = memory_new(count, sizeof *faces);
  uint32_t *sets = sets_new(solid->tetrahedra.count + 1);
  uint8_t *marks = memory_zeroed(solid->tetrahedra.count + 1, 1);
  bool ok = faces != NULL && sets != NULL && marks != NULL;
  if (ok) {
    list_faces(solid, faces);
    qsort(faces, count, sizeof *faces, compare_faces);
  }
  for (size_t first = 0, end = 0; ok && first < count; first = end) {
    while (end < count && compare_faces(&faces[first], &faces[end]) == 0) end++;
    ok = match_faces(&faces[first], end - first, sets, marks) ||
         VECTOR_PUSH(edges, longest_edge(solid->mesh->vertices.items, faces[first].corners));
  }
  ok = ok && (edges->count > 0 || keep_marked(solid, sets, marks));
  memory_free(faces);
  memory_free(sets);
  memory_free(marks);
  return ok;
}

// Finds the edge of a simplex that has the latest midpoint, and gives the corners of the two
// halves. All simplices thus split their edges in one order, and split a common face in the same
// way.
static bool halve(const IndexMap *midpoints, int size, uint32_t *corners, uint32_t *other_half) {
  uint32_t latest = 0;
  int ends[2] = {0};
  for (int i = 0; i < size; i++) {
    for (int j = 0; j < i; j++) {
      const uint32_t middle = (uint32_t)index_map_get(midpoints, pair_key(corners[i], corners[j]));
      if (middle <= latest) continue;
      latest = middle;
      ends[0] = i;
      ends[1] = j;
    }
  }
  if (latest == 0) return false;
  memcpy(other_half, corners, (size_t)size * sizeof *corners);
  corners[ends[0]] = other_half[ends[1]] = latest;
  return true;
}

static bool split_triangles(Mesh *mesh, const IndexMap *midpoints) {
  for (size_t t = 0; t < mesh->triangles.count; t++) {
    for (Triangle half; halve(midpoints, 3, mesh->triangles.items[t].corners, half.corners);) {
      if (!VECTOR_PUSH(&mesh->triangles, half)) return false;
      if (mesh_has_regions(mesh) && !VECTOR_PUSH(&mesh->regions, mesh->regions.items[t]))
        return false;
    }
  }
  return true;
}

static bool add_parts(Solid *solid, const IndexMap *midpoints, SolidTetrahedron tetrahedron) {
  for (SolidTetrahedron half = tetrahedron;
       halve(midpoints, 4, tetrahedron.corners, half.corners);) {
    if (!add_parts(solid, midpoints, half)) return false;
  }
  return VECTOR_PUSH(&solid->tetrahedra, tetrahedron);
}

bool solid_split_edges(Solid *solid, const IndexList *edges) {
  Mesh *mesh = solid->mesh;
  IndexMap midpoints = {0};
  bool ok = true;
  for (size_t e = 0; ok && e < edges->count; e++) {
    const Point a = mesh->vertices.items[edges->items[e] >> 32];
    const Point b = mesh->vertices.items[(uint32_t)edges->items[e]];
    uint64_t *middle = index_map_slot(&midpoints, edges->items[e]);
    if (middle != NULL) *middle = mesh->vertices.count;
    ok = middle != NULL && VECTOR_PUSH(&mesh->vertices, point_between(a, b, 0.5));
  }
  Solid split = {0};
  ok = ok && split_triangles(mesh, &midpoints);
  for (size_t t = 0; ok && t < solid->tetrahedra.count; t++)
    ok = add_parts(&split, &midpoints, solid->tetrahedra.items[t]);
  VECTOR_FREE(&solid->tetrahedra);
  solid->tetrahedra = split.tetrahedra;
  index_map_free(&midpoints);
  return ok;
}

bool mesh_validate_for_filling(const Mesh *mesh) {
  if (mesh_validate(mesh, true)) return true;
  char fault[ERROR_CAPACITY];
  (void)snprintf(fault, sizeof fault, "%s", error_message());
  Mesh *moved = task_was_cut_short() ? NULL : mesh_copy(mesh);
  if (moved == NULL) return false;
  for (size_t v = 0; v < mesh->vertices.count; v++)
    moved->vertices.items[v] = point_minus(mesh->vertices.items[v], mesh->vertices.items[0]);
  const bool valid = mesh_validate(moved, true);
  mesh_free(moved);
  return valid || (!task_was_cut_short() && FAIL("%s", fault));
}
