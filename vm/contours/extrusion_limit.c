#include "contours/extrusion_limit.h"

#include "base/task.h"

// Short of the middle, where a cap from the other plane could end too.
static const double greatest_limit = 0.45;

typedef struct Box {
  double low[2], high[2];
} Box;

typedef struct Surroundings {
  Box box;
  double margin; // no other region of the plane is nearer
} Surroundings;

static const Box empty_box = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};

static void box_add(Box *box, PlanePoint point) {
  for (int axis = 0; axis < 2; axis++) {
    box->low[axis] = fmin(box->low[axis], point.at[axis]);
    box->high[axis] = fmax(box->high[axis], point.at[axis]);
  }
}

static bool boxes_meet(const Box *a, const Box *b) {
  return a->low[0] <= b->high[0] && b->low[0] <= a->high[0] && a->low[1] <= b->high[1] &&
         b->low[1] <= a->high[1];
}

// Finds each region's box and margin. A path to another region must cross the ring of triangles
// that have only some corners in this one, so their altitudes bound the margin.
static void find_surroundings(const SlabMesh *slab, const TriangulatedPlane *plane,
                              Surroundings *regions) {
  const Delaunay *delaunay = &plane->delaunay;
  for (uint32_t r = 0; r <= plane->region_count; r++)
    regions[r] = (Surroundings){empty_box, INFINITY};
  for (uint32_t edge = 3 * BACK_TRIANGLES; edge < delaunay->edges.count; edge++) {
    const uint32_t ends[3] = {edge_from(delaunay, edge), edge_to(delaunay, edge),
                              edge_facing(delaunay, edge)};
    const ContourPoint *point = &plane->points.items[ends[0]];
    box_add(&regions[point->region].box, point->place);
    const VoronoiSite *sites = delaunay->sites.items;
    const double altitude = (double)site_turn(sites[ends[0]], sites[ends[1]], sites[ends[2]]) /
                            site_distance(sites[ends[0]], sites[ends[1]]) * slab->scale->unit;
    const uint32_t facing = plane->points.items[ends[2]].region;
    const uint32_t other = plane->points.items[ends[1]].region;
    if (facing == point->region || facing == other) continue;
    regions[facing].margin = fmin(regions[facing].margin, altitude);
    if (other == point->region) regions[other].margin = fmin(regions[other].margin, altitude);
  }
}

// At a share s of the height, a tetrahedron reaches at most s times its longest span sideways from
// its trace. The cap stays below the share at which that could use up the margin.
static double limit_of(const SlabMesh *slab, const uint8_t *layers, int side,
                       const Surroundings *region) {
  double limit = greatest_limit;
  for (size_t t = 0; t < slab->tetrahedra.count; t++) {
    if ((layers[t] >> side & 1) == 0) continue;
    Box box = empty_box;
    const Tetrahedron *tetrahedron = &slab->tetrahedra.items[t];
    for (int k = 0; k < 4; k++) box_add(&box, slab_point(slab, tetrahedron->corners[k])->place);
    if (!boxes_meet(&box, &region->box)) continue;
    double spans[2];
    slab_spans(slab, tetrahedron, spans);
    limit = fmin(limit, 0.9 * region->margin / spans[1]);
  }
  return limit;
}

bool slab_extrusion_limits(const SlabMesh *slab, const uint8_t *layers, int side,
                           const bool *partnered, double *limits) {
  const TriangulatedPlane *plane = slab->planes[side];
  Surroundings *regions = memory_new(plane->region_count + 1, sizeof *regions);
  bool going = regions != NULL;
  if (going) find_surroundings(slab, plane, regions);
  for (uint32_t r = 1; going && r <= plane->region_count; r++) {
    limits[r] = partnered[r] ? 0 : limit_of(slab, layers, side, &regions[r]);
    going = task_continues();
  }
  memory_free(regions);
  return going;
}
