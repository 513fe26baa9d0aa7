#include "mesh/remesh/clearance.h"

#include "mesh/triangle_pair.h"

// The tangents of the least angle between two triangles at an edge: of one face, and of two faces.
static const float least_fold = 1.7F;
static const float least_wedge = 0.45F;

static inline void find_box(const Surface *surface, Triangle triangle, Float4 *low, Float4 *high) {
  const Point *points = surface->mesh->vertices.items;
  const Float4 a = point_float4(points[triangle.corners[0]]);
  const Float4 b = point_float4(points[triangle.corners[1]]);
  const Float4 c = point_float4(points[triangle.corners[2]]);
  *low = min4(min4(a, b), c) - CLEARANCE / 2;
  *high = max4(max4(a, b), c) + CLEARANCE / 2;
}

// The cell of a point, or the nearest cell.
static inline Mask4 cell_of(const TriangleGrid *grid, Float4 point) {
  const Float4 at = max4((point - grid->origin) * grid->cells_a_voxel, (Float4){0});
  return __builtin_convertvector(min4(at, (Float4){0} + (float)(grid->side - 1)), Mask4);
}

static uint32_t *list_of(const TriangleGrid *grid, const GridEntry *entry) {
  const Mask4 cell = cell_of(grid, (entry->low + entry->high) / 2);
  return &grid->cells[(cell[2] * grid->side + cell[1]) * grid->side + cell[0]];
}

static void insert(TriangleGrid *grid, const Surface *surface, uint32_t index) {
  GridEntry *entry = &grid->entries[index];
  find_box(surface, surface->mesh->triangles.items[entry->triangle], &entry->low, &entry->high);
  grid->reach = max4(grid->reach, (entry->high - entry->low) / 2);
  uint32_t *list = list_of(grid, entry);
  entry->next = *list;
  *list = index;
}

bool grid_init(TriangleGrid *grid, Surface *surface, Float4 origin, int side,
               const uint32_t *triangles, size_t count) {
  int cells = 1; // on a side; a surface then has a few triangles in each cell that it meets
  while (2 * cells < side && 24 * (size_t)cells * (size_t)cells < count) cells++;
  const size_t cell_count = (size_t)cells * (size_t)cells * (size_t)cells;
  *grid = (TriangleGrid){.origin = origin,
                         .cells_a_voxel = (float)cells / (float)side,
                         .side = cells,
                         .cells = memory_new(cell_count, sizeof(uint32_t)),
                         .entries = memory_new(count, sizeof(GridEntry))};
  if (grid->cells == NULL || grid->entries == NULL) return false;
  memset(grid->cells, 255, cell_count * sizeof(uint32_t));
  for (uint32_t k = 0; k < count; k++) {
    grid->entries[k].triangle = triangles[k];
    if (surface->blocks[triangles[k]] != NO_INDEX) surface->facets[triangles[k]].entry = k;
    insert(grid, surface, k);
  }
  return true;
}

void grid_free(TriangleGrid *grid) {
  memory_free(grid->cells);
  memory_free(grid->entries);
}

void grid_update(TriangleGrid *grid, const Surface *surface, const Change *change) {
  for (int k = 0; k < change->old_count; k++) {
    const uint32_t index = surface->facets[change->old[k]].entry;
    uint32_t *link = list_of(grid, &grid->entries[index]);
    while (*link != index) link = &grid->entries[*link].next;
    *link = grid->entries[index].next;
    if (k < change->new_count) insert(grid, surface, index);
  }
}

// Whether new triangle `index` keeps clear of another triangle. Mostly one of the four planes of
// its frame parts the two, but for the corners that they share.
static inline bool is_clear_of(const Surface *surface, const Change *change, int index,
                               Triangle other, uint32_t other_number) {
  const Frame *frame = &change->frames[index];
  const Triangle own = change->triangles[index];
  const Mask4 starts = {(int32_t)own.corners[0], (int32_t)own.corners[1], (int32_t)own.corners[2],
                        (int32_t)own.corners[0]};
  const Mask4 ends = {starts[1], starts[2], starts[0], starts[1]};
  const float margin = CLEARANCE * surface->least_step;
  Mask4 outside = {-1, -1, -1, -1};
  Mask4 below = {0, 0, 0, -1};
  Mask4 shared_edge = {-1, -1, -1, 0};
  Float4 free_corner = {0};
  int shared = 0;
  for (int k = 0; k < 3; k++) {
    const Mask4 on_edge =
        (starts == (int32_t)other.corners[k]) | (ends == (int32_t)other.corners[k]);
    if (any4(on_edge)) {
      outside &= on_edge | (Mask4){0, 0, 0, -1};
      shared_edge &= on_edge;
      shared++;
      continue;
    }
    free_corner = frame_heights(frame, surface->vertices[other.corners[k]].place);
    outside &= free_corner > margin;
    below &= free_corner < -margin;
  }
  if (shared == 3) return false;
  if (shared == 2) {
    const float inward = -free_corner[shared_edge[0] != 0 ? 0 : shared_edge[1] != 0 ? 1 : 2];
    if (inward < 0) return true;
    const RegionPair *regions = surface->mesh->regions.items;
    const bool one_face = same_regions(regions[change->old[index]], regions[other_number]);
    return fabsf(free_corner[3]) > inward * (one_face ? least_fold : least_wedge);
  }
  if (any4(outside | below)) return true;
  Triangle both[] = {own, other};
  const Mesh pair = {.vertices.items = surface->mesh->vertices.items, .triangles.items = both};
  return !triangles_meet(&pair, 0, 1, CLEARANCE);
}

