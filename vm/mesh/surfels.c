#include "mesh/surfels.h"

#include "base/error.h"
#include "base/index_map.h"
#include "base/task.h"
#include "image/axes.h"
#include "mesh/sheets.h"
#include "regions/region.h"
#include "regions/region_runs.h"

// The side of a voxel that faces up or down an axis.
typedef struct Surfel {
  Site voxel;
  unsigned axis, up;
  RegionPair regions;
} Surfel;

typedef struct Builder {
  Segmentation *segmentation;
  const Lattice *lattice;
  Mesh *mesh;
  RegionId region; // OUTSIDE for the mesh of all regions
  double shift;
  Sheets *sheets;     // by window
  IndexMap pointels;  // to one more than the first vertex there, times 256, plus the window
  IndexMap midpoints; // from an edge of a voxel to one more than its vertex
} Builder;

// A corner of a surfel.
typedef struct Corner {
  unsigned of_voxel; // a bit for each axis
  unsigned window;
  uint32_t vertex;
} Corner;

static inline bool check_mesh_limit(uint64_t count, const char *noun) {
  return count < UINT32_MAX || FAIL("a mesh holds at most %u %s", UINT32_MAX - 1, noun);
}

static bool add_vertex(Builder *builder, Site voxel, const double *offset) {
  if (!check_mesh_limit(builder->mesh->vertices.count + 1, "vertices")) return false;
  int64_t position[IMAGE_MAX_DIMENSION];
  lattice_position(builder->lattice, voxel, position);
  Point point;
  for (int k = 0; k < 3; k++) point.at[k] = (double)position[k] + offset[k];
  return VECTOR_PUSH(&builder->mesh->vertices, point);
}

static bool add_triangle(Builder *builder, Surfel surfel, uint32_t a, uint32_t b, uint32_t c) {
  Mesh *mesh = builder->mesh;
  if (!check_mesh_limit(mesh->triangles.count + 1, "triangles")) return false;
  return VECTOR_PUSH(&mesh->triangles, (Triangle){{a, b, c}}) &&
         (builder->region != OUTSIDE || VECTOR_PUSH(&mesh->regions, surfel.regions));
}

// Which of the eight voxels at a pointel are in the region, as in sheets.h. The mesh of all regions
// wants one vertex at each pointel, so it gets a window with one sheet.
static unsigned window_at(const Builder *builder, Site pointel) {
  if (builder->region == OUTSIDE) return 1;
  unsigned window = 0;
  for (unsigned v = 0; v < 8; v++) {
    const Site voxel = pointel - lattice_corner(builder->lattice, v ^ 7);
    window |= (unsigned)(segmentation_region(builder->segmentation, voxel) == builder->region) << v;
  }
  return window;
}

static bool find_corner(Builder *builder, Surfel surfel, Corner *corner) {
  const Site pointel = surfel.voxel + lattice_corner(builder->lattice, corner->of_voxel);
  uint64_t *known = index_map_slot(&builder->pointels, pointel);
  if (known == NULL) return false;
  if (*known == 0) {
    const unsigned window = window_at(builder, pointel);
    const Sheets *sheets = &builder->sheets[window];
    *known = (builder->mesh->vertices.count + 1) << 8 | window;
    for (int sheet = 0; sheet < sheets->count; sheet++) {
      double offset[3];
      for (int k = 0; k < 3; k++) offset[k] = builder->shift * sheets->away[sheet][k] - 0.5;
      if (!add_vertex(builder, pointel, offset)) return false;
    }
  }
  corner->window = *known & 255;
  corner->vertex = (uint32_t)(*known >> 8) - 1 +
                   builder->sheets[corner->window].of_surfel[corner->of_voxel ^ 7][surfel.axis];
  return true;
}

// Whether the voxel meets another of the region only along the edge between two corners.
static bool is_pinched(Surfel surfel, Corner from, Corner to) {
  const unsigned own = from.of_voxel ^ 7;
  const unsigned across = 7 ^ from.of_voxel ^ to.of_voxel;
  const unsigned beside = own ^ across ^ 1U << surfel.axis;
  return (from.window >> (own ^ across) & 1) != 0 && (from.window >> beside & 1) == 0;
}

