// The mesh of a map while it is remeshed. It starts as two triangles for each surfel, and stays in
// voxel coordinates. A *place* is a position in physical lengths, which distances and angles use.
#pragma once

#include "mesh/mesh.h"

// Three coordinates and a zero, or one number for each of four planes.
typedef float Float4 __attribute__((vector_size(16), aligned(4)));
typedef int32_t Mask4 __attribute__((vector_size(16), aligned(4)));

#define NO_INDEX UINT32_MAX

static inline float dot4(Float4 a, Float4 b) {
  const Float4 product = a * b;
  return product[0] + product[1] + product[2];
}

static inline Float4 cross4(Float4 a, Float4 b) {
  return (Float4){a[1], a[2], a[0], 0} * (Float4){b[2], b[0], b[1], 0} -
         (Float4){a[2], a[0], a[1], 0} * (Float4){b[1], b[2], b[0], 0};
}

static inline Float4 select4(Mask4 mask, Float4 a, Float4 b) {
  return (Float4)((mask & (Mask4)a) | (~mask & (Mask4)b));
}

static inline Float4 min4(Float4 a, Float4 b) {
  return select4(a < b, a, b);
}

static inline Float4 max4(Float4 a, Float4 b) {
  return select4(a > b, a, b);
}

static inline bool any4(Mask4 mask) {
  uint64_t halves[2];
  memcpy(halves, &mask, sizeof halves);
  return (halves[0] | halves[1]) != 0;
}

static inline Float4 point_float4(Point point) {
  return (Float4){(float)point.at[0], (float)point.at[1], (float)point.at[2], 0};
}

// A *line* is a junction of three or four faces, or an edge of the image's box. A vertex is fixed
// where lines meet or end, and where separate sheets touch.
typedef enum VertexKind { ON_FACE, ON_LINE, FIXED } VertexKind;

typedef struct SurfaceVertex {
  Float4 place;
  uint32_t first_corner; // of a list through Facet.next_corners; corner k of triangle t is 4t + k
  uint8_t kind;
  uint8_t borders; // bit k: it lies on the image's border across axis k, and stays there
  bool pinched;    // some region touches itself here: see fans.h
  uint8_t sweep;   // the last one that visited it
} SurfaceVertex;

// What is kept of a triangle beside its corners and regions.
typedef struct Facet {
  uint32_t next_corners[3];
  uint32_t first_slot; // of a list through Surfel.next_slots; slot k of surfel s is 4s + k
  uint32_t entry;      // in the grid of its block
  float excess;        // its share of the volume, in voxels, that the back region has gained
  bool removed;
  bool replaced; // by the change that is being tried
} Facet;

enum { SURFEL_SLOTS = 4 };

// Each point of a surfel is within the tolerance of one of its *supports*, which are triangles
// between the same two regions.
typedef struct Surfel {
  float centre[3];
  uint32_t axis;
  uint32_t supports[SURFEL_SLOTS]; // NO_INDEX in a free slot
  uint32_t next_slots[SURFEL_SLOTS];
} Surfel;

typedef struct Surface {
  Mesh *mesh;
  SurfaceVertex *vertices;
  Facet *facets;
  Surfel *surfels;
  size_t surfel_count;
  uint32_t *blocks; // by triangle: the block that may change it, or NO_INDEX
  size_t shape[3];
  Float4 steps[3]; // the place of one voxel along each axis; a voxel has a volume of about 1
  float least_step, greatest_step;
  float tolerance; // between places, less a margin for rounding
  bool exact_only; // the tolerance is below that margin, so no point may leave the surfels
} Surface;

static inline Float4 surface_place(const Surface *surface, Float4 voxel) {
  return surface->steps[0] * voxel[0] + surface->steps[1] * voxel[1] + surface->steps[2] * voxel[2];
}

static inline bool same_regions(RegionPair a, RegionPair b) {
  return a.back == b.back && a.front == b.front;
}

static inline bool triangle_has(Triangle triangle, uint32_t vertex) {
  return (triangle.corners[0] == vertex) | (triangle.corners[1] == vertex) |
         (triangle.corners[2] == vertex);
}

#define FOR_EACH_CORNER(corner, surface, vertex)                                                   \
  for (uint32_t corner = (surface)->vertices[vertex].first_corner; (corner) != NO_INDEX;           \
       (corner) = (surface)->facets[(corner) / 4].next_corners[(corner) % 4])

// The vertex that is `steps` further round the triangle of a corner.
static inline uint32_t corner_vertex(const Surface *surface, uint32_t corner, uint32_t steps) {
  return surface->mesh->triangles.items[corner / 4].corners[(corner % 4 + steps) % 3];
}

// `mesh` comes from mesh_of_surfels, and is changed in place. Call surface_free even on failure.
bool surface_init(Surface *surface, Mesh *mesh, const size_t *shape, const Geometry *geometry,
                  double tolerance);
void surface_free(Surface *surface);

// Drops the removed triangles and vertices and numbers the others anew. It overwrites `blocks`.
void surface_compact(Surface *surface);

// Adds a corner to the list of its vertex, or takes it off.
void surface_link(Surface *surface, uint32_t corner);
void surface_unlink(Surface *surface, uint32_t corner);

void surface_add_support(Surface *surface, uint32_t slot, uint32_t triangle);

// How many triangles have both vertices.
int surface_edge_degree(const Surface *surface, uint32_t from, uint32_t to);

// Whether the edge between two neighbouring vertices is part of a line.
bool surface_is_line(const Surface *surface, uint32_t from, uint32_t to);