// Whether the middle of a triangle is in a tetrahedron between the apex and an old triangle. Those
// tetrahedra hold all the space that changes its region.
static bool is_passed_over(const Surface *surface, const Change *change, Triangle triangle) {
  const Point *points = surface->mesh->vertices.items;
  Point middle = {{0}};
  for (int k = 0; k < 9; k++) middle.at[k % 3] += points[triangle.corners[k / 3]].at[k % 3] / 3;
  const Point apex = point_minus(points[change->apex], middle);
  for (int k = 0; k < change->old_count; k++) {
    const Point a = point_minus(change->old_corners[k][0], middle);
    const Point b = point_minus(change->old_corners[k][1], middle);
    const Point c = point_minus(change->old_corners[k][2], middle);
    const Point across = point_cross(a, b);
    const double base = vector_dot(across.at, c.at);
    if (base * vector_dot(across.at, apex.at) > 0 || fabs(base) < 1e-9) continue;
    if (base * vector_dot(point_cross(b, c).at, apex.at) > 0) continue;
    if (base * vector_dot(point_cross(c, a).at, apex.at) <= 0) return true;
  }
  return false;
}

// The boxes of the new triangles, and one box round the whole change.
typedef struct Boxes {
  Float4 lows[MAX_CHANGED], highs[MAX_CHANGED];
  Float4 low, high;
} Boxes;

static bool is_clear_of_entry(const Surface *surface, const Change *change, const Boxes *boxes,
                              const GridEntry *entry) {
  const Triangle other = surface->mesh->triangles.items[entry->triangle];
  uint32_t near = 0;
  for (int k = 0; k < change->new_count; k++) {
    near |= (uint32_t)!any4((entry->low > boxes->highs[k]) | (entry->high < boxes->lows[k])) << k;
  }
  for (; near != 0; near &= near - 1) {
    if (!is_clear_of(surface, change, __builtin_ctz(near), other, entry->triangle)) return false;
  }
  return any4((entry->low < boxes->low) | (entry->high > boxes->high)) ||
         !is_passed_over(surface, change, other);
}

static inline bool is_clear_of_cell(const TriangleGrid *grid, const Surface *surface,
                                    const Change *change, const Boxes *boxes, int cell) {
  for (uint32_t at = grid->cells[cell]; at != NO_INDEX; at = grid->entries[at].next) {
    const GridEntry *entry = &grid->entries[at];
    if (any4((entry->low > boxes->high) | (entry->high < boxes->low))) continue;
    if (surface->facets[entry->triangle].replaced) continue;
    if (!is_clear_of_entry(surface, change, boxes, entry)) return false;
  }
  return true;
}

bool change_keeps_clear(const TriangleGrid *grid, const Surface *surface, const Change *change) {
  Boxes boxes;
  boxes.low = (Float4){0} + INFINITY;
  boxes.high = -boxes.low;
  for (int k = 0; k < change->old_count; k++) {
    const GridEntry *entry = &grid->entries[surface->facets[change->old[k]].entry];
    boxes.low = min4(boxes.low, entry->low);
    boxes.high = max4(boxes.high, entry->high);
    if (k >= change->new_count) continue;
    find_box(surface, change->triangles[k], &boxes.lows[k], &boxes.highs[k]);
    boxes.low = min4(boxes.low, boxes.lows[k]);
    boxes.high = max4(boxes.high, boxes.highs[k]);
    for (int j = 0; j < k; j++) {
      if (!is_clear_of(surface, change, k, change->triangles[j], change->old[j])) return false;
    }
  }
  const Mask4 first = cell_of(grid, boxes.low - grid->reach);
  const Mask4 last = cell_of(grid, boxes.high + grid->reach);
  for (int z = first[2]; z <= last[2]; z++) {
    for (int y = first[1]; y <= last[1]; y++) {
      for (int x = first[0]; x <= last[0]; x++) {
        if (!is_clear_of_cell(grid, surface, change, &boxes, (z * grid->side + y) * grid->side + x))
          return false;
      }
    }
  }
  return true;
}
