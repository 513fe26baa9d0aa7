#include "mesh/slivers.h"

#include "mesh/triangle_tree.h"

enum { PASSES = 8, MOST_TETRAHEDRA = 64, SEARCH_STEPS = 40 };

// The *quality* of a tetrahedron is the least sine of its dihedral angles, and is negative if the
// tetrahedron is inside out. These are the sines of 10, 5 and 0.01 degrees.
static const double poor_quality = 0.1736, sliver_quality = 0.0872, flat_quality = 0.00017;

// The corners of the face opposite each corner, anticlockwise from inside.
static const int inner_faces[4][3] = {{1, 3, 2}, {0, 2, 3}, {0, 3, 1}, {0, 1, 2}};

static double quality(const Point corners[4]) {
  double areas[4]; // twice those of the faces
  double sixfold = 0;
  for (int f = 0; f < 4; f++) {
    const int *face = inner_faces[f];
    const Point normal = triangle_normal(corners[face[0]], corners[face[1]], corners[face[2]]);
    areas[f] = point_length(normal);
    sixfold = vector_dot(normal.at, point_minus(corners[f], corners[face[0]]).at);
  }
  if (areas[0] * areas[1] * areas[2] * areas[3] == 0) return 0;
  // The ends of each edge, and then the other two corners.
  static const int edges[6][4] = {{0, 1, 2, 3}, {0, 2, 1, 3}, {0, 3, 1, 2},
                                  {1, 2, 0, 3}, {1, 3, 0, 2}, {2, 3, 0, 1}};
  double least = INFINITY;
  for (int e = 0; e < 6; e++) {
    const int *c = edges[e];
    const double ratio =
        point_length(point_minus(corners[c[0]], corners[c[1]])) / (areas[c[2]] * areas[c[3]]);
    if (ratio < least) least = ratio;
  }
  return sixfold * least;
}

// What one pass knows. It leaves alone the tetrahedra at vertices that it has already changed.
typedef struct Pass {
  Solid *solid;
  size_t *starts; // the tetrahedra at vertex v are around[starts[v]] to just before around[starts[v
                  // + 1]]
  size_t *around;
  bool *changed; // by vertex
} Pass;

typedef struct Cavity {
  size_t tetrahedra[MOST_TETRAHEDRA];
  Triangle faces[4 * MOST_TETRAHEDRA]; // anticlockwise from inside
  size_t count, face_count;
  Point apex;
  double quality; // of the worst tetrahedron between a face and the apex
} Cavity;

static double quality_of(const Solid *solid, size_t tetrahedron) {
  Point corners[4];
  for (int k = 0; k < 4; k++)
    corners[k] = solid->mesh->vertices.items[solid->tetrahedra.items[tetrahedron].corners[k]];
  return quality(corners);
}

static int count_shared(const uint32_t *a, int a_size, const uint32_t *b, int b_size) {
  int shared = 0;
  for (int k = 0; k < a_size * b_size; k++) shared += a[k / b_size] == b[k % b_size];
  return shared;
}

// Adds a tetrahedron once. A face that two tetrahedra of the cavity share is no face of the cavity.
static bool add_to_cavity(const Solid *solid, size_t tetrahedron, Cavity *cavity) {
  for (size_t k = 0; k < cavity->count; k++) {
    if (cavity->tetrahedra[k] == tetrahedron) return true;
  }
  if (cavity->count == MOST_TETRAHEDRA) return false;
  cavity->tetrahedra[cavity->count++] = tetrahedron;
  const uint32_t *c = solid->tetrahedra.items[tetrahedron].corners;
  for (int f = 0; f < 4; f++) {
    const Triangle face = {{c[inner_faces[f][0]], c[inner_faces[f][1]], c[inner_faces[f][2]]}};
    size_t same = 0;
    while (same < cavity->face_count &&
           count_shared(face.corners, 3, cavity->faces[same].corners, 3) < 3)
      same++;
    if (same < cavity->face_count) {
      cavity->faces[same] = cavity->faces[--cavity->face_count];
    } else {
      cavity->faces[cavity->face_count++] = face;
    }
  }
  return true;
}

