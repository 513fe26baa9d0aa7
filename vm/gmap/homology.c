#include "gmap/homology.h"

#include "base/error.h"
#include "base/task.h"
#include "gmap/count.h"
#include "gmap/explicit.h"
#include "gmap/single_cell.h"
#include "gmap/surface.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

typedef struct DartState {
  uint32_t place;  // the dart of the first sheet in its column; 0 until the cell is met
  uint32_t anchor; // on an anchor, the number of its cell plus 1; else 0
  int8_t sign;     // set in the first sheet only
} DartState;

typedef struct Builder {
  const Map *map;    // its darts are numbered without gaps
  const Map *source; // the user's map, for errors; NULL if the cells are checked already
  ChainComplex complex;
  DartState *darts;
  uint32_t *facets; // by dart: its `anchor` in the dimension below
  IndexList sheet, column;
} Builder;

static bool compute(const Map *map, const Map *source, Homology *homology);

// The dart of the user's map that has this number in the copy.
static Dart source_dart(const Builder *builder, Dart number) {
  if (builder->source == NULL) return number;
  Dart dart = NO_DART;
  for (; number > 0; number--) dart = map_next(builder->source, dart);
  return dart;
}

__attribute__((format(printf, 3, 4))) static bool refuse(const Builder *builder, int i,
                                                         const char *format, ...) {
  char reason[ERROR_CAPACITY];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(reason, sizeof reason, format, arguments);
  va_end(arguments);
  return FAIL("%s %" PRIu64 " %s", cell_name(i), source_dart(builder, builder->sheet.items[0]),
              reason);
}

static bool orient_sheet(Builder *builder, int i, Dart least) {
  IndexList *sheet = &builder->sheet;
  DartState *darts = builder->darts;
  sheet->count = 0;
  if (!VECTOR_PUSH(sheet, least)) return false;
  darts[least] = (DartState){.place = (uint32_t)least, .sign = 1};
  for (size_t k = 0; k < sheet->count; k++) {
    const Dart dart = sheet->items[k];
    for (int j = 0; j < i; j++) {
      const Dart image = map_alpha(builder->map, j, dart);
      if (image == dart) {
        return refuse(builder, i, "is open: dart %" PRIu64 " is free for alpha %d",
                      source_dart(builder, dart), j);
      }
      if (darts[image].sign == darts[dart].sign) return refuse(builder, i, "is not orientable");
      if (darts[image].place != 0) continue;
      darts[image] = (DartState){.place = (uint32_t)image, .sign = (int8_t)-darts[dart].sign};
      if (!VECTOR_PUSH(sheet, image)) return false;
    }
    if (!task_continues()) return false;
  }
  return true;
}

// Walks the column of `first`, a dart of the first sheet, and fails if the cell is folded.
static bool mark_column(Builder *builder, int i, Dart first, uint32_t anchor) {
  IndexList *column = &builder->column;
  column->count = 0;
  if (!VECTOR_PUSH(column, first)) return false;
  for (size_t k = 0; k < column->count; k++) {
    builder->darts[column->items[k]].anchor = anchor;
    for (int j = i + 1; j <= builder->map->dimension; j++) {
      const Dart image = map_alpha(builder->map, j, column->items[k]);
      const uint32_t place = builder->darts[image].place;
      if (place == first) continue;
      if (place != 0) {
        return refuse(builder, i, "is folded on itself: dart %" PRIu64 " lies on dart %" PRIu64,
                      source_dart(builder, first), source_dart(builder, place));
      }
      builder->darts[image].place = (uint32_t)first;
      if (!VECTOR_PUSH(column, image)) return false;
    }
    if (!task_continues()) return false;
  }
  return true;
}

// Checks that the sheet is a homology sphere. It is known to be closed, connected and orientable,
// which is enough for i < 3, and its own cells have been checked.
static bool check_sphere(const Builder *builder, int i, Dart least) {
  if (i < 3 || builder->source == NULL) return true;
  if (i == 3) {
    SurfaceType type;
    return surface_classify(builder->map, least, &type) &&
           (type.genus == 0 || refuse(builder, i, "is bounded by %s %s, not by a sphere",
                                      type.genus == 1 ? "a" : "an", type.name));
  }
  Map *boundary = map_copy_orbit(builder->map, i - 1, least);
  Homology homology = {0};
  bool ok = boundary != NULL && compute(boundary, NULL, &homology);
  for (int j = 1; ok && j < i - 1; j++) {
    ok = (homology.groups[j].rank == 0 && homology.groups[j].torsion.count == 0) ||
         refuse(builder, i, "is not bounded by a homology sphere: H%d of its boundary is not 0", j);
  }
  homology_free(&homology);
  map_release(boundary);
  return ok;
}

static bool add_cell(Builder *builder, int i, Dart least) {
  if (!orient_sheet(builder, i, least)) return false;
  const uint32_t anchor = (uint32_t)builder->complex.ends.count + 1;
  for (size_t k = 0; k < builder->sheet.count; k++) {
    const Dart dart = builder->sheet.items[k];
    if (!mark_column(builder, i, dart, k == 0 ? anchor : 0)) return false;
    // An anchor has the sign +1 in its own facet, so its sign in this sheet is the coefficient.
    if (builder->facets[dart] == 0) continue;
    const Term term = {builder->facets[dart] - 1, builder->darts[dart].sign};
    if (!VECTOR_PUSH(&builder->complex.terms, term)) return false;
  }
  return check_sphere(builder, i, least) && chains_close_cell(&builder->complex);
}

static bool add_cells(Builder *builder) {
  const Map *map = builder->map;
  for (int i = 0; i <= map->dimension; i++) {
    for (Dart dart = 1; dart < map->limit; dart++) {
      if (builder->darts[dart].place == 0 && !add_cell(builder, i, dart)) return false;
    }
    builder->complex.first[i + 1] = (uint32_t)builder->complex.ends.count;
    for (Dart dart = 1; dart < map->limit; dart++) {
      builder->facets[dart] = builder->darts[dart].anchor;
      builder->darts[dart] = (DartState){0};
    }
  }
  return true;
}

static bool compute(const Map *map, const Map *source, Homology *homology) {
  Builder builder = {.map = map,
                     .source = source,
                     .complex = {.dimension = map->dimension},
                     .darts = memory_zeroed(map->limit, sizeof(DartState)),
                     .facets = memory_zeroed(map->limit, sizeof(uint32_t))};
  bool ok = builder.darts != NULL && builder.facets != NULL && add_cells(&builder);
  memory_free(builder.darts);
  memory_free(builder.facets);
  VECTOR_FREE(&builder.sheet);
  VECTOR_FREE(&builder.column);
  ok = ok && chains_homology(&builder.complex, homology);
  chains_free(&builder.complex);
  return ok;
}

bool map_homology(const Map *map, Homology *homology) {
  Map *copy = map_copy(map);
  const bool ok = copy != NULL && compute(copy, map, homology);
  map_release(copy);
  return ok || (!task_was_cut_short() && FAIL("cannot compute homology: %s", error_message()));
}

bool map_euler_characteristic(Map *map, int64_t *characteristic) {
  *characteristic = 0;
  for (int i = 0; i <= map->dimension; i++) {
    uint64_t count = 0;
    if (!map_count(map, i, &count)) return false;
    *characteristic += i % 2 == 0 ? (int64_t)count : -(int64_t)count;
  }
  return true;
}
