#include "mesh/remesh/remesh.h"

#include "base/parallel.h"
#include "base/task.h"
#include "mesh/remesh/operations.h"
#include "mesh/remesh/volumes.h"
#include "mesh/surfels.h"

enum { BLOCK_SIDE = 48, COLLAPSE_TRIES = 2, MAX_VOLUME_PASSES = 12 };

// After this many passes, a wide tolerance also collapses longer edges.
enum { FINE_PASSES = 4 };

static const float good_shape = 0.25F; // 30 degrees: no edge of such a triangle is flipped

// Each pass collapses edges, flips edges, and then may smooth by more flips and by moving vertices.
typedef struct PassPlan {
  float collapse_below; // the length of an edge, in voxels
  bool relaxes;
  double smoothing; // see Editor
} PassPlan;

static const PassPlan plans[] = {{1.6F, false, 1}, {2.2F, false, 1}, {3, false, 0.7},
                                 {4, true, 0.3},   {5, false, 0.2},  {6, false, 0.2},
                                 {7, true, 0.2},   {7, false, 0.3},  {0, true, 0.4}};
enum { PLANNED_PASSES = sizeof plans / sizeof *plans };

// Further passes move only the vertices of the regions whose volumes are wrong.
static const PassPlan volume_plan = {0, true, 0.3};

typedef struct Pass {
  Surface *surface;
  const Volumes *volumes;
  PassPlan plan;
  bool only_volumes;
  uint8_t sweep;       // marks a visited vertex; one more, an apex; two more, a relaxed vertex
  int shifts[3];       // the first block starts this many voxels before the image
  size_t counts[3];    // of blocks
  size_t *starts;      // by block, in `triangles`
  uint32_t *triangles; // those that are in each block or near it
} Pass;

// The first and the last block, on each axis, that a triangle is near. True if they are one.
static bool find_blocks(const Pass *pass, size_t triangle, size_t *first, size_t *last) {
  const Mesh *mesh = pass->surface->mesh;
  const Float4 a = point_float4(mesh_corner(mesh, triangle, 0));
  const Float4 b = point_float4(mesh_corner(mesh, triangle, 1));
  const Float4 c = point_float4(mesh_corner(mesh, triangle, 2));
  const Float4 low = min4(min4(a, b), c) - CLEARANCE;
  const Float4 high = max4(max4(a, b), c) + CLEARANCE;
  bool inside = true;
  for (int k = 0; k < 3; k++) {
    first[k] = (size_t)(int64_t)((double)low[k] + pass->shifts[k]) / BLOCK_SIDE;
    last[k] = (size_t)(int64_t)((double)high[k] + pass->shifts[k]) / BLOCK_SIDE;
    inside &= first[k] == last[k];
  }
  return inside;
}

// One of the two rounds of a counting sort, as in stars.c: it counts until `triangles` is there.
static void share_out(Pass *pass) {
  Surface *surface = pass->surface;
  for (uint32_t t = 0; t < surface->mesh->triangles.count; t++) {
    if (pass->triangles != NULL && surface->blocks[t] != NO_INDEX) {
      pass->triangles[pass->starts[surface->blocks[t] + (size_t)1]++] = t;
      continue;
    }
    size_t first[3];
    size_t last[3];
    const bool inside = find_blocks(pass, t, first, last);
    for (size_t z = first[2]; z <= last[2]; z++) {
      for (size_t y = first[1]; y <= last[1]; y++) {
        for (size_t x = first[0]; x <= last[0]; x++) {
          const size_t block = (z * pass->counts[1] + y) * pass->counts[0] + x;
          surface->blocks[t] = inside ? (uint32_t)block : NO_INDEX;
          if (pass->triangles == NULL) pass->starts[block + 2]++;
          if (pass->triangles != NULL) pass->triangles[pass->starts[block + 1]++] = t;
        }
      }
    }
  }
}

