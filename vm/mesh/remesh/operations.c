#include "mesh/remesh/operations.h"

#include "mesh/remesh/fans.h"

static const float least_shape = 0.085F;  // 17 degrees
static const float smooth_shape = 0.14F;  // 22 degrees, for a flip that only smooths
static const double line_smoothing = 0.5; // added to the editor's, for a vertex on a line
static const double most_offset = 0.2;    // of a patch from its surfels on average, in voxels
static const double least_move = 0.04;    // in voxels

float triangle_shape(const Surface *surface, Triangle triangle) {
  const Float4 a = surface->vertices[triangle.corners[0]].place;
  const Float4 b = surface->vertices[triangle.corners[1]].place - a;
  const Float4 c = surface->vertices[triangle.corners[2]].place - a;
  const Float4 normal = cross4(b, c);
  const float x = dot4(b, b);
  const float y = dot4(c, c);
  const float z = dot4(b - c, b - c);
  float longest_two = x * y > y * z ? x * y : y * z;
  longest_two = x * z > longest_two ? x * z : longest_two;
  return dot4(normal, normal) / longest_two;
}

bool editor_owns(const Editor *editor, uint32_t vertex) {
  FOR_EACH_CORNER(corner, editor->surface, vertex) {
    if (editor->surface->blocks[corner / 4] != editor->block) return false;
  }
  return true;
}

static void begin_change(Change *change, uint32_t apex, uint32_t removed) {
  change->apex = apex;
  change->removed = removed;
  change->old_count = change->new_count = 0;
}

// Joins the apex to the far edge of each triangle of `vertex` that lacks `except`.
static bool add_cone(Change *change, const Surface *surface, uint32_t vertex, uint32_t except) {
  FOR_EACH_CORNER(corner, surface, vertex) {
    const Triangle triangle = {
        {change->apex, corner_vertex(surface, corner, 1), corner_vertex(surface, corner, 2)}};
    if (triangle.corners[1] == except || triangle.corners[2] == except) continue;
    if (change->new_count == MAX_CHANGED - 4) return false; // an edge has up to four triangles
    change->triangles[change->new_count++] = triangle;
    change->old[change->old_count++] = corner / 4;
  }
  return true;
}

// Groups the old triangles into patches, and finds how the volumes depend on the apex.
static void find_patches(Change *change, const Surface *surface) {
  const Mesh *mesh = surface->mesh;
  change->patch_count = 0;
  for (int k = 0; k < change->old_count; k++) {
    const RegionPair regions = mesh->regions.items[change->old[k]];
    int at = 0;
    while (at < change->patch_count && !same_regions(change->patches[at].regions, regions)) at++;
    if (at == change->patch_count)
      change->patches[change->patch_count++] = (Patch){.regions = regions};
    change->patch_of[k] = at;
    Point *corners = change->old_corners[k];
    for (int j = 0; j < 3; j++) corners[j] = mesh_corner(mesh, change->old[k], j);
    const Point normal = triangle_normal(corners[0], corners[1], corners[2]);
    const Point to_apex = point_minus(mesh->vertices.items[change->apex], corners[0]);
    Patch *patch = &change->patches[at];
    patch->excess +=
        surface->facets[change->old[k]].excess + vector_dot(normal.at, to_apex.at) * (1.0 / 6);
    for (int j = 0; j < 3; j++) patch->gradient.at[j] += normal.at[j] * (1.0 / 6);
    patch->area += point_length(normal) / 2;
    patch->new_count += k < change->new_count;
  }
}

