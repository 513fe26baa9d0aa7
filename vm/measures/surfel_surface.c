#include "measures/surfel_surface.h"

#include "base/task.h"
#include "partition/patch.h"

// The axes are those of measures/surfel_normals.h. A wall is named by the voxel on its high side.
typedef struct Voxel {
  int64_t at[3];
} Voxel;

typedef struct Node {
  Voxel voxel;
  Surfel surfel;
  uint8_t distance; // in links, from the surfels that are measured
  bool is_wall;
  uint32_t links[4];
} Node;

typedef struct Graph {
  const Segmentation *segmentation;
  int64_t shape[3];
  Site strides[3], first_site;
  VECTOR(Node) nodes;
  IndexMap places; // by three times the site, plus the axis: the place of the node, from 1
  bool failed;     // to fetch a voxel
} Graph;

static Voxel moved(Voxel voxel, int axis, int steps) {
  voxel.at[axis] += steps;
  return voxel;
}

static Site voxel_site(const Graph *graph, Voxel voxel) {
  Site site = graph->first_site;
  for (int axis = 0; axis < 3; axis++) site += (Site)voxel.at[axis] * graph->strides[axis];
  return site;
}

static RegionId region_at(Graph *graph, Voxel voxel) {
  for (int axis = 0; axis < 3; axis++) {
    if (voxel.at[axis] < 0 || voxel.at[axis] >= graph->shape[axis]) return OUTSIDE;
  }
  RegionId piece = OUTSIDE;
  if (graph->failed ||
      !partition_fetch_region(graph->segmentation->partition, voxel_site(graph, voxel), &piece)) {
    graph->failed = true;
    return OUTSIDE;
  }
  return graph->segmentation->owners[piece];
}

static bool is_wall(Graph *graph, Voxel voxel, int axis) {
  return region_at(graph, voxel) != region_at(graph, moved(voxel, axis, -1));
}

// Whether a wall goes on straight for CREASE_RUN surfels, in one direction.
static bool goes_on(Graph *graph, Voxel voxel, int axis, int towards, int step) {
  for (int k = 1; k < CREASE_RUN; k++) {
    if (!is_wall(graph, moved(voxel, towards, k * step), axis)) return false;
  }
  return true;
}

// Finds the place of a surfel's node, which is added if it is new.
static bool find_node(Graph *graph, Voxel voxel, int axis, int distance, uint32_t *place) {
  uint64_t *slot = index_map_slot(&graph->places, 3 * voxel_site(graph, voxel) + (uint64_t)axis);
  if (slot == NULL) return false;
  if (*slot == 0) {
    const RegionId low = region_at(graph, moved(voxel, axis, -1));
    const RegionId high = region_at(graph, voxel);
    const uint32_t own = (uint32_t)graph->nodes.count;
    const Node node = {voxel,
                       surfel_across(axis, low >= high),
                       (uint8_t)distance,
                       low != high,
                       {own, own, own, own}};
    if (!VECTOR_PUSH(&graph->nodes, node)) return false;
    *slot = graph->nodes.count;
  }
  *place = (uint32_t)(*slot - 1);
  return true;
}

// Looks across the linel at one end of a node's surfel.
static bool link_node(Graph *graph, size_t place, int towards, bool high) {
  const Node node = graph->nodes.items[place];
  const int axis = surfel_axis(node.surfel);
  const int step = high ? 1 : -1;
  const int slot = link_slot(axis, towards, high);
  const Voxel ahead = moved(node.voxel, towards, step);
  const Voxel above = high ? ahead : node.voxel;
  const Voxel below = moved(above, axis, -1);
  if (above.at[axis] % graph->shape[axis] == 0 || above.at[towards] % graph->shape[towards] == 0)
    return true; // on the border
  const bool straight = is_wall(graph, ahead, axis);
  const bool up = is_wall(graph, above, towards);
  if (straight + up + is_wall(graph, below, towards) != 1) return true;
  const Voxel other = straight ? ahead : up ? above : below;
  if (!straight && goes_on(graph, node.voxel, axis, towards, -step) &&
      goes_on(graph, other, towards, axis, up ? 1 : -1)) {
    graph->nodes.items[place].surfel |= surfel_crease(slot, up);
    return true;
  }
  uint32_t link = 0;
  if (!find_node(graph, other, straight ? axis : towards, node.distance + 1, &link)) return false;
  graph->nodes.items[place].links[slot] = link;
  return true;
}