// Takes the tetrahedra that have at least `needed` of the vertices. False if they are too many.
static bool gather(const Pass *pass, const uint32_t *vertices, int count, int needed,
                   Cavity *cavity) {
  cavity->count = cavity->face_count = 0;
  for (int k = 0; k < count; k++) {
    for (size_t at = pass->starts[vertices[k]]; at < pass->starts[vertices[k] + 1]; at++) {
      const size_t t = pass->around[at];
      if (count_shared(pass->solid->tetrahedra.items[t].corners, 4, vertices, count) >= needed &&
          !add_to_cavity(pass->solid, t, cavity))
        return false;
    }
  }
  return true;
}

// Moves the apex to `place` if that is better.
static bool try_apex(const Point *points, Cavity *cavity, Point place) {
  double least = INFINITY;
  for (size_t f = 0; f < cavity->face_count && least > cavity->quality; f++) {
    const uint32_t *c = cavity->faces[f].corners;
    least = fmin(least, quality((Point[]){points[c[0]], points[c[1]], points[c[2]], place}));
  }
  if (least <= cavity->quality) return false;
  cavity->apex = place;
  cavity->quality = least;
  return true;
}

// Tries the middle of the faces, which it returns, and a point over each face: in a cavity that is
// not convex, the middle may be a poor start.
static Point start_apex(const Point *points, Cavity *cavity) {
  Point middle = {{0}};
  for (size_t k = 0; k < 3 * cavity->face_count; k++) {
    middle =
        point_between(middle, points[cavity->faces[k / 3].corners[k % 3]], 1 / (double)(k + 1));
  }
  cavity->quality = -INFINITY;
  try_apex(points, cavity, middle);
  for (size_t f = 0; f < cavity->face_count; f++) {
    const uint32_t *c = cavity->faces[f].corners;
    const Point normal = triangle_normal(points[c[0]], points[c[1]], points[c[2]]);
    Point place =
        point_between(point_between(points[c[0]], points[c[1]], 0.5), points[c[2]], 1.0 / 3);
    for (int k = 0; k < 3; k++) place.at[k] += 0.3 * normal.at[k] / sqrt(point_length(normal));
    if (isfinite(place.at[0])) try_apex(points, cavity, place);
  }
  return middle;
}

// Ways 0 to 7 lead to the corners of a cube round the place, and ways 8 to 13 along the axes.
static Point step_from(Point place, int way, double length) {
  for (int k = 0; k < 3; k++) {
    if (way < 8) place.at[k] += (way >> k & 1) != 0 ? length / 2 : -length / 2;
    if (way / 2 == 4 + k) place.at[k] += way % 2 != 0 ? length : -length;
  }
  return place;
}

// Tries steps along the axes and the diagonals, and halves the step when none helps.
static void place_apex(const Point *points, Cavity *cavity) {
  const Point middle = start_apex(points, cavity);
  double length = point_length(point_minus(middle, points[cavity->faces[0].corners[0]])) / 4;
  for (int step = 0, halvings = 0; step < SEARCH_STEPS && halvings < 6; step++) {
    bool moved = false;
    for (int way = 0; way < 14; way++)
      moved |= try_apex(points, cavity, step_from(cavity->apex, way, length));
    if (!moved) length /= 2;
    halvings += !moved;
  }
}

static size_t count_slivers(const Solid *solid, const Cavity *cavity) {
  const Point *points = solid->mesh->vertices.items;
  size_t count = 0;
  for (size_t f = 0; f < cavity->face_count; f++) {
    const uint32_t *c = cavity->faces[f].corners;
    count +=
        quality((Point[]){points[c[0]], points[c[1]], points[c[2]], cavity->apex}) < sliver_quality;
  }
  return count;
}

