#include "measures/groups.h"

bool groups_init(Groups *groups, const Segmentation *segmentation, const uint32_t *of_regions,
                 RegionId last) {
  Partition *partition = groups->partition = segmentation->partition;
  groups->of_pieces = memory_zeroed(partition->region_count + (size_t)1, sizeof(uint32_t));
  groups->sizes = memory_zeroed(last + (size_t)1, sizeof(uint64_t));
  if (groups->of_pieces == NULL || groups->sizes == NULL) return false;
  groups->count = 1;
  for (size_t piece = 1; piece <= partition->region_count; piece++) {
    const RegionId region = segmentation->owners[piece];
    if (region == OUTSIDE || region > last) continue;
    const uint32_t group = of_regions != NULL ? of_regions[region] : region;
    groups->of_pieces[piece] = group;
    groups->sizes[group] += partition->sizes[piece];
    if (group >= groups->count) groups->count = group + (size_t)1;
  }
  return true;
}

void groups_free(Groups *groups) {
  memory_free(groups->of_pieces);
  memory_free(groups->sizes);
  *groups = (Groups){0};
}
