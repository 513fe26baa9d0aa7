#include "regions/attached_image.h"

#include "base/task.h"
#include "partition/pass.h"
#include "regions/region.h"

// The number of each contact, from 1, by its pair of regions.
static bool index_contacts(const Contacts *contacts, IndexMap *numbers) {
  if (contacts == NULL || !index_map_reserve(numbers, contacts->list.count + 1)) return false;
  for (size_t k = 0; k < contacts->list.count; k++) {
    *index_map_slot(numbers, pair_key(contacts->list.items[k].a, contacts->list.items[k].b)) =
        k + 1;
  }
  return true;
}

typedef struct Summing {
  double *of_contacts;
  IndexMap numbers;
  uint32_t object_count;
} Summing;

// Sums the walls on the low sides of a run.
static void sum_walls(const Summing *summing, const Block *block, const Image *view, Run run) {
  size_t back = 1;
  for (int axis = 0; axis < view->dimension; back *= view->shape[axis++]) {
    const uint64_t *walls = block->walls.along[axis];
    const Site end = run.site + run.length;
    for (Site site = bits_next(walls, run.site, end); site < end;
         site = bits_next(walls, site + 1, end)) {
      const RegionId other = block_region(block, site - block->lattice.stride[axis]);
      if (other == OUTSIDE || other > summing->object_count) continue;
      const size_t index = run.index + (site - run.site);
      summing->of_contacts[index_map_get(&summing->numbers, pair_key(run.region, other)) - 1] +=
          (double)(image_get(view, index) + image_get(view, index - back)) / 2;
    }
  }
}

static bool sum_block(void *context, const Block *block, const Image *view) {
  const Summing *summing = context;
  const size_t first = image_first_voxel(view);
  for (RunCursor runs = runs_start(block); runs_next(&runs);) {
    Run run = runs.run;
    run.index -= first;
    if (run.region <= summing->object_count) sum_walls(summing, block, view, run);
    if (!task_continues()) return false;
  }
  return true;
}

bool attached_image_init(AttachedImage *attached, Segmentation *segmentation, const Image *image) {
  Segmentation *finest = attached->finest = segmentation_retain(segmentation_finest(segmentation));
  attached->of_pieces = partition_moments(finest->partition, image);
  Summing summing = {.object_count = finest->object_count};
  if (attached->of_pieces != NULL &&
      index_contacts(segmentation_contacts(finest), &summing.numbers))
    attached->of_contacts = memory_zeroed(finest->contacts.list.count, sizeof(double));
  summing.of_contacts = attached->of_contacts;
  const bool ok = summing.of_contacts != NULL &&
                  partition_pass(finest->partition, partition_all(finest->partition),
                                 (Pass){"summing along contacts", sum_block, &summing, image});
  index_map_free(&summing.numbers);
  return ok;
}

void attached_image_free(AttachedImage *attached) {
  segmentation_release(attached->finest);
  memory_free(attached->of_pieces);
  memory_free(attached->of_contacts);
  *attached = (AttachedImage){0};
}

bool attached_image_moments(const AttachedImage *attached, Segmentation *segmentation,
                            RegionId region, Moments *moments) {
  IndexList pieces = {0};
  const bool ok = region_parts(segmentation, region, attached->finest, &pieces);
  *moments = (Moments){0};
  for (size_t k = 0; ok && k < pieces.count; k++)
    *moments = moments_union(moments, &attached->of_pieces[pieces.items[k]]);
  VECTOR_FREE(&pieces);
  return ok;
}

void attached_image_add_moments(const AttachedImage *attached, const Segmentation *segmentation,
                                Moments *moments, size_t stride) {
  for (RegionId piece = 1; piece <= attached->finest->count; piece++) {
    Moments *sum = &moments[segmentation->owners[piece] * stride];
    *sum = moments_union(sum, &attached->of_pieces[piece]);
  }
}

bool attached_image_add_sums(const AttachedImage *attached, Segmentation *segmentation,
                             double *sums, size_t stride) {
  IndexMap numbers = {0};
  const bool ok = index_contacts(segmentation_contacts(segmentation), &numbers);
  const Contacts *fine = &attached->finest->contacts;
  for (size_t k = 0; ok && k < fine->list.count; k++) {
    const RegionId a = segmentation->owners[fine->list.items[k].a];
    const RegionId b = segmentation->owners[fine->list.items[k].b];
    if (a != b)
      sums[(index_map_get(&numbers, pair_key(a, b)) - 1) * stride] += attached->of_contacts[k];
  }
  index_map_free(&numbers);
  return ok;
}