// The way from the apex to the mean of its new neighbours; on a line, of those on the line.
static Point way_to_middle(const Change *change, const Surface *surface) {
  const Point *points = surface->mesh->vertices.items;
  const bool on_line = surface->vertices[change->apex].kind == ON_LINE;
  Point way = {{0}};
  uint32_t last = NO_INDEX;
  int count = 0;
  for (int k = 0; k < 2 * change->new_count && !(on_line && count == 2); k++) {
    const uint32_t neighbor = change->triangles[k / 2].corners[1 + k % 2];
    if (on_line) {
      if (neighbor == last) continue;
      if (!surface_is_line(surface, change->apex, neighbor) &&
          (change->removed == NO_INDEX || !surface_is_line(surface, change->removed, neighbor))) {
        continue;
      }
    }
    last = neighbor;
    count++;
    for (int j = 0; j < 3; j++) way.at[j] += points[neighbor].at[j] - points[change->apex].at[j];
  }
  for (int j = 0; j < 3 && count > 0; j++) way.at[j] /= count;
  return way;
}

// The move of the apex that minimises a sum of squares: the distance from the middle of its
// neighbours, and for each patch the height that would give back the patch's excess of volume.
static Point best_move(const Editor *editor) {
  const Change *change = &editor->change;
  const SurfaceVertex *apex = &editor->surface->vertices[change->apex];
  double freedom = 1;
  for (int k = 0; k < change->patch_count; k++) {
    freedom = fmin(freedom, volumes_freedom(editor->volumes, change->patches[k].regions));
  }
  const double weight =
      freedom * (editor->smoothing + (apex->kind == ON_LINE ? line_smoothing : 0));
  const double *insets = editor->volumes->insets;
  Point right = way_to_middle(change, editor->surface);
  Point rows[3] = {{{weight, 0, 0}}, {{0, weight, 0}}, {{0, 0, weight}}};
  for (int i = 0; i < 3; i++) right.at[i] *= (apex->borders >> i & 1) != 0 ? 0 : weight;
  for (int k = 0; k < change->patch_count; k++) {
    const Patch *patch = &change->patches[k];
    const double scale = 3 / patch->area;
    const double bias = 3 * (insets[patch->regions.back] - insets[patch->regions.front]);
    Point slope;
    for (int i = 0; i < 3; i++) {
      slope.at[i] = (apex->borders >> i & 1) != 0 ? 0 : patch->gradient.at[i] * scale;
    }
    for (int i = 0; i < 3; i++) {
      right.at[i] -= slope.at[i] * (patch->excess * scale + bias);
      for (int j = 0; j < 3; j++) rows[i].at[j] += slope.at[i] * slope.at[j];
    }
  }
  const double scale = 1 / vector_dot(rows[0].at, point_cross(rows[1], rows[2]).at);
  return (Point){{vector_dot(right.at, point_cross(rows[1], rows[2]).at) * scale,
                  vector_dot(right.at, point_cross(rows[2], rows[0]).at) * scale,
                  vector_dot(right.at, point_cross(rows[0], rows[1]).at) * scale}};
}

static double excess_after(const Patch *patch, Point move) {
  return patch->excess + vector_dot(patch->gradient.at, move.at);
}

// A patch may lie only so far to one side of its surfels, unless it was farther before.
static bool keeps_volume(const Editor *editor, Point move) {
  const Surface *surface = editor->surface;
  const Change *change = &editor->change;
  for (int at = 0; at < change->patch_count; at++) {
    const double excess = fabs(excess_after(&change->patches[at], move));
    const double freedom = volumes_freedom(editor->volumes, change->patches[at].regions);
    if (excess <= freedom * most_offset * change->patches[at].area) continue;
    double before = 0;
    for (int k = 0; k < change->old_count; k++) {
      if (change->patch_of[k] == at) before += surface->facets[change->old[k]].excess;
    }
    if (excess > fabs(before)) return false;
  }
  return true;
}

static bool keeps_shapes(const Editor *editor, float worst_before) {
  const Change *change = &editor->change;
  const SurfaceVertex *vertices = editor->surface->vertices;
  const float least = worst_before < least_shape ? worst_before : least_shape;
  for (int k = 0; k < change->new_count; k++) {
    const Float4 edge =
        vertices[change->triangles[k].corners[1]].place - vertices[change->apex].place;
    if (change->removed != NO_INDEX &&
        dot4(edge, edge) > editor->longest_edge * editor->longest_edge)
      return false;
    if (!(triangle_shape(editor->surface, change->triangles[k]) >= least)) return false;
  }
  return true;
}

