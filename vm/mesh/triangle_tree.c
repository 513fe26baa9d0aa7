#include "mesh/triangle_tree.h"

#include "base/task.h"

enum { MOST_DEPTH = 64 };

static const Bounds empty = {{{INFINITY, INFINITY, INFINITY}}, {{-INFINITY, -INFINITY, -INFINITY}}};

static inline double squared_distance(Point a, Point b) {
  const Point step = point_minus(a, b);
  return vector_dot(step.at, step.at);
}

static inline double clamped_ratio(double part, double whole) {
  return part <= 0 ? 0 : (part >= whole ? 1 : part / whole);
}

Point triangle_nearest_point(Point a, Point b, Point c, Point place) {
  const Point u = point_minus(b, a);
  const Point v = point_minus(c, a);
  const Point w = point_minus(place, a);
  const double uu = vector_dot(u.at, u.at);
  const double uv = vector_dot(u.at, v.at);
  const double vv = vector_dot(v.at, v.at);
  const double uw = vector_dot(u.at, w.at);
  const double vw = vector_dot(v.at, w.at);
  // The foot of `place` in the plane is a + (s u + t v) / whole.
  const double whole = uu * vv - uv * uv;
  const double s = vv * uw - uv * vw;
  const double t = uu * vw - uv * uw;
  if (s > 0 && t > 0 && s + t < whole) {
    for (int k = 0; k < 3; k++) a.at[k] += (s * u.at[k] + t * v.at[k]) * (1 / whole);
    return a;
  }
  // Otherwise the nearest point is on an edge that has the foot outside it.
  if (s <= 0 && t <= 0) {
    return uw > 0 ? point_between(a, b, clamped_ratio(uw, uu))
                  : point_between(a, c, clamped_ratio(vw, vv));
  }
  if (t <= 0 && uw < uu) return point_between(a, b, clamped_ratio(uw, uu));
  if (s <= 0 && vw < vv) return point_between(a, c, clamped_ratio(vw, vv));
  const double share = clamped_ratio(vw - uw - uv + uu, uu - 2 * uv + vv);
  if (share == 0) return point_between(a, b, clamped_ratio(uw, uu));
  if (share == 1) return point_between(a, c, clamped_ratio(vw, vv));
  return point_between(b, c, share);
}

Bounds triangle_bounds(const Mesh *mesh, uint32_t triangle) {
  Bounds bounds = empty;
  if (mesh->triangles.items[triangle].corners[0] == NO_VERTEX) return bounds;
  for (int k = 0; k < 3; k++) {
    const Point corner = mesh_corner(mesh, triangle, k);
    bounds_include(&bounds, &(Bounds){corner, corner});
  }
  return bounds;
}

typedef struct Item {
  Point centre;
  uint32_t triangle;
} Item;

// Hoare's selection: no item before `rank` lies further along the axis than one from `rank` on.
static void select_rank(Item *items, int64_t count, int64_t rank, int axis) {
  for (int64_t low = 0, high = count - 1; low < high;) {
    const double pivot = items[rank].centre.at[axis];
    int64_t up = low;
    int64_t down = high;
    while (up <= down) {
      while (items[up].centre.at[axis] < pivot) up++;
      while (items[down].centre.at[axis] > pivot) down--;
      if (up > down) break;
      const Item item = items[up];
      items[up++] = items[down];
      items[down--] = item;
    }
    if (down < rank) low = up;
    if (rank < up) high = down;
  }
}

static void join_children(TriangleTree *tree, size_t node) {
  tree->boxes[node] = tree->boxes[2 * node];
  bounds_include(&tree->boxes[node], &tree->boxes[2 * node + 1]);
}

static void grow(TriangleTree *tree, size_t node, Item *items, size_t count) {
  if (node >= tree->leaf_count) {
    tree->boxes[node] = count > 0 ? triangle_bounds(tree->mesh, items->triangle) : empty;
    if (count == 0) return;
    tree->triangles[node - tree->leaf_count] = items->triangle;
    tree->leaves[items->triangle] = node;
    return;
  }
  Bounds centres = empty;
  for (size_t i = 0; i < count; i++)
    bounds_include(&centres, &(Bounds){items[i].centre, items[i].centre});
  const Point extent = point_minus(centres.high, centres.low);
  int axis = extent.at[1] > extent.at[0];
  if (extent.at[2] > extent.at[axis]) axis = 2;
  select_rank(items, (int64_t)count, (int64_t)count / 2, axis);
  grow(tree, 2 * node, items, count / 2);
  grow(tree, 2 * node + 1, items + count / 2, count - count / 2);
  join_children(tree, node);
}