// Tries the shortest edges of a vertex. A vertex that has taken in another waits for the next pass.
static void collapse_vertex(Editor *editor, const Pass *pass, uint32_t vertex) {
  Surface *surface = editor->surface;
  const SurfaceVertex *own = &surface->vertices[vertex];
  uint32_t tried[COLLAPSE_TRIES];
  for (int try = 0; try < COLLAPSE_TRIES && own->kind != FIXED; try++) {
    float least = pass->plan.collapse_below * pass->plan.collapse_below;
    tried[try] = NO_INDEX;
    FOR_EACH_CORNER(corner, surface, vertex) {
      const uint32_t neighbor = corner_vertex(surface, corner, 1);
      const SurfaceVertex *other = &surface->vertices[neighbor];
      const float length = dot4(other->place - own->place, other->place - own->place);
      bool skip = length >= least || (other->sweep == pass->sweep + 1 && other->kind == own->kind);
      for (int k = 0; k < try; k++) skip |= tried[k] == neighbor;
      if (skip || (own->kind == ON_LINE && !surface_is_line(surface, vertex, neighbor))) continue;
      least = length;
      tried[try] = neighbor;
    }
    if (tried[try] == NO_INDEX) return;
    if (!collapse_edge(editor, vertex, tried[try])) continue;
    if (surface->vertices[tried[try]].kind == own->kind)
      surface->vertices[tried[try]].sweep = (uint8_t)(pass->sweep + 1);
    return;
  }
}

static bool is_wanted(const Pass *pass, uint32_t triangle) {
  const RegionPair pair = pass->surface->mesh->regions.items[triangle];
  return !pass->only_volumes || pass->volumes->wrong[pair.back] || pass->volumes->wrong[pair.front];
}

// Visits each vertex that the block owns, once.
static void sweep_vertices(Editor *editor, const Pass *pass, bool relaxes) {
  Surface *surface = editor->surface;
  const uint8_t sweep = (uint8_t)(pass->sweep + (relaxes ? 2 : 0));
  for (size_t at = pass->starts[editor->block]; at < pass->starts[editor->block + 1]; at++) {
    const uint32_t t = pass->triangles[at];
    for (int k = 0; k < 3 && surface->blocks[t] == editor->block && !surface->facets[t].removed;
         k++) {
      if (!is_wanted(pass, t)) break;
      const uint32_t vertex = surface->mesh->triangles.items[t].corners[k];
      if (surface->vertices[vertex].sweep >= sweep) continue;
      surface->vertices[vertex].sweep = sweep;
      if (!editor_owns(editor, vertex)) continue;
      if (relaxes) relax_vertex(editor, vertex);
      if (!relaxes) collapse_vertex(editor, pass, vertex);
    }
  }
}

static void sweep_triangles(Editor *editor, const Pass *pass, bool to_smooth) {
  const Surface *surface = editor->surface;
  for (size_t at = pass->starts[editor->block]; at < pass->starts[editor->block + 1]; at++) {
    const uint32_t t = pass->triangles[at];
    if (surface->blocks[t] != editor->block || surface->facets[t].removed) continue;
    const Triangle triangle = surface->mesh->triangles.items[t];
    if (!to_smooth && triangle_shape(surface, triangle) >= good_shape) continue;
    for (uint32_t k = 0; k < 3; k++) {
      // A smoothing flip is the same from both sides, so only one side tries it.
      if (to_smooth && triangle.corners[(k + 1) % 3] > triangle.corners[(k + 2) % 3]) continue;
      if (flip_edge(editor, 4 * t + k, to_smooth)) break;
    }
  }
}

