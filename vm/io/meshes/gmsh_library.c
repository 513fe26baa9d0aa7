#include "io/meshes/gmsh_library.h"

#include "base/error.h"
#include "base/index_map.h"
#include "base/library.h"
#include "mesh/measures.h"
#include "mesh/shells.h"

#include <stdio.h>

// The last parameter of each function gets a nonzero number on failure.
static struct {
  // Gmsh 4.8 takes four arguments, and later versions five. Zeros suit both.
  void (*initialize)(int, char **, int, void *, void *);
  void (*free)(void *);
  void (*clear)(int *);
  void (*set_option)(const char *, double, int *);
  void (*last_error)(char **, int *);
  int (*add_entity)(int, int, const int *, size_t, int *);
  void (*add_nodes)(int, int, const size_t *, size_t, const double *, size_t, const double *,
                    size_t, int *);
  void (*add_elements)(int, int, const size_t *, size_t, const size_t *, size_t, int *);
  int (*add_shell)(const int *, size_t, int, int *);
  int (*add_volume)(const int *, size_t, int, int *);
  void (*synchronize)(int *);
  void (*generate)(int, int *);
  void (*get_nodes)(size_t **, size_t *, double **, size_t *, double **, size_t *, int, int, int,
                    int, int *);
  void (*get_elements)(int, size_t **, size_t *, size_t **, size_t *, int, size_t, size_t, int *);
} gmsh;

static const LibrarySymbol symbols[] = {{"gmshInitialize", &gmsh.initialize},
                                        {"gmshFree", &gmsh.free},
                                        {"gmshClear", &gmsh.clear},
                                        {"gmshOptionSetNumber", &gmsh.set_option},
                                        {"gmshLoggerGetLastError", &gmsh.last_error},
                                        {"gmshModelAddDiscreteEntity", &gmsh.add_entity},
                                        {"gmshModelMeshAddNodes", &gmsh.add_nodes},
                                        {"gmshModelMeshAddElementsByType", &gmsh.add_elements},
                                        {"gmshModelGeoAddSurfaceLoop", &gmsh.add_shell},
                                        {"gmshModelGeoAddVolume", &gmsh.add_volume},
                                        {"gmshModelGeoSynchronize", &gmsh.synchronize},
                                        {"gmshModelMeshGenerate", &gmsh.generate},
                                        {"gmshModelMeshGetNodes", &gmsh.get_nodes},
                                        {"gmshModelMeshGetElementsByType", &gmsh.get_elements},
                                        {NULL, NULL}};

enum { OLDEST_MINOR = 8, NEWEST_MINOR = 20 };     // of the versions 4.x that are looked for
enum { TRIANGLE_TYPE = 2, TETRAHEDRON_TYPE = 4 }; // Gmsh's numbers for kinds of element
enum { DELAUNAY = 1, HXT = 10 };                  // and for its algorithms

static bool open_any_version(void) {
  for (int minor = NEWEST_MINOR; minor >= OLDEST_MINOR; minor--) {
    char name[32];
    (void)snprintf(name, sizeof name, "libgmsh.so.4.%d", minor);
    if (library_load(name, symbols)) return true;
  }
  return library_load("libgmsh.so", symbols);
}

bool gmsh_library_load(void) {
  static bool loaded;
  if (loaded) return true;
  if (!open_any_version()) {
    return FAIL("filling a mesh with tetrahedra needs Gmsh: install the package libgmsh-dev (%s)",
                error_message());
  }
  loaded = true;
  return true;
}

void gmsh_library_start(void) {
  gmsh.initialize(0, NULL, 0, NULL, NULL);
}

static bool succeeded(int status) {
  if (status == 0) return true;
  char *message = NULL;
  gmsh.last_error(&message, &status);
  error_set("%s", message != NULL && message[0] != '\0' ? message : "it gave no reason");
  gmsh.free(message);
  return false;
}