// Whether the new triangles cover the very points that the old ones did.
static bool is_exact(const Change *change, const Surface *surface) {
  const Point *points = surface->mesh->vertices.items;
  for (int k = 0; k < change->old_count; k++) {
    const Point *old = change->old_corners[k];
    const Point normal = triangle_normal(old[0], old[1], old[2]);
    if (vector_dot(normal.at, point_minus(points[change->apex], old[0]).at) != 0) return false;
    if (k >= change->new_count) continue;
    const uint32_t *corners = change->triangles[k].corners;
    const Point fresh = triangle_normal(points[corners[0]], points[corners[1]], points[corners[2]]);
    if (vector_dot(normal.at, fresh.at) <= 0) return false;
    if (change->frames[k].tolerance < surface->tolerance) return false;
  }
  return true;
}

// Whether each region can still be parted from itself at a pinched vertex.
static bool keeps_fans_at(const Change *change, const Surface *surface, uint32_t vertex) {
  const Mesh *mesh = surface->mesh;
  Star star;
  star.count = 0;
  for (int k = 0; k < change->new_count; k++) {
    if (!triangle_has(change->triangles[k], vertex)) continue;
    star_add(&star, vertex, change->triangles[k], mesh->regions.items[change->old[k]]);
  }
  const int changed = star.count;
  FOR_EACH_CORNER(corner, surface, vertex) {
    if (surface->facets[corner / 4].replaced) continue;
    if (star.count == MAX_STAR) return false;
    star_add(&star, vertex, mesh->triangles.items[corner / 4], mesh->regions.items[corner / 4]);
  }
  for (int k = 0; k < 2 * changed; k++) {
    const uint32_t region = k % 2 == 0 ? star.regions[k / 2].back : star.regions[k / 2].front;
    bool seen = false;
    for (int j = 0; j < k / 2; j++) {
      seen |= star.regions[j].back == region || star.regions[j].front == region;
    }
    Fans fans;
    if (seen || !star_is_pinched(&star, region)) continue;
    if (!fans_find(&fans, &star, region, mesh->vertices.items, vertex)) return false;
  }
  return true;
}

static bool keeps_fans(const Change *change, const Surface *surface) {
  uint32_t checked[3 * MAX_CHANGED];
  int count = 0;
  for (int k = 0; k < 3 * change->new_count; k++) {
    const uint32_t vertex = change->triangles[k / 3].corners[k % 3];
    if (!surface->vertices[vertex].pinched) continue;
    int at = 0;
    while (at < count && checked[at] != vertex) at++;
    if (at < count) continue;
    checked[count++] = vertex;
    if (!keeps_fans_at(change, surface, vertex)) return false;
  }
  return true;
}

static void commit(Editor *editor, Point move) {
  Surface *surface = editor->surface;
  const Change *change = &editor->change;
  proof_commit(&editor->proof, surface, change);
  for (int k = 0; k < change->old_count; k++) {
    const uint32_t number = change->old[k];
    uint32_t *corners = surface->mesh->triangles.items[number].corners;
    if (k >= change->new_count) {
      for (uint32_t j = 0; j < 3; j++) surface_unlink(surface, 4 * number + j);
      surface->facets[number].removed = true;
      continue;
    }
    // The new triangle differs from the old one in at most one corner, which becomes the other's.
    const Triangle before = surface->mesh->triangles.items[number];
    for (uint32_t j = 0; j < 3; j++) {
      if (triangle_has(change->triangles[k], corners[j])) continue;
      surface_unlink(surface, 4 * number + j);
      for (int i = 0; i < 3; i++) {
        if (!triangle_has(before, change->triangles[k].corners[i]))
          corners[j] = change->triangles[k].corners[i];
      }
      surface_link(surface, 4 * number + j);
    }
    const Patch *patch = &change->patches[change->patch_of[k]];
    surface->facets[number].excess = (float)(excess_after(patch, move) / patch->new_count);
  }
  grid_update(&editor->grid, surface, change);
}