static bool change_block(void *context, size_t block) {
  const Pass *pass = context;
  const size_t count = pass->starts[block + 1] - pass->starts[block];
  size_t unwanted = 0;
  while (unwanted < count && !is_wanted(pass, pass->triangles[pass->starts[block] + unwanted]))
    unwanted++;
  if (unwanted == count) return true;
  Float4 origin = {0};
  size_t rest = block;
  for (int k = 0; k < 3; rest /= pass->counts[k++]) {
    origin[k] = (float)(rest % pass->counts[k] * BLOCK_SIDE) - (float)pass->shifts[k];
  }
  Editor editor = {.surface = pass->surface,
                   .block = (uint32_t)block,
                   .low = origin + CLEARANCE,
                   .high = origin + (BLOCK_SIDE - CLEARANCE),
                   .longest_edge = 2 * pass->plan.collapse_below + pass->surface->greatest_step,
                   .volumes = pass->volumes,
                   .smoothing = pass->plan.smoothing};
  bool ok = grid_init(&editor.grid, pass->surface, origin, BLOCK_SIDE,
                      &pass->triangles[pass->starts[block]], count);
  if (ok) {
    if (pass->plan.collapse_below > 0) sweep_vertices(&editor, pass, false);
    if (pass->plan.collapse_below > 0) sweep_triangles(&editor, pass, false);
    if (pass->plan.relaxes && !pass->only_volumes) sweep_triangles(&editor, pass, true);
    if (pass->plan.relaxes) sweep_vertices(&editor, pass, true);
  }
  ok = ok && !editor.proof.out_of_memory && task_continues();
  grid_free(&editor.grid);
  proof_free(&editor.proof);
  return ok;
}

static bool run_pass(Surface *surface, const Volumes *volumes, int index) {
  Pass pass = {.surface = surface,
               .volumes = volumes,
               .plan = index < PLANNED_PASSES ? plans[index] : volume_plan,
               .only_volumes = index >= PLANNED_PASSES,
               .sweep = (uint8_t)(3 * index + 1)};
  if (index >= FINE_PASSES)
    pass.plan.collapse_below *= fmaxf(1, fminf(sqrtf(surface->tolerance), 1.6F));
  size_t blocks = 1;
  for (int k = 0; k < 3; k++) {
    pass.shifts[k] = 1 + index * (BLOCK_SIDE * 3 / 8) % BLOCK_SIDE;
    pass.counts[k] = (surface->shape[k] + (size_t)pass.shifts[k]) / BLOCK_SIDE + 1;
    blocks *= pass.counts[k];
  }
  pass.starts = memory_zeroed(blocks + 2, sizeof *pass.starts);
  if (pass.starts == NULL) return false;
  share_out(&pass);
  for (size_t block = 0; block < blocks; block++) pass.starts[block + 2] += pass.starts[block + 1];
  pass.triangles = memory_new(pass.starts[blocks + 1] + 1, sizeof *pass.triangles);
  if (pass.triangles != NULL) share_out(&pass);
  const bool ok = pass.triangles != NULL && parallel_for("remeshing", blocks, change_block, &pass);
  memory_free(pass.starts);
  memory_free(pass.triangles);
  return ok;
}

Mesh *remesh_segmentation(Segmentation *segmentation, double tolerance) {
  Mesh *mesh = mesh_of_surfels(segmentation);
  if (mesh == NULL) return NULL;
  const Partition *partition = segmentation->partition;
  Surface surface;
  bool ok = surface_init(&surface, mesh, partition->lattice.shape, &partition->geometry, tolerance);
  Volumes volumes = {0};
  ok = ok && volumes_init(&volumes, mesh, segmentation->count + (size_t)1);
  for (int pass = 0; ok && pass < PLANNED_PASSES + MAX_VOLUME_PASSES; pass++) {
    if (pass >= PLANNED_PASSES && !volumes.any_wrong) break;
    ok = run_pass(&surface, &volumes, pass);
    if (pass < PLANNED_PASSES) surface_compact(&surface);
    volumes_correct(&volumes, &surface);
  }
  volumes_free(&volumes);
  surface_free(&surface);
  if (!ok) {
    mesh_free(mesh);
    return NULL;
  }
  VECTOR_TRIM(&mesh->vertices);
  VECTOR_TRIM(&mesh->triangles);
  VECTOR_TRIM(&mesh->regions);
  return mesh;
}