static bool set_options(int attempt) {
  // Gmsh breaks ties between points on one sphere by a random shift of this relative size.
  static const double shifts[GMSH_ATTEMPTS] = {1e-12, 1e-9, 1e-12, 1e-7, 1e-14, 1e-5};
  const struct {
    const char *name;
    double value;
  } options[] = {{"General.Terminal", 0},
                 {"General.NumThreads", 1},
                 {"General.AbortOnError", 2}, // an error ends the call
                 {"Mesh.MaxNumThreads3D", 1},
                 {"Mesh.Renumber", 0},
                 {"Mesh.AngleToleranceFacetOverlap", 1e-4},
                 {"Mesh.Algorithm3D", attempt == 2 ? HXT : DELAUNAY},
                 {"Mesh.RandomSeed", attempt + 1},
                 {"Mesh.RandomFactor3D", shifts[attempt]}};
  int status = 0;
  for (size_t k = 0; status == 0 && k < sizeof options / sizeof *options; k++)
    gmsh.set_option(options[k].name, options[k].value, &status);
  return succeeded(status);
}

// Gmsh's tolerances are absolute, so it gets coordinates of about 1, counted from a vertex.
typedef struct Frame {
  Point origin;
  double unit; // a power of two
} Frame;

static Frame frame_of(const Mesh *mesh) {
  Point low;
  Point high;
  mesh_bounds(mesh, &low, &high);
  return (Frame){mesh->vertices.items[0], ldexp(1, ilogb(point_length(point_minus(high, low))))};
}

// The node of vertex v gets the tag v + 1. All nodes go into the first surface.
static bool add_nodes(const Mesh *mesh, Frame frame) {
  const size_t count = mesh->vertices.count;
  size_t *tags = memory_new(count, sizeof *tags);
  double *places = memory_new(3 * count, sizeof *places);
  const bool ok = tags != NULL && places != NULL;
  int status = 0;
  if (ok) {
    for (size_t v = 0; v < count; v++) tags[v] = v + 1;
    for (size_t k = 0; k < 3 * count; k++)
      places[k] = (mesh->vertices.items[k / 3].at[k % 3] - frame.origin.at[k % 3]) / frame.unit;
    gmsh.add_nodes(2, 1, tags, count, places, 3 * count, NULL, 0, &status);
  }
  memory_free(tags);
  memory_free(places);
  return ok && succeeded(status);
}

// Lists the items as group << 32 | item, in order.
static bool sort_by_group(IndexList *list, const uint32_t *groups, size_t count) {
  for (size_t item = 0; item < count; item++) {
    if (!VECTOR_PUSH(list, (uint64_t)groups[item] << 32 | item)) return false;
  }
  index_list_sort_unique(list);
  return true;
}

// Shell s becomes the surface with the tag s + 1.
static bool add_surfaces(const Mesh *mesh, const Shells *shells, Frame frame) {
  int status = 0;
  for (uint32_t s = 0; status == 0 && s < shells->count; s++)
    gmsh.add_entity(2, (int)s + 1, NULL, 0, &status);
  IndexList order = {0};
  size_t *corners = memory_new(3 * mesh->triangles.count, sizeof *corners);
  const bool ok = corners != NULL && succeeded(status) && add_nodes(mesh, frame) &&
                  sort_by_group(&order, shells->of_triangle, mesh->triangles.count);
  for (size_t next = 0; ok && status == 0 && next < order.count;) {
    const uint64_t shell = order.items[next] >> 32;
    size_t count = 0;
    for (; next < order.count && order.items[next] >> 32 == shell; next++) {
      const Triangle triangle = mesh->triangles.items[(uint32_t)order.items[next]];
      for (int k = 0; k < 3; k++) corners[count++] = (size_t)triangle.corners[k] + 1;
    }
    gmsh.add_elements((int)shell + 1, TRIANGLE_TYPE, NULL, 0, corners, count, &status);
  }
  memory_free(corners);
  VECTOR_FREE(&order);
  return ok && succeeded(status);
}

