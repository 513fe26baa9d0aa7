#include "io/meshes/gmsh_surfaces.h"

#include "base/error.h"
#include "io/meshes/label_names.h"
#include "io/meshes/triangle_groups.h"

enum { SURFACE = 2, TRIANGLE = 2 }; // Gmsh's dimension of an entity, and its type of an element

typedef struct Writer {
  BufferedOutput *out;
  const Mesh *mesh;
  TriangleGroups groups;
  LabelList list;
  int32_t *tags; // by place in the list; NULL for a mesh without labels
} Writer;

static void write_sizes(BufferedOutput *out, const uint64_t *sizes, size_t count) {
  buffered_numbers(out, sizes, count, sizeof *sizes);
}

static void write_ints(BufferedOutput *out, const int32_t *ints, size_t count) {
  buffered_numbers(out, ints, count, sizeof *ints);
}

static bool write_names(Writer *writer) {
  const LabelList *list = &writer->list;
  if (!label_list_find(&writer->list, writer->mesh)) return false;
  writer->tags = physical_tags(list->labels.items, list->labels.count);
  if (writer->tags == NULL) return false;
  buffered_format(writer->out, "$PhysicalNames\n%zu\n", list->labels.count);
  const bool ok = names_write_physical(writer->out, SURFACE, list->labels.items, writer->tags,
                                       list->labels.count, &writer->mesh->names);
  buffered_format(writer->out, "$EndPhysicalNames\n");
  return ok;
}

static void write_bounds(const Writer *writer, TriangleGroup group) {
  Point low = mesh_corner(writer->mesh, group.first, 0);
  Point high = low;
  for (uint32_t k = 0, t = group.first; k < group.count; k++, t = writer->groups.nexts[t]) {
    for (int corner = 0; corner < 3; corner++) {
      const Point point = mesh_corner(writer->mesh, t, corner);
      for (int axis = 0; axis < 3; axis++) {
        low.at[axis] = fmin(low.at[axis], point.at[axis]);
        high.at[axis] = fmax(high.at[axis], point.at[axis]);
      }
    }
  }
  buffered_numbers(writer->out, low.at, 3, sizeof(double));
  buffered_numbers(writer->out, high.at, 3, sizeof(double));
}

// A mesh without labels is one group. A surface within one label is in that label's group once.
static void write_physical_tags(const Writer *writer, RegionPair pair) {
  int32_t tags[2] = {1};
  uint64_t count = writer->tags == NULL;
  if (writer->tags != NULL) {
    const uint32_t back = writer->list.places[pair.back];
    const uint32_t front = writer->list.places[pair.front];
    if (back != NO_PLACE) tags[count++] = writer->tags[back];
    if (front != NO_PLACE && front != back) tags[count++] = writer->tags[front];
  }
  write_sizes(writer->out, &count, 1);
  write_ints(writer->out, tags, count);
}

static void write_entities(const Writer *writer) {
  BufferedOutput *out = writer->out;
  buffered_format(out, "$Entities\n");
  write_sizes(out, (uint64_t[]){0, 0, writer->groups.list.count, 0}, 4);
  for (size_t g = 0; g < writer->groups.list.count; g++) {
    write_ints(out, (int32_t[]){(int32_t)g + 1}, 1);
    write_bounds(writer, writer->groups.list.items[g]);
    write_physical_tags(writer, writer->groups.list.items[g].regions);
    write_sizes(out, (uint64_t[]){0}, 1); // no bounding curves
  }
  buffered_format(out, "\n$EndEntities\n");
}

// All the nodes are listed under the first surface.
static void write_nodes(BufferedOutput *out, const Mesh *mesh) {
  const uint64_t count = mesh->vertices.count;
  buffered_format(out, "$Nodes\n");
  write_sizes(out, (uint64_t[]){1, count, 1, count}, 4);
  write_ints(out, (int32_t[]){SURFACE, 1, 0}, 3);
  write_sizes(out, &count, 1);
  for (uint64_t node = 1; node <= count; node++) write_sizes(out, &node, 1);
  buffered_numbers(out, mesh->vertices.items, 3 * count, sizeof(double));
  buffered_format(out, "\n$EndNodes\n");
}

static void write_elements(const Writer *writer) {
  BufferedOutput *out = writer->out;
  const uint64_t count = writer->mesh->triangles.count;
  buffered_format(out, "$Elements\n");
  write_sizes(out, (uint64_t[]){writer->groups.list.count, count, 1, count}, 4);
  uint64_t element = 0;
  for (size_t g = 0; g < writer->groups.list.count; g++) {
    const TriangleGroup group = writer->groups.list.items[g];
    write_ints(out, (int32_t[]){SURFACE, (int32_t)g + 1, TRIANGLE}, 3);
    write_sizes(out, (uint64_t[]){group.count}, 1);
    for (uint32_t k = 0, t = group.first; k < group.count; k++, t = writer->groups.nexts[t]) {
      const uint32_t *corners = writer->mesh->triangles.items[t].corners;
      write_sizes(out, (uint64_t[]){++element, corners[0] + 1, corners[1] + 1, corners[2] + 1}, 4);
    }
  }
  buffered_format(out, "\n$EndElements\n");
}

bool gmsh_write_surfaces(BufferedOutput *out, const Mesh *mesh) {
  if (mesh->triangles.count == 0) return FAIL("a Gmsh file needs a triangle, and there is none");
  Writer writer = {.out = out, .mesh = mesh};
  buffered_format(out, "$MeshFormat\n4.1 1 8\n");
  write_ints(out, (int32_t[]){1}, 1); // shows the byte order
  buffered_format(out, "\n$EndMeshFormat\n");
  const bool ok =
      triangle_groups_find(&writer.groups, mesh) && (mesh->labels == NULL || write_names(&writer));
  if (ok) {
    write_entities(&writer);
    write_nodes(out, mesh);
    write_elements(&writer);
  }
  triangle_groups_free(&writer.groups);
  label_list_free(&writer.list);
  memory_free(writer.tags);
  return ok;
}
