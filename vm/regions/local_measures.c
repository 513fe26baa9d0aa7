#include "regions/local_measures.h"

#include "base/task.h"
#include "regions/region_runs.h"

#include <stdlib.h>

// A voxel takes about so many times as long to measure locally as in a pass.
enum { LOCAL_COST = 16, SMALL_WORK = 1 << 10 };

static uint64_t size_of(const Segmentation *segmentation, RegionId region) {
  return segmentation_channels(segmentation, region).first->count;
}

static bool is_measured(const Segmentation *segmentation, RegionId region) {
  return region != OUTSIDE && index_map_get(&segmentation->local_places, region) != 0;
}

bool region_is_local(const Segmentation *segmentation, RegionId region) {
  if (!segmentation->measures_locally || region == OUTSIDE) return false;
  return is_measured(segmentation, region) ||
         segmentation->local_work + size_of(segmentation, region) <=
             partition_layout(segmentation->partition).size / LOCAL_COST + SMALL_WORK;
}

RegionId region_easier(const Segmentation *segmentation, RegionId a, RegionId b) {
  if (!segmentation->measures_locally || b == OUTSIDE || is_measured(segmentation, a)) return a;
  if (a == OUTSIDE || is_measured(segmentation, b)) return b;
  return size_of(segmentation, a) < size_of(segmentation, b) ? a : b;
}

bool span_visit_beside(Partition *partition, Span span, BesideVisit *visit, void *context) {
  const Lattice *lattice = &partition->lattice;
  bool ok = partition_fetch_around(partition, span.first) && task_continues();
  for (int side = 0; ok && side < 2 * lattice->dimension; side++) {
    const int axis = side / 2;
    const Site step = side % 2 == 0 ? -lattice->stride[axis] : lattice->stride[axis];
    Site first = axis == 0 && side % 2 == 1 ? span.end : span.first + step;
    const Site end = axis == 0 ? first + 1 : span.end + step;
    while (ok && first < end) {
      Span beside = partition_span(partition, first, end);
      beside.first = first;
      first = beside.end;
      ok = visit(context, span, axis, beside);
    }
  }
  return ok;
}

// Consecutive surfels between two pieces. `site` names the first, as in partition/lattice.h.
typedef struct Wall {
  Site site;
  int axis;
  SharedSurfels shared;
} Wall;

typedef struct Border {
  const Segmentation *segmentation;
  VECTOR(Wall) walls;
} Border;

static bool add_wall(void *context, Span span, int axis, Span beside) {
  Border *border = context;
  const Segmentation *segmentation = border->segmentation;
  if (segmentation->owners[beside.region] == segmentation->owners[span.region]) return true;
  const Site step = beside.first < span.first ? segmentation->partition->lattice.stride[axis] : 0;
  return VECTOR_PUSH(
      &border->walls,
      (Wall){beside.first + step, axis, {span.region, beside.region, beside.end - beside.first}});
}

static int by_site(const void *first, const void *second) {
  const Site a = ((const Wall *)first)->site;
  const Site b = ((const Wall *)second)->site;
  return (a > b) - (a < b);
}

static bool find_contacts(const Segmentation *segmentation, const Spans *runs, Contacts *contacts) {
  Border border = {.segmentation = segmentation};
  bool ok = true;
  for (size_t k = 0; ok && k < runs->count; k++)
    ok = span_visit_beside(segmentation->partition, runs->items[k], add_wall, &border);
  if (ok && border.walls.count > 0)
    qsort(border.walls.items, border.walls.count, sizeof(Wall), by_site);
  SurfelCounts counts = {0};
  for (size_t k = 0; ok && k < border.walls.count; k++)
    ok = VECTOR_PUSH(&counts.across[border.walls.items[k].axis], border.walls.items[k].shared);
  ok = ok &&
       contacts_of_some_walls(contacts, segmentation->partition, &counts, segmentation->owners);
  surfel_count_collector.release(&counts);
  VECTOR_FREE(&border.walls);
  return ok;
}

LocalMeasures *region_local_measures(Segmentation *segmentation, RegionId region) {
  if (is_measured(segmentation, region))
    return segmentation->local.items[index_map_get(&segmentation->local_places, region) - 1];
  LocalMeasures *local = memory_zeroed(1, sizeof *local);
  if (local == NULL) return NULL;
  Spans runs = {0};
  const bool found = region_runs(segmentation, region, &runs) &&
                     find_contacts(segmentation, &runs, &local->contacts) &&
                     VECTOR_RESERVE(&segmentation->local, 1);
  extents_of_spans(local->extents, &segmentation->partition->lattice, &runs);
  VECTOR_FREE(&runs);
  uint64_t *place = found ? index_map_slot(&segmentation->local_places, region) : NULL;
  if (place == NULL) {
    contacts_free(&local->contacts);
    memory_free(local);
    return NULL;
  }
  segmentation->local.items[segmentation->local.count++] = local;
  segmentation->local_work += size_of(segmentation, region);
  *place = segmentation->local.count;
  return local;
}
