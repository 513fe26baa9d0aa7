#include "contours/reconstruct.h"

#include "base/error.h"
#include "base/parallel.h"
#include "base/task.h"
#include "contours/extrusion_limit.h"
#include "contours/subdivision.h"

// A section, and the slab above it.
typedef struct Storey {
  Plane plane;
  uint32_t first_vertex; // the global vertex of its first contour point
  SlabSolid solid;
  double *headroom[2]; // by region: towards the plane below, and the one above; NULL if no slab
} Storey;

typedef struct Building {
  const Stack *stack;
  Reconstruction *job;
  Strata *strata;
  Ruler ruler;
  Storey *storeys;
  size_t count;
} Building;

bool fail_at_plane(const Stack *stack, size_t section) {
  if (!task_continues()) return false;
  return FAIL("%s, plane at %.10g: %s", stack->name[0] != '\0' ? stack->name : "contours",
              stack->sections.items[section].height, error_message());
}

static bool triangulate_plane(void *context, size_t k) {
  Building *building = context;
  return plane_triangulate(&building->storeys[k].plane, &building->stack->sections.items[k],
                           &building->ruler) ||
         fail_at_plane(building->stack, k);
}

static bool repair_slab(const SlabMesh *slab, Storey *lower, uint8_t *layers) {
  bool *partnered[2];
  bool going = true;
  for (int side = LOWER; side <= UPPER; side++) {
    const size_t regions = slab->planes[side]->region_count + 1;
    partnered[side] = memory_zeroed(regions, sizeof(bool));
    lower[side].headroom[!side] = memory_zeroed(regions, sizeof(double));
    going = going && partnered[side] != NULL && lower[side].headroom[!side] != NULL;
  }
  going = going && slab_choose_layers(slab, layers, partnered);
  for (int side = LOWER; side <= UPPER; side++) {
    going =
        going && slab_headroom(slab, layers, side, partnered[side], lower[side].headroom[!side]);
    memory_free(partnered[side]);
  }
  return going;
}

static bool build_slab(void *context, size_t k) {
  Building *building = context;
  Storey *lower = &building->storeys[k];
  if (lower[0].plane.region_count == 0 || lower[1].plane.region_count == 0) return true;
  SlabMesh slab = {.planes = {&lower[0].plane, &lower[1].plane}, .ruler = &building->ruler};
  uint8_t *layers = slab_triangulate(&slab) ? memory_zeroed(slab.tetrahedra.count + 1, 1) : NULL;
  const ReconstructionStep step = building->job->last_step;
  for (size_t t = 0; layers != NULL && step < STEP_REPAIR && t < slab.tetrahedra.count; t++) {
    layers[t] = step == STEP_REMOVAL && slab.tetrahedra.items[t].external ? 0 : ALL_LAYERS;
  }
  const bool done = layers != NULL && (step < STEP_REPAIR || repair_slab(&slab, lower, layers)) &&
                    slab_subdivide(&slab, layers, &lower->solid);
  memory_free(layers);
  VECTOR_FREE(&slab.tetrahedra);
  return done || fail_at_plane(building->stack, k);
}

static bool add_vertex(Building *building, PlanePoint place, double height) {
  uint32_t vertex = 0;
  return strata_add_vertex(building->strata, stack_place(building->stack, place, height), &vertex);
}

static uint32_t vertex_of(const Storey *storey, uint32_t site) {
  return storey->first_vertex + site - FRAME_SITES;
}

static bool add_contour_points(Building *building, Storey *storey) {
  storey->first_vertex = (uint32_t)building->strata->points.count;
  for (size_t site = FRAME_SITES; site < storey->plane.points.count; site++) {
    const ContourPoint *point = &storey->plane.points.items[site];
    building->job->added_points += point->added;
    if (!add_vertex(building, point->place, storey->plane.height)) return false;
  }
  return true;
}