bool triangle_tree_build(TriangleTree *tree, const Mesh *mesh) {
  triangle_tree_free(tree);
  Item *items = memory_new(mesh->triangles.count, sizeof *items);
  if (items == NULL) return false;
  size_t count = 0;
  for (uint32_t t = 0; t < mesh->triangles.count; t++) {
    if (mesh->triangles.items[t].corners[0] == NO_VERTEX) continue;
    const Bounds bounds = triangle_bounds(mesh, t);
    items[count++] = (Item){point_between(bounds.low, bounds.high, 0.5), t};
  }
  size_t leaf_count = 1;
  while (leaf_count < count) leaf_count *= 2;
  *tree = (TriangleTree){mesh, leaf_count, memory_new(2 * leaf_count, sizeof(Bounds)),
                         memory_new(leaf_count, sizeof(uint32_t)),
                         memory_new(mesh->triangles.count, sizeof(size_t))};
  const bool ok = tree->boxes != NULL && tree->triangles != NULL && tree->leaves != NULL;
  if (ok) grow(tree, 1, items, count);
  memory_free(items);
  return ok && task_continues();
}

void triangle_tree_free(TriangleTree *tree) {
  memory_free(tree->boxes);
  memory_free(tree->triangles);
  memory_free(tree->leaves);
  *tree = (TriangleTree){0};
}

void triangle_tree_update(TriangleTree *tree, uint32_t triangle) {
  tree->boxes[tree->leaves[triangle]] = triangle_bounds(tree->mesh, triangle);
  for (size_t node = tree->leaves[triangle] / 2; node > 0; node /= 2) join_children(tree, node);
}

bool triangle_tree_list(const TriangleTree *tree, const Bounds *bounds, double gap,
                        IndexList *found) {
  size_t pending[MOST_DEPTH] = {1};
  found->count = 0;
  for (int count = 1; count > 0;) {
    const size_t node = pending[--count];
    if (!bounds_meet(&tree->boxes[node], bounds, gap)) continue;
    if (node < tree->leaf_count) {
      pending[count++] = 2 * node;
      pending[count++] = 2 * node + 1;
    } else if (!VECTOR_PUSH(found, tree->triangles[node - tree->leaf_count])) {
      return false;
    }
  }
  return true;
}

static inline double squared_distance_to_box(const Bounds *box, Point place) {
  double sum = 0;
  for (int k = 0; k < 3; k++) {
    const double below = box->low.at[k] - place.at[k];
    const double above = place.at[k] - box->high.at[k];
    const double gap = below > above ? below : above;
    sum += gap > 0 ? gap * gap : 0;
  }
  return sum;
}

static bool comes_nearer(const Mesh *mesh, uint32_t t, Point place, double *least,
                         NearestPoint *nearest) {
  const Point point = triangle_nearest_point(mesh_corner(mesh, t, 0), mesh_corner(mesh, t, 1),
                                             mesh_corner(mesh, t, 2), place);
  if (!(squared_distance(point, place) < *least)) return false;
  *least = squared_distance(point, place);
  *nearest = (NearestPoint){point, t};
  return true;
}

bool triangle_tree_nearest(const TriangleTree *tree, Point place, double reach, bool any,
                           NearestPoint *nearest) {
  double least = reach * reach;
  bool found = comes_nearer(tree->mesh, nearest->triangle, place, &least, nearest);
  // The search climbs from the leaf of that triangle, and looks into the sibling of each node.
  size_t pending[MOST_DEPTH];
  for (size_t own = tree->leaves[nearest->triangle]; own > 1 && !(found && any); own /= 2) {
    pending[0] = own ^ 1;
    for (int count = 1; count > 0 && !(found && any);) {
      const size_t node = pending[--count];
      if (squared_distance_to_box(&tree->boxes[node], place) >= least) continue;
      if (node >= tree->leaf_count) {
        const uint32_t t = tree->triangles[node - tree->leaf_count];
        found |= comes_nearer(tree->mesh, t, place, &least, nearest);
        continue;
      }
      const size_t nearer = squared_distance_to_box(&tree->boxes[2 * node + 1], place) <
                            squared_distance_to_box(&tree->boxes[2 * node], place);
      pending[count++] = 2 * node + 1 - nearer;
      pending[count++] = 2 * node + nearer;
    }
  }
  return found;
}
