#include "digital/flags.h"

#include "base/task.h"
#include "digital/cells.h"
#include "gmap/explicit.h"

enum { MAX_FLAGS = 48, FLAG_TABLES = 8 * 256 };

// The flags of one shape of polyhedron, face by face. The two polyhedra at a face list its flags in
// the same order, so they are sewn by position.
typedef struct FlagTable {
  int flags, faces;
  uint8_t alpha[MAX_FLAGS][3];
  uint8_t face_starts[MAX_FACETS + 1];
  uint64_t face_steps[MAX_FACETS]; // from the polyhedron's number to the face's, modulo 2^64
} FlagTable;

// Alpha i changes the i-cell of a flag, and keeps the others.
static void link_flags(FlagTable *table, uint64_t cells[MAX_FLAGS][3]) {
  for (int a = 0; a < table->flags; a++) {
    for (int b = 0; b < table->flags; b++) {
      unsigned changed = 0;
      for (int i = 0; i < 3; i++) changed |= (unsigned)(cells[a][i] != cells[b][i]) << i;
      if (word_count(changed) == 1) table->alpha[a][word_lowest(changed)] = (uint8_t)b;
    }
  }
}

static void fill_table(const Complex *complex, CodePoint polyhedron, FlagTable *table) {
  uint64_t cells[MAX_FLAGS][3] = {{0}};
  CodePoint faces[MAX_FACETS];
  table->faces = code_facets(complex, polyhedron, faces);
  for (int f = 0; f < table->faces; f++) {
    CodePoint edges[MAX_FACETS];
    const int sides = code_facets(complex, faces[f], edges);
    for (int e = 0; e < sides; e++) {
      CodePoint ends[MAX_FACETS];
      const int count = code_facets(complex, edges[e], ends);
      for (int v = 0; v < count; v++) {
        uint64_t *flag = cells[table->flags++];
        flag[0] = code_number(complex, ends[v]);
        flag[1] = code_number(complex, edges[e]);
        flag[2] = code_number(complex, faces[f]);
      }
    }
    table->face_starts[f + 1] = (uint8_t)table->flags;
    table->face_steps[f] = code_number(complex, faces[f]) - code_number(complex, polyhedron);
  }
  link_flags(table, cells);
}

// `waiting` holds the first dart of each face that has been met from one side.
static bool add_polyhedron(Map *map, const FlagTable *table, uint64_t number, IndexMap *waiting) {
  if (!explicit_reserve(map, (uint64_t)table->flags)) return false;
  const Dart first = map->size + 1;
  for (int k = 0; k < table->flags; k++) explicit_add(map);
  for (int k = 0; k < table->flags; k++) {
    for (int i = 0; i < 3; i++) map_link(map, i, first + (Dart)k, first + table->alpha[k][i]);
  }
  for (int f = 0; f < table->faces; f++) {
    const Dart start = first + table->face_starts[f];
    Dart *other = index_map_slot(waiting, number + table->face_steps[f]);
    if (other == NULL) return false;
    if (*other == NO_DART) {
      *other = start;
      continue;
    }
    for (Dart dart = start; dart < first + table->face_starts[f + 1]; dart++) {
      map_link(map, 3, dart, *other + dart - start);
    }
    index_map_remove(waiting, number + table->face_steps[f]);
  }
  return true;
}

Map *complex_gmap(const Complex *complex) {
  Map *map = check_dart_limit(MAX_FLAGS * complex->counts[3]) ? explicit_new(3) : NULL;
  FlagTable *tables = memory_zeroed(FLAG_TABLES, sizeof *tables);
  IndexMap waiting = {0};
  bool going =
      map != NULL && tables != NULL && explicit_reserve(map, MAX_FLAGS * complex->counts[3]);
  for (uint64_t cell = code_next(complex, 0); going && cell != 0; cell = code_next(complex, cell)) {
    const CodePoint point = code_point(complex, cell);
    if (code_dimension(complex, point) < 3) continue;
    FlagTable *table = &tables[code_tangent(point) * 256 + code_cubes(complex, point)];
    if (table->flags == 0) fill_table(complex, point, table);
    going = task_continues() && add_polyhedron(map, table, cell, &waiting);
  }
  memory_free(tables);
  index_map_free(&waiting);
  if (!going) {
    map_release(map);
    return NULL;
  }
  map_changed(map, 0);
  return map;
}