// Finds or adds the vertex at the middle of a pinched edge, moved into the voxel. The two voxels at
// that edge may share the vertices at both its ends, so only the midpoints keep them apart.
static bool find_midpoint(Builder *builder, Site voxel, Corner from, Corner to, uint32_t *vertex) {
  const unsigned along = from.of_voxel ^ to.of_voxel;
  const unsigned low = from.of_voxel & to.of_voxel;
  uint64_t *known = index_map_slot(&builder->midpoints, voxel << 6 | along << 3 | low);
  if (known == NULL) return false;
  if (*known == 0) {
    double offset[3] = {0};
    for (unsigned k = 0; k < 3; k++) {
      if (along != 1U << k) offset[k] = ((low >> k & 1) != 0 ? 1 : -1) * (0.5 - builder->shift);
    }
    if (!add_vertex(builder, voxel, offset)) return false;
    *known = builder->mesh->vertices.count;
  }
  *vertex = (uint32_t)(*known - 1);
  return true;
}

static bool add_polygon(Builder *builder, Surfel surfel, const uint32_t *ring, int count) {
  if (count == 4) {
    return add_triangle(builder, surfel, ring[0], ring[1], ring[2]) &&
           add_triangle(builder, surfel, ring[0], ring[2], ring[3]);
  }
  double offset[3] = {0};
  offset[surfel.axis] = surfel.up - 0.5;
  const uint32_t centre = (uint32_t)builder->mesh->vertices.count;
  bool ok = add_vertex(builder, surfel.voxel, offset);
  for (int k = 0; ok && k < count; k++) {
    ok = add_triangle(builder, surfel, centre, ring[k], ring[(k + 1) % count]);
  }
  return ok;
}

static bool add_surfel(Builder *builder, Surfel surfel) {
  const unsigned first = 1U << (surfel.axis + 2 - surfel.up) % 3;
  const unsigned second = 1U << (surfel.axis + 1 + surfel.up) % 3;
  const unsigned anticlockwise[] = {0, first, first | second, second};
  Corner corners[4];
  for (int k = 0; k < 4; k++) {
    corners[k] = (Corner){.of_voxel = anticlockwise[k] | surfel.up << surfel.axis};
    if (!find_corner(builder, surfel, &corners[k])) return false;
  }
  uint32_t ring[8];
  int count = 0;
  for (int k = 0; k < 4; k++) {
    const Corner next = corners[(k + 1) % 4];
    ring[count++] = corners[k].vertex;
    if (builder->region == OUTSIDE || !is_pinched(surfel, corners[k], next)) continue;
    if (!find_midpoint(builder, surfel.voxel, corners[k], next, &ring[count++])) return false;
  }
  return add_polygon(builder, surfel, ring, count);
}

// Adds the surfels on one side of the voxels from surfel.voxel to just before `end`. It advances by
// the runs of the voxels that face them.
static bool add_side(Builder *builder, Surfel surfel, Site end) {
  const Partition *partition = builder->segmentation->partition;
  const Site stride = builder->lattice->stride[surfel.axis];
  const Site step = surfel.up != 0 ? stride : -stride;
  while (surfel.voxel < end) {
    const Site stop = partition_run_end(partition, surfel.voxel + step, end + step) - step;
    const RegionId front = segmentation_region(builder->segmentation, surfel.voxel + step);
    const bool wanted =
        builder->region == OUTSIDE ? front < surfel.regions.back : front != surfel.regions.back;
    surfel.regions.front = front;
    for (; wanted && surfel.voxel < stop; surfel.voxel++) {
      if (!add_surfel(builder, surfel)) return false;
    }
    surfel.voxel = stop;
  }
  return true;
}