static bool add_curves(Building *building, const Storey *storey) {
  const ContourPoint *points = storey->plane.points.items;
  const bool subdivided = building->job->last_step > STEP_CONTOURS;
  for (uint32_t site = FRAME_SITES; site < storey->plane.points.count; site++) {
    if (points[site].added && !subdivided) continue;
    uint32_t next = points[site].next;
    while (points[next].added && !subdivided) next = points[next].next;
    const uint32_t ends[2] = {vertex_of(storey, site), vertex_of(storey, next)};
    if (!strata_add_simplex(building->strata, 1, ends)) return false;
  }
  return true;
}

static bool add_slab(Building *building, Storey *lower) {
  Strata *strata = building->strata;
  const uint32_t upper = (uint32_t)lower[0].plane.points.count;
  const uint32_t sites = upper + (uint32_t)lower[1].plane.points.count;
  const uint32_t first_new = (uint32_t)strata->points.count;
  const double bottom = lower[0].plane.height;
  for (size_t k = sites; k < lower->solid.points.count; k++) {
    const SlabPoint point = lower->solid.points.items[k];
    if (!add_vertex(building, point.place,
                    bottom + point.level * (lower[1].plane.height - bottom))) {
      return false;
    }
  }
  const size_t first = strata->simplices[3].count;
  for (size_t f = 0; f < lower->solid.shards.count; f++) {
    uint32_t vertices[4];
    for (int k = 0; k < 4; k++) {
      const uint32_t corner = lower->solid.shards.items[f].corners[k];
      vertices[k] = corner >= sites   ? first_new + corner - sites
                    : corner >= upper ? vertex_of(&lower[1], corner - upper)
                                      : vertex_of(&lower[0], corner);
    }
    if (!strata_add_simplex(strata, 3, vertices)) return false;
  }
  slab_solid_free(&lower->solid);
  return task_continues() && strata_glue_from(strata, 3, first);
}

// To the next plane on that side; at the ends of the stack, the thickness of a slice.
static double spacing_at(const Building *building, size_t k, int side) {
  const Section *sections = building->stack->sections.items;
  if (k == (side == LOWER ? 0 : building->count - 1)) {
    if (building->stack->thickness > 0 || building->count == 1) return building->stack->thickness;
    side = !side;
  }
  return fabs(sections[side == LOWER ? k - 1 : k + 1].height - sections[k].height);
}

static double headroom_of(const Storey *storey, int side, uint32_t region) {
  return storey->headroom[side] != NULL ? storey->headroom[side][region] : 0.5;
}

static bool is_lone(const Storey *storey, uint32_t region) {
  return headroom_of(storey, LOWER, region) > 0 && headroom_of(storey, UPPER, region) > 0;
}

// How far a region is extruded to one side.
static double cap_height(const Building *building, size_t k, int side, uint32_t region) {
  const Storey *storey = &building->storeys[k];
  const double wanted = building->job->cap ? 0.5 : is_lone(storey, region) ? 0.25 : 0;
  return fmin(wanted, headroom_of(storey, side, region)) * spacing_at(building, k, side);
}

// The order of the sites settles each side's diagonal, so neighbouring prisms agree.
static bool add_prism(Strata *strata, const Storey *storey, uint32_t triangle, int side,
                      const uint32_t *copies) {
  uint32_t sites[3];
  for (uint32_t k = 0; k < 3; k++) sites[k] = edge_from(&storey->plane.delaunay, 3 * triangle + k);
  uint32_t base[3];
  for (int k = 0; k < 3; k++) base[k] = vertex_of(storey, sites[k]);
  for (int step = 0; step < 3; step++) {
    int k = 0;
    while (k < 2 && (sites[k] > sites[(k + 1) % 3]) + (sites[k] > sites[(k + 2) % 3]) != step) k++;
    const uint32_t vertices[4] = {base[!side], base[side], base[2], copies[sites[k]]};
    if (!strata_add_simplex(strata, 3, vertices)) return false;
    base[k] = copies[sites[k]];
  }
  return true;
}