// Gmsh knows a volume by the set of surfaces around it, and leaves empty what has another set.
static bool add_volumes(const Shells *shells) {
  int status = 0;
  IndexList order = {0};
  int *surfaces = memory_new(shells->count, sizeof *surfaces);
  const bool ok = surfaces != NULL && sort_by_group(&order, shells->bodies, shells->count);
  for (size_t next = 0; ok && status == 0 && next < order.count;) {
    const uint64_t body = order.items[next] >> 32;
    const int tag = (int)body + 1;
    size_t count = 0;
    for (; next < order.count && order.items[next] >> 32 == body; next++)
      surfaces[count++] = (int)(uint32_t)order.items[next] + 1;
    gmsh.add_shell(surfaces, count, tag, &status);
    if (status == 0) gmsh.add_volume(&tag, 1, tag, &status);
  }
  memory_free(surfaces);
  VECTOR_FREE(&order);
  return ok && succeeded(status);
}

static bool generate(void) {
  int status = 0;
  gmsh.synchronize(&status);
  if (status == 0) gmsh.generate(3, &status);
  return succeeded(status);
}

// Fills `vertices`, from the tag of each node to one more than its vertex.
static bool take_nodes(Mesh *mesh, Frame frame, IndexMap *vertices) {
  const size_t given = mesh->vertices.count;
  size_t *tags = NULL;
  double *places = NULL;
  double *parameters = NULL;
  size_t count = 0;
  size_t unused = 0;
  int status = 0;
  gmsh.get_nodes(&tags, &count, &places, &unused, &parameters, &unused, -1, -1, 0, 0, &status);
  bool ok = succeeded(status);
  for (size_t n = 0; ok && n < count; n++) {
    Point place;
    for (size_t k = 0; k < 3; k++)
      place.at[k] = places[3 * n + k] * frame.unit + frame.origin.at[k];
    uint64_t *vertex = index_map_slot(vertices, tags[n]);
    ok = vertex != NULL && (tags[n] <= given || VECTOR_PUSH(&mesh->vertices, place));
    if (ok) *vertex = tags[n] <= given ? tags[n] : mesh->vertices.count;
  }
  gmsh.free(tags);
  gmsh.free(places);
  gmsh.free(parameters);
  return ok;
}

static bool take_tetrahedra(Solid *solid, const IndexMap *vertices) {
  size_t *tags = NULL;
  size_t *nodes = NULL;
  size_t count = 0;
  size_t unused = 0;
  int status = 0;
  gmsh.get_elements(TETRAHEDRON_TYPE, &tags, &count, &nodes, &unused, -1, 0, 1, &status);
  bool ok = succeeded(status) && (count > 0 || FAIL("it made no tetrahedra"));
  for (size_t t = 0; ok && t < count; t++) {
    SolidTetrahedron tetrahedron = {0};
    for (size_t k = 0; ok && k < 4; k++) {
      const uint64_t vertex = index_map_get(vertices, nodes[4 * t + k]);
      ok = vertex > 0 || FAIL("one of its tetrahedra has an unknown corner");
      tetrahedron.corners[k] = (uint32_t)(vertex - 1);
    }
    ok = ok && VECTOR_PUSH(&solid->tetrahedra, tetrahedron);
  }
  gmsh.free(tags);
  gmsh.free(nodes);
  return ok;
}

bool gmsh_library_fill(Solid *solid, bool one_body, int attempt) {
  Shells shells = {0};
  const Frame frame = frame_of(solid->mesh);
  IndexMap vertices = {0};
  int status = 0;
  gmsh.clear(&status);
  const bool ok = succeeded(status) && set_options(attempt) &&
                  shells_find(&shells, solid->mesh, one_body) &&
                  add_surfaces(solid->mesh, &shells, frame) && add_volumes(&shells) && generate() &&
                  take_nodes(solid->mesh, frame, &vertices) && take_tetrahedra(solid, &vertices);
  index_map_free(&vertices);
  shells_free(&shells);
  return ok;
}