static bool add_run(Builder *builder, Site first, Site end) {
  const RegionPair regions = {.back = segmentation_region(builder->segmentation, first)};
  bool ok = add_side(builder, (Surfel){first, 0, 0, regions}, first + 1) &&
            add_side(builder, (Surfel){end - 1, 0, 1, regions}, end);
  for (unsigned side = 2; ok && side < 6; side++) {
    ok = add_side(builder, (Surfel){first, side / 2, side % 2, regions}, end);
  }
  return ok && task_continues();
}

static bool add_runs(Builder *builder) {
  Partition *partition = builder->segmentation->partition;
  SliceRange slices;
  bool ok = region_surroundings(builder->segmentation, builder->region, &slices) &&
            partition_fetch(partition, slices);
  if (ok && builder->region == OUTSIDE) {
    for (RunCursor at = runs_start(&partition->block); ok && runs_next(&at);) {
      if (at.run.region != OUTSIDE) ok = add_run(builder, at.run.site, at.run.site + at.run.length);
    }
    return ok;
  }
  Spans runs = {0};
  ok = ok && region_runs(builder->segmentation, builder->region, &runs);
  for (size_t k = 0; ok && k < runs.count; k++)
    ok = add_run(builder, runs.items[k].first, runs.items[k].end);
  VECTOR_FREE(&runs);
  return ok;
}

static bool add_labels(Mesh *mesh, Segmentation *segmentation) {
  const size_t count = (size_t)segmentation->count + 1;
  mesh->labels = image_new(1, &count, segmentation->partition->labels->type);
  if (mesh->labels == NULL) return false;
  image_set(mesh->labels, OUTSIDE, 0);
  for (RegionId id = 1; id < count; id++) {
    RegionId piece = 0;
    if (!region_main_piece(segmentation, id, &piece)) return false;
    image_set(mesh->labels, id, image_get(segmentation->partition->labels, piece));
  }
  return true;
}

static Mesh *build(Segmentation *segmentation, RegionId region, double gap) {
  const Partition *partition = segmentation->partition;
  if (partition->lattice.dimension != 3) {
    error_set("a mesh needs the map of a 3D image, and this image is %dD%s",
              partition->lattice.dimension,
              partition->lattice.dimension > 3 ? MORE_AXES_ADVICE : "");
    return NULL;
  }
  const bool takes_all = region == OUTSIDE && segmentation->finest == NULL;
  if (takes_all && !check_mesh_limit(2 * partition->surfels, "triangles")) return NULL;
  Builder builder = {.segmentation = segmentation,
                     .lattice = &partition->lattice,
                     .mesh = mesh_new(),
                     .region = region,
                     .shift = gap / 2,
                     .sheets = memory_new(256, sizeof(Sheets))};
  bool ok = builder.mesh != NULL && builder.sheets != NULL;
  for (unsigned window = 0; ok && window < 256; window++) {
    builder.sheets[window] = sheets_of_window(window);
  }
  ok = ok && add_runs(&builder) && (region != OUTSIDE || add_labels(builder.mesh, segmentation));
  memory_free(builder.sheets);
  index_map_free(&builder.pointels);
  index_map_free(&builder.midpoints);
  if (!ok) {
    mesh_free(builder.mesh);
    return NULL;
  }
  return builder.mesh;
}

static Mesh *placed(Mesh *mesh, const Segmentation *segmentation) {
  if (mesh != NULL) mesh_place(mesh, &segmentation->partition->geometry);
  return mesh;
}

bool check_region_has_mesh(RegionId region) {
  return region != OUTSIDE ||
         FAIL("the outside is unbounded, so it has no mesh; the mesh of the map holds its faces");
}

Mesh *mesh_of_region(Segmentation *segmentation, RegionId region, double gap) {
  if (!check_region_has_mesh(region)) return NULL;
  return placed(build(segmentation, region, gap), segmentation);
}

Mesh *mesh_of_surfels(Segmentation *segmentation) {
  return build(segmentation, OUTSIDE, 0);
}

Mesh *mesh_of_segmentation(Segmentation *segmentation) {
  return placed(mesh_of_surfels(segmentation), segmentation);
}