// The checks that follow the move of the apex, the cheapest first.
static bool is_allowed(Editor *editor, float worst_before) {
  const Surface *surface = editor->surface;
  Change *change = &editor->change;
  if (!keeps_shapes(editor, worst_before)) return false;
  for (int k = 0; k < change->new_count; k++) {
    frame_init(&change->frames[k], surface, change->triangles[k]);
  }
  const bool exact = is_exact(change, surface);
  if (!exact && surface->exact_only) return false;
  if (!proof_begin(&editor->proof, surface, change) ||
      !surfels_stay_near(&editor->proof, surface, change)) {
    return false;
  }
  return exact ||
         (triangles_stay_near(&editor->proof, surface, change) &&
          change_keeps_clear(&editor->grid, surface, change) && keeps_fans(change, surface));
}

static bool stays_inside(const Editor *editor, Point point) {
  const unsigned borders = editor->surface->vertices[editor->change.apex].borders;
  for (int k = 0; k < 3; k++) {
    if (!(point.at[k] > editor->low[k] && point.at[k] < editor->high[k])) return false;
    const double inside =
        fmin(point.at[k] + 0.5, (double)editor->surface->shape[k] - 0.5 - point.at[k]);
    if ((borders >> k & 1) == 0 && inside < CLEARANCE) return false;
  }
  return true;
}

// Makes the change with the apex moved by `move`, or leaves all as it was.
static bool try_change(Editor *editor, Point move) {
  Surface *surface = editor->surface;
  const Change *change = &editor->change;
  Point *point = &surface->mesh->vertices.items[change->apex];
  SurfaceVertex *apex = &surface->vertices[change->apex];
  const Point start = *point;
  const Float4 start_place = apex->place;
  const Point end = {
      {start.at[0] + move.at[0], start.at[1] + move.at[1], start.at[2] + move.at[2]}};
  const bool moves = vector_dot(move.at, move.at) != 0; // otherwise other blocks may read the apex
  editor->proof.missed = (Float4){0};
  if ((moves && !stays_inside(editor, end)) || !keeps_volume(editor, move)) return false;
  float worst = 1;
  for (int k = 0; k < change->old_count; k++) {
    const float shape = triangle_shape(surface, surface->mesh->triangles.items[change->old[k]]);
    worst = shape < worst ? shape : worst;
    surface->facets[change->old[k]].replaced = true;
  }
  if (moves) {
    *point = end;
    apex->place = surface_place(surface, point_float4(end));
  }
  const bool allowed = is_allowed(editor, worst);
  if (allowed) {
    commit(editor, move);
  } else if (moves) {
    *point = start;
    apex->place = start_place;
  }
  for (int k = 0; k < change->old_count; k++) surface->facets[change->old[k]].replaced = false;
  return allowed;
}

// As try_change. If a surfel is a little too far, it tries again with the apex nearer to the
// surfel.
static bool try_move(Editor *editor, Point move) {
  if (try_change(editor, move)) return true;
  const Surface *surface = editor->surface;
  const Float4 missed = editor->proof.missed;
  const float length = sqrtf(dot4(missed, missed));
  if (length == 0 || length > surface->tolerance / 5) return false;
  const Float4 shift = missed * (2.5F + surface->tolerance / 25 / length);
  const unsigned borders = surface->vertices[editor->change.apex].borders;
  for (int k = 0; k < 3; k++) {
    const Float4 across = cross4(surface->steps[(k + 1) % 3], surface->steps[(k + 2) % 3]);
    if ((borders >> k & 1) == 0)
      move.at[k] += dot4(shift, across) / dot4(surface->steps[k], across);
  }
  return try_change(editor, move);
}

