#include "maps/inclusion_tree.h"

void surfaces_free(Surfaces *surfaces) {
  if (surfaces == NULL) return;
  memory_free(surfaces->list);
  memory_free(surfaces->starts);
  memory_free(surfaces->parents);
  memory_free(surfaces->first_children);
  memory_free(surfaces->next_siblings);
  memory_free(surfaces);
}

static Site first_site(const Segmentation *segmentation, RegionId region) {
  return region == OUTSIDE
             ? 0
             : segmentation->partition->first_sites[segmentation->first_pieces[region]];
}

// Whether `a` starts before `b` in scan order. The ids tell, unless one is of the background.
static bool starts_before(const Segmentation *segmentation, RegionId a, RegionId b) {
  if (a <= segmentation->object_count && b <= segmentation->object_count) return a < b;
  return first_site(segmentation, a) < first_site(segmentation, b);
}

// A component of the map lies in a cavity of the earliest region that it bounds, since a region
// starts before all that it encloses. For the other regions it is their outer surface.
static bool arrange(Surfaces *surfaces, const SurfaceList *found,
                    const Segmentation *segmentation) {
  const uint32_t regions = segmentation->count;
  RegionId *holders = memory_new(found->count, sizeof *holders);
  if (holders == NULL) return false;
  for (size_t k = 0; k < found->count; k++) {
    const Surface *surface = &found->items[k];
    if (surface->component == surfaces->component_count) {
      holders[surfaces->component_count++] = surface->region;
    }
    if (starts_before(segmentation, surface->region, holders[surface->component]))
      holders[surface->component] = surface->region;
    surfaces->starts[surface->region + 2]++;
  }
  for (size_t r = 2; r < regions + (size_t)3; r++) surfaces->starts[r] += surfaces->starts[r - 1];
  for (int cavities = 0; cavities < 2; cavities++) {
    for (size_t k = 0; k < found->count; k++) {
      const Surface *surface = &found->items[k];
      if ((surface->region == holders[surface->component]) != cavities) continue;
      surfaces->list[surfaces->starts[surface->region + 1]++] = *surface;
      if (cavities == 0) surfaces->parents[surface->region] = holders[surface->component];
    }
  }
  memory_free(holders);
  for (RegionId region = segmentation->object_count; region > OUTSIDE; region--) {
    const RegionId parent = surfaces_parent_object(surfaces, segmentation, region);
    surfaces->next_siblings[region] = surfaces->first_children[parent];
    surfaces->first_children[parent] = region;
  }
  return true;
}

Surfaces *surfaces_new(const SurfaceList *found, const Segmentation *segmentation) {
  const uint32_t regions = segmentation->count;
  Surfaces *surfaces = memory_zeroed(1, sizeof *surfaces);
  if (surfaces == NULL) return NULL;
  surfaces->count = (uint32_t)found->count;
  surfaces->list = memory_new(found->count, sizeof(Surface));
  surfaces->starts = memory_zeroed(regions + (size_t)3, sizeof(uint32_t));
  surfaces->parents = memory_zeroed(regions + (size_t)1, sizeof(RegionId));
  surfaces->first_children = memory_zeroed(regions + (size_t)1, sizeof(RegionId));
  surfaces->next_siblings = memory_zeroed(regions + (size_t)1, sizeof(RegionId));
  if (surfaces->list != NULL && surfaces->starts != NULL && surfaces->parents != NULL &&
      surfaces->first_children != NULL && surfaces->next_siblings != NULL &&
      arrange(surfaces, found, segmentation)) {
    return surfaces;
  }
  surfaces_free(surfaces);
  return NULL;
}