static bool add_caps(Building *building, size_t k, int side) {
  const Storey *storey = &building->storeys[k];
  const Plane *plane = &storey->plane;
  uint32_t *copies = memory_zeroed(plane->points.count, sizeof *copies);
  bool going = copies != NULL;
  for (uint32_t site = FRAME_SITES; going && site < plane->points.count; site++) {
    const ContourPoint *point = &plane->points.items[site];
    const double height = cap_height(building, k, side, point->region);
    if (height == 0) continue;
    copies[site] = (uint32_t)building->strata->points.count;
    going = add_vertex(building, point->place, plane->height + (side == LOWER ? -height : height));
  }
  for (uint32_t t = 0; going && t < plane_triangles(plane); t++) {
    if (plane->regions[t] == 0 || copies[edge_from(&plane->delaunay, 3 * t)] == 0) continue;
    going = add_prism(building->strata, storey, t, side, copies);
  }
  memory_free(copies);
  return going;
}

static bool add_sheets(Building *building, const Storey *storey) {
  const Plane *plane = &storey->plane;
  for (uint32_t t = 0; t < plane_triangles(plane); t++) {
    if (plane->regions[t] == 0) continue;
    uint32_t vertices[3];
    for (uint32_t k = 0; k < 3; k++) {
      vertices[k] = vertex_of(storey, edge_from(&plane->delaunay, 3 * t + k));
    }
    if (!strata_add_simplex(building->strata, 2, vertices)) return false;
  }
  return strata_glue_from(building->strata, 2, 0);
}

static bool glue_slabs(Building *building) {
  for (size_t k = 0; k < building->count; k++) {
    const Storey *storey = &building->storeys[k];
    for (uint32_t region = 1; region <= storey->plane.region_count; region++) {
      building->job->lone_regions += is_lone(storey, region);
    }
    if (spacing_at(building, k, LOWER) == 0) return add_sheets(building, storey);
    if (!add_caps(building, k, LOWER) || !add_caps(building, k, UPPER)) return false;
  }
  return strata_glue_from(building->strata, 3, 0);
}

static bool build(Building *building) {
  const ReconstructionStep step = building->job->last_step;
  if (!parallel_for("triangulating planes", building->count, triangulate_plane, building)) {
    return false;
  }
  for (size_t k = 0; k < building->count; k++) {
    if (!add_contour_points(building, &building->storeys[k])) return false;
    if (step <= STEP_DELAUNAY && !add_curves(building, &building->storeys[k])) return false;
  }
  if (!strata_glue_from(building->strata, 1, 0)) return false;
  if (step == STEP_CONTOURS) return true;
  if (!parallel_for("filling slabs", building->count - 1, build_slab, building)) return false;
  for (size_t k = 0; k + 1 < building->count; k++) {
    if (!add_slab(building, &building->storeys[k])) return false;
  }
  return step < STEP_GLUING || glue_slabs(building);
}

bool reconstruct(const Stack *stack, Reconstruction *job, Strata *strata) {
  if (stack->sections.count == 0) return FAIL("there are no contours to reconstruct");
  Building building = {.stack = stack,
                       .job = job,
                       .strata = strata,
                       .ruler = ruler_of_stack(stack),
                       .storeys = memory_zeroed(stack->sections.count, sizeof(Storey)),
                       .count = stack->sections.count};
  if (building.storeys == NULL) return false;
  const bool done = build(&building);
  for (size_t k = 0; k < building.count; k++) {
    plane_free(&building.storeys[k].plane);
    slab_solid_free(&building.storeys[k].solid);
    memory_free(building.storeys[k].headroom[LOWER]);
    memory_free(building.storeys[k].headroom[UPPER]);
  }
  memory_free(building.storeys);
  return done;
}