// Chooses among the cavities around each corner and each edge of a tetrahedron, that of its
// neighbours across faces, and that of its neighbours across edges. False if none gains. Only a
// cavity with a nearly flat tetrahedron may gain slivers.
static bool choose_cavity(const Pass *pass, size_t tetrahedron, Cavity *best) {
  const Solid *solid = pass->solid;
  const uint32_t *corners = solid->tetrahedra.items[tetrahedron].corners;
  best->quality = 0;
  for (int choice = 1; choice <= 16 && best->quality < 2 * poor_quality; choice++) {
    uint32_t vertices[4];
    int count = 0;
    for (int k = 0; k < 4; k++) {
      if (choice == 16 || (choice >> k & 1) != 0) vertices[count++] = corners[k];
    }
    Cavity cavity;
    const int needed = count < 4 ? count : 18 - choice;
    if (count == 3 || !gather(pass, vertices, count, needed, &cavity) || cavity.face_count == 0)
      continue;
    double worst = INFINITY;
    size_t slivers = 0;
    for (size_t k = 0; k < cavity.count; k++) {
      const double old = quality_of(solid, cavity.tetrahedra[k]);
      worst = fmin(worst, old);
      slivers += old < sliver_quality;
    }
    if (worst < flat_quality) slivers = SIZE_MAX;
    place_apex(solid->mesh->vertices.items, &cavity);
    if (cavity.quality > fmax(best->quality, 1.1 * worst + 1e-6) &&
        count_slivers(solid, &cavity) <= slivers)
      *best = cavity;
  }
  return best->quality > 0;
}

// The new tetrahedra go to the end. The old ones get NO_VERTEX as their first corner.
static bool refill(Pass *pass, const Cavity *cavity) {
  Solid *solid = pass->solid;
  const uint32_t apex = (uint32_t)solid->mesh->vertices.count;
  for (size_t k = 0; k < cavity->count; k++) {
    uint32_t *corners = solid->tetrahedra.items[cavity->tetrahedra[k]].corners;
    for (int c = 0; c < 4; c++) pass->changed[corners[c]] = true;
    corners[0] = NO_VERTEX;
  }
  bool ok = VECTOR_PUSH(&solid->mesh->vertices, cavity->apex);
  for (size_t f = 0; ok && f < cavity->face_count; f++) {
    const uint32_t *c = cavity->faces[f].corners;
    ok = VECTOR_PUSH(&solid->tetrahedra, (SolidTetrahedron){.corners = {c[0], c[1], c[2], apex}});
  }
  return ok;
}

static void list_around(Pass *pass) {
  const Solid *solid = pass->solid;
  const size_t count = 4 * solid->tetrahedra.count;
  for (size_t k = 0; k < count; k++) pass->starts[solid->tetrahedra.items[k / 4].corners[k % 4]]++;
  for (size_t v = 0; v < solid->mesh->vertices.count; v++) pass->starts[v + 1] += pass->starts[v];
  for (size_t k = 0; k < count; k++)
    pass->around[--pass->starts[solid->tetrahedra.items[k / 4].corners[k % 4]]] = k / 4;
}

static bool is_untouched(const Pass *pass, size_t tetrahedron) {
  const uint32_t *c = pass->solid->tetrahedra.items[tetrahedron].corners;
  return c[0] != NO_VERTEX && !pass->changed[c[0]] && !pass->changed[c[1]] &&
         !pass->changed[c[2]] && !pass->changed[c[3]];
}

static bool run_pass(Solid *solid) {
  const size_t count = solid->tetrahedra.count;
  Pass pass = {solid, memory_zeroed(solid->mesh->vertices.count + 1, sizeof(size_t)),
               memory_new(4 * count, sizeof(size_t)),
               memory_zeroed(solid->mesh->vertices.count, sizeof(bool))};
  bool ok = pass.starts != NULL && pass.around != NULL && pass.changed != NULL;
  if (ok) list_around(&pass);
  for (size_t t = 0; ok && t < count; t++) {
    Cavity cavity;
    if (is_untouched(&pass, t) && quality_of(solid, t) < poor_quality &&
        choose_cavity(&pass, t, &cavity))
      ok = refill(&pass, &cavity);
  }
  size_t kept = 0;
  for (size_t t = 0; t < solid->tetrahedra.count; t++) {
    if (solid->tetrahedra.items[t].corners[0] != NO_VERTEX)
      solid->tetrahedra.items[kept++] = solid->tetrahedra.items[t];
  }
  solid->tetrahedra.count = kept;
  memory_free(pass.starts);
  memory_free(pass.around);
  memory_free(pass.changed);
  return ok;
}

bool solid_remove_slivers(Solid *solid) {
  size_t before = 0; // each step adds a vertex
  for (int pass = 0; pass < PASSES && solid->mesh->vertices.count > before; pass++) {
    before = solid->mesh->vertices.count;
    if (!run_pass(solid)) return false;
  }
  return true;
}