// The link condition: each common neighbour of the two ends forms a triangle with the edge. No such
// triangle may have lines as both its other edges, since the collapse would make them one.
static bool keeps_topology(const Surface *surface, uint32_t vertex, uint32_t apex) {
  uint32_t opposite[4];
  int count = 0;
  FOR_EACH_CORNER(corner, surface, vertex) {
    const uint32_t next = corner_vertex(surface, corner, 1);
    const uint32_t previous = corner_vertex(surface, corner, 2);
    if (next != apex && previous != apex) continue;
    const uint32_t third = next ^ previous ^ apex;
    if (surface_is_line(surface, vertex, third) && surface_is_line(surface, apex, third))
      return false;
    opposite[count++] = third;
  }
  uint32_t others[2 * MAX_CHANGED];
  int other_count = 0;
  FOR_EACH_CORNER(corner, surface, vertex) {
    for (uint32_t step = 1; step < 3; step++) {
      const uint32_t neighbor = corner_vertex(surface, corner, step);
      bool known = neighbor == apex;
      for (int k = 0; k < count; k++) known |= opposite[k] == neighbor;
      if (other_count == 2 * MAX_CHANGED) return false;
      others[other_count] = neighbor;
      other_count += !known;
    }
  }
  FOR_EACH_CORNER(corner, surface, apex) {
    const uint32_t next = corner_vertex(surface, corner, 1);
    const uint32_t previous = corner_vertex(surface, corner, 2);
    bool common = false;
    for (int k = 0; k < other_count; k++) common |= (others[k] == next) | (others[k] == previous);
    if (common) return false;
  }
  return true;
}

static bool prepare_collapse(Editor *editor, uint32_t vertex, uint32_t apex, bool apex_moves) {
  const Surface *surface = editor->surface;
  Change *change = &editor->change;
  begin_change(change, apex, vertex);
  if (!add_cone(change, surface, vertex, apex)) return false;
  if (apex_moves && !add_cone(change, surface, apex, vertex)) return false;
  FOR_EACH_CORNER(corner, surface, vertex) {
    if (!triangle_has(surface->mesh->triangles.items[corner / 4], apex)) continue;
    change->old[change->old_count++] = corner / 4;
  }
  find_patches(change, surface);
  return true;
}

bool collapse_edge(Editor *editor, uint32_t vertex, uint32_t neighbor) {
  const Surface *surface = editor->surface;
  const SurfaceVertex *from = &surface->vertices[vertex];
  const SurfaceVertex *to = &surface->vertices[neighbor];
  if (from->kind == FIXED || (from->borders & ~to->borders) != 0) return false;
  if (from->kind == ON_LINE && !surface_is_line(surface, vertex, neighbor)) return false;
  if (!keeps_topology(surface, vertex, neighbor)) return false;
  if (from->kind == to->kind && from->borders == to->borders && editor_owns(editor, neighbor)) {
    if (!surface->exact_only && prepare_collapse(editor, vertex, neighbor, true) &&
        try_move(editor, best_move(editor))) {
      return true;
    }
    // An apex that stays put may leave a bump. That is the lesser evil where the tolerance is too
    // tight for moves, or the voxels are so long that moves make slivers.
    if (surface->tolerance > 0.75F && surface->greatest_step < 2 * surface->least_step)
      return false;
  }
  return prepare_collapse(editor, vertex, neighbor, false) && try_change(editor, (Point){{0}});
}

// The corner at `to` of a triangle that runs from `to` to `from`, or NO_INDEX.
static uint32_t corner_across(const Surface *surface, uint32_t from, uint32_t to) {
  FOR_EACH_CORNER(corner, surface, to) {
    if (corner_vertex(surface, corner, 1) == from) return corner;
  }
  return NO_INDEX;
}