// The first nodes are the surfels of `keys`. The others are those on which their measures depend.
static bool build_graph(Graph *graph, const IndexList *keys) {
  const Lattice *lattice = &graph->segmentation->partition->lattice;
  const bool flat = lattice->dimension == 2;
  for (size_t k = 0; k < keys->count; k++) {
    int64_t at[IMAGE_MAX_DIMENSION];
    lattice_position(lattice, keys->items[k] / 3, at);
    const Voxel voxel = flat ? (Voxel){{at[0], 0, at[1]}} : (Voxel){{at[0], at[1], at[2]}};
    uint32_t place = 0;
    if (!task_continues() || !find_node(graph, voxel, (int)(keys->items[k] % 3) << flat, 0, &place))
      return false;
  }
  for (size_t place = 0; place < graph->nodes.count && !graph->failed; place++) {
    const Node node = graph->nodes.items[place];
    for (int slot = 0; node.is_wall && node.distance <= ROUNDS && slot < 4; slot++) {
      if (!link_node(graph, place, (surfel_axis(node.surfel) + 1 + slot / 2) % 3, slot % 2 == 1))
        return false;
    }
    if (!task_continues()) return false;
  }
  return !graph->failed;
}

// `sums` has room for three for each node, and `surfels` for two: the second half takes excesses.
static SurfaceSums sum_surface(const Graph *graph, const VoxelShape *shape, size_t measured,
                               SurfelSum *sums, Vector4 *normals, Surfel *surfels) {
  const size_t count = graph->nodes.count;
  const Node *nodes = graph->nodes.items;
  int32_t *excesses = (int32_t *)surfels + count;
  for (size_t k = 0; k < count; k++) sums[k] = surfel_sum(nodes[k].surfel);
  for (size_t round = 1; round <= ROUNDS; round++) {
    const SurfelSum *before = sums + count * round_buffer(round - 1);
    SurfelSum *after = sums + count * round_buffer(round);
    for (size_t k = 0; k < count; k++) after[k] = linked_sum(before, k, nodes[k].links);
  }
  const SurfelSum *early = sums + count * round_buffer(EARLY_ROUNDS);
  const SurfelSum *late = sums + count * round_buffer(ROUNDS);
  for (size_t k = 0; k < count; k++) surfels[k] = nodes[k].surfel;
  surfel_normals(shape, count, surfels, early, late, normals, excesses);
  SurfaceSums total = {0};
  for (size_t k = 0; k < measured; k++)
    add_surfel(&total, shape, nodes[k].surfel, excesses[k], normals, SIZE_MAX, k, nodes[k].links);
  return total;
}

bool surfels_surface(const Segmentation *segmentation, const IndexList *keys,
                     SurfaceMeasures *measures) {
  Partition *partition = segmentation->partition;
  const Lattice *lattice = &partition->lattice;
  VoxelShape shape;
  *measures = (SurfaceMeasures){0};
  if (!voxel_shape_init(&shape, partition) || !partition_settle(partition)) return false;
  if (keys->count == 0) return true;
  Graph graph = {.segmentation = segmentation, .shape = {1, 1, 1}};
  uint64_t across[3] = {0};
  for (size_t k = 0; k < keys->count; k++) across[keys->items[k] % 3]++;
  double area = 0;
  for (int axis = 0; axis < lattice->dimension; axis++) {
    const int own = lattice->dimension == 2 ? 2 * axis : axis;
    graph.shape[own] = (int64_t)lattice->shape[axis];
    graph.strides[own] = lattice->stride[axis];
    graph.first_site += lattice->stride[axis];
    area += (double)across[axis] * surfel_area(partition, axis);
  }
  SurfelSum *sums =
      build_graph(&graph, keys) ? memory_new(graph.nodes.count, 3 * sizeof *sums) : NULL;
  Vector4 *normals = sums != NULL ? memory_new(graph.nodes.count, sizeof *normals) : NULL;
  Surfel *surfels = normals != NULL ? memory_new(graph.nodes.count, 2 * sizeof *surfels) : NULL;
  const bool ok = surfels != NULL;
  if (ok) {
    *measures = surface_measures(
        &shape, sum_surface(&graph, &shape, keys->count, sums, normals, surfels), area);
  }
  memory_free(surfels);
  memory_free(normals);
  memory_free(sums);
  VECTOR_FREE(&graph.nodes);
  index_map_free(&graph.places);
  return ok;
}
