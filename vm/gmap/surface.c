#include "gmap/surface.h"

#include "base/bits.h"
#include "base/task.h"
#include "gmap/count.h"
#include "gmap/single_cell.h"
#include "gmap/validate.h"

#include <inttypes.h>
#include <stdio.h>

// Marks the free sides of one boundary, from side `side` of `dart` on.
static bool follow_boundary(const Map *map, Dart dart, int side, uint64_t *seen) {
  // A corner is named by the side that does not touch it.
  for (int corner = (side + 1) % 3; !bits_get(seen, 3 * dart + (Dart)side);) {
    bits_set(seen, 3 * dart + (Dart)side);
    side = 3 - side - corner;
    for (; map_alpha(map, side, dart) != dart; side = 3 - side - corner) {
      dart = map_alpha(map, side, dart);
    }
    corner = 3 - side - corner;
    if (!task_continues()) return false;
  }
  return true;
}

static bool measure(const Map *map, uint64_t *seen, SurfaceType *type) {
  uint64_t corners = 0;
  uint64_t free_sides = 0;
  for (int i = 0; i <= 2; i++) {
    uint64_t count = 0;
    if (!map_count_orbits(map, cell_involutions(map, i), &count)) return false;
    corners += count;
    FOR_EACH_DART (dart, map) {
      if (map_alpha(map, i, dart) != dart) continue;
      free_sides++;
      if (bits_get(seen, 3 * dart + (Dart)i)) continue;
      type->boundaries++;
      if (!follow_boundary(map, dart, i, seen)) return false;
    }
  }
  const uint64_t sides = (3 * map->size + free_sides) / 2;
  type->euler_characteristic = (int64_t)(corners + map->size) - (int64_t)sides;
  if (!map_orientable(map, &type->orientable)) return false;
  const uint64_t deficit = (uint64_t)(2 - type->euler_characteristic) - type->boundaries;
  type->genus = type->orientable ? deficit / 2 : deficit;
  return true;
}

static void name_surface(SurfaceType *type) {
  // By orientability, genus and boundaries.
  static const char *const names[2][3][3] = {
      {{NULL}, {"projective plane", "Moebius strip"}, {"Klein bottle"}},
      {{"sphere", "disc", "annulus"}, {"torus"}}};
  const uint64_t holes = type->boundaries;
  const char *name =
      type->genus < 3 && holes < 3 ? names[type->orientable][type->genus][holes] : NULL;
  if (name != NULL) {
    (void)snprintf(type->name, sizeof type->name, "%s", name);
    return;
  }
  const int length =
      snprintf(type->name, sizeof type->name, "%sorientable surface of genus %" PRIu64,
               type->orientable ? "" : "non-", type->genus);
  if (holes == 0) return;
  (void)snprintf(type->name + length, sizeof type->name - (size_t)length, " with %" PRIu64 " %s",
                 holes, holes == 1 ? "boundary" : "boundaries");
}

bool surface_classify(const Map *map, Dart dart, SurfaceType *type) {
  *type = (SurfaceType){0};
  Map *part = map_copy_orbit(map, 2, dart);
  if (part == NULL) return false;
  uint64_t *seen = bits_new(3 * part->limit);
  const bool ok = seen != NULL && measure(part, seen, type);
  if (ok) name_surface(type);
  memory_free(seen);
  map_release(part);
  return ok;
}