// How sharply the triangles (a, b, c) and (b, a, d) bend: the length of their edge, times one less
// the cosine of the angle between their normals.
static float bend(const Surface *surface, uint32_t a, uint32_t b, uint32_t c, uint32_t d) {
  const SurfaceVertex *vertices = surface->vertices;
  const Float4 edge = vertices[b].place - vertices[a].place;
  const Float4 one = cross4(edge, vertices[c].place - vertices[a].place);
  const Float4 other = cross4(vertices[d].place - vertices[a].place, edge);
  return sqrtf(dot4(edge, edge)) *
         (1 - dot4(one, other) / sqrtf(dot4(one, one) * dot4(other, other)));
}

// Whether a quadrilateral, and its sides, bend less with the diagonal from corner 0 than with the
// other one.
static bool flip_smooths(const Surface *surface, const uint32_t *quad) {
  float before = bend(surface, quad[1], quad[3], quad[0], quad[2]);
  float after = bend(surface, quad[2], quad[0], quad[1], quad[3]);
  for (int k = 0; k < 4; k++) {
    const uint32_t from = quad[k];
    const uint32_t to = quad[(k + 1) % 4];
    if (surface_is_line(surface, from, to)) continue;
    const uint32_t beyond = corner_vertex(surface, corner_across(surface, from, to), 2);
    before += bend(surface, from, to, quad[k == 0 || k == 1 ? 3 : 1], beyond);
    after += bend(surface, from, to, quad[k == 0 || k == 3 ? 2 : 0], beyond);
  }
  return after < 0.9F * before - 0.01F;
}

bool flip_edge(Editor *editor, uint32_t corner, bool to_smooth) {
  const Surface *surface = editor->surface;
  const Triangle *triangles = surface->mesh->triangles.items;
  const uint32_t apex = corner_vertex(surface, corner, 0);
  const uint32_t from = corner_vertex(surface, corner, 1);
  const uint32_t to = corner_vertex(surface, corner, 2);
  const uint32_t across = corner_across(surface, from, to);
  if (across == NO_INDEX || surface->blocks[across / 4] != editor->block) return false;
  const uint32_t far = corner_vertex(surface, across, 2);
  Change *change = &editor->change;
  change->triangles[0] = (Triangle){{apex, from, far}};
  change->triangles[1] = (Triangle){{apex, far, to}};
  const float before = fminf(triangle_shape(surface, triangles[corner / 4]),
                             triangle_shape(surface, triangles[across / 4]));
  const float least = to_smooth ? fminf(before, smooth_shape) : 1.2F * before;
  if (!(triangle_shape(surface, change->triangles[0]) > least) ||
      !(triangle_shape(surface, change->triangles[1]) > least) ||
      surface_is_line(surface, from, to) || surface_edge_degree(surface, apex, far) > 0 ||
      (to_smooth && !flip_smooths(surface, (const uint32_t[]){apex, from, far, to}))) {
    return false;
  }
  begin_change(change, apex, NO_INDEX);
  change->old[0] = corner / 4;
  change->old[1] = across / 4;
  change->old_count = change->new_count = 2;
  find_patches(change, surface);
  return try_change(editor, (Point){{0}});
}

bool relax_vertex(Editor *editor, uint32_t vertex) {
  const Surface *surface = editor->surface;
  if (surface->vertices[vertex].kind == FIXED || surface->exact_only) return false;
  begin_change(&editor->change, vertex, NO_INDEX);
  if (!add_cone(&editor->change, surface, vertex, NO_INDEX)) return false;
  find_patches(&editor->change, surface);
  Point move = best_move(editor);
  const double length = point_length(move);
  if (length < least_move) return false;
  if (try_change(editor, move)) return true;
  const double share = fmin(0.4, surface->tolerance / 2 / length);
  for (int k = 0; k < 3; k++) move.at[k] *= share;
  return try_change(editor, move);
}
