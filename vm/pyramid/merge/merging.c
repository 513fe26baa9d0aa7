#include "pyramid/merge/merging.h"

#include "base/error.h"
#include "base/task.h"
#include "regions/region.h"

// With this many, the blocks that finding the contacts has freed are tens of MiB.
enum { MANY_CONTACTS = 1 << 20 };

// Sets the mean and the error of a part from its moments.
static void measure_part(const Merging *merging, Part *part) {
  const bool one = merging->channel_count == 1;
  const Channels channels = part_channels(merging, part);
  part->mean = one ? moments_mean(&part->moments) : channels_mean(&channels);
  part->error = one ? moments_error(&part->moments) : channels_error(&channels);
}

void *aligned_array(size_t count, size_t size, void **block) {
  char *first = *block = memory_cleared(count + CACHE_LINE / size + 1, size);
  return first == NULL ? NULL : first + -(uintptr_t)first % CACHE_LINE;
}

bool merging_start(Merging *merging) {
  Segmentation *segmentation = merging->level->segmentation;
  const Contacts *contacts = segmentation_contacts(segmentation);
  if (contacts == NULL) return false;
  if (contacts->list.count > MANY_CONTACTS) memory_give_back();
  const size_t places = segmentation->count + (size_t)1;
  const size_t images = merging->image_count;
  const size_t further = segmentation->channel_count - 1;
  merging->channel_count = segmentation->channel_count;
  merging->voxel_volume = voxel_volume(segmentation->partition);
  Part *parts = merging->parts = aligned_array(places, sizeof *parts, &merging->part_block);
  merging->further_moments = memory_zeroed(places, further * sizeof(Moments));
  merging->image_moments = memory_zeroed(places, images * sizeof(Moments));
  merging->image_sums = memory_zeroed(contacts->list.count, images * sizeof(double));
  if (parts == NULL || merging->further_moments == NULL || merging->image_moments == NULL ||
      merging->image_sums == NULL)
    return false;
  for (RegionId id = 1; id < places; id++) {
    const Channels channels = segmentation_channels(segmentation, id);
    parts[id].moments = *channels.first;
    parts[id].id = id;
    for (size_t k = 0; k < further; k++)
      merging->further_moments[id * further + k] = *channel_moments(&channels, k + 1);
    measure_part(merging, &parts[id]);
  }
  for (size_t k = 0; k < contacts->list.count; k++) {
    const Contact *contact = &contacts->list.items[k];
    parts[contact->a].area += contact->area;
    parts[contact->b].area += contact->area;
  }
  for (size_t k = 0; k < images; k++) {
    attached_image_add_moments(merging->images[k], segmentation, merging->image_moments + k,
                               images);
    if (!attached_image_add_sums(merging->images[k], segmentation, merging->image_sums + k, images))
      return false;
  }
  return task_continues();
}

void merging_end(Merging *merging) {
  memory_free(merging->part_block);
  memory_free(merging->further_moments);
  memory_free(merging->image_moments);
  memory_free(merging->image_sums);
  for (size_t k = 0; merging->contact_values != NULL && k < merging->image_count; k++)
    contact_values_free(&merging->contact_values[k]);
  memory_free(merging->contact_values);
  VECTOR_FREE(&merging->absorbed);
  topology_free(merging->topology);
}

bool value_merge(const FormulaRun *merge, Tagged *first, Tagged second) {
  for (size_t k = 0; k < merge->formula->input_count; k++) {
    const Input input = merge->formula->steps.items[k].input;
    merge->lanes[k][0] = input_part(input, input.source == 0 ? *first : second);
  }
  formula_run(merge, 1);
  *first = formula_result(merge, 0);
  return !formula_faulted(merge, 0);
}

bool merging_absorb_part(Merging *merging, size_t place, size_t other, const Contact *between) {
  Part *part = &merging->parts[place];
  const Part *joining = &merging->parts[other];
  for (size_t k = 0; k < merging->value_count; k++) {
    Tagged *values = merging->values[k].of_parts;
    const Tagged second = values[joining->id < part->id ? place : other];
    if (joining->id < part->id) values[place] = values[other];
    merging->value_fault = !value_merge(merging->values[k].merge, &values[place], second);
    if (merging->value_fault) return FAIL("the merge function of a value failed");
  }
  if (joining->id < part->id) part->id = joining->id;
  moments_absorb(&part->moments, &joining->moments);
  const size_t further = merging->channel_count - 1;
  for (size_t k = 0; k < further; k++) {
    Moments *moments = &merging->further_moments[place * further + k];
    *moments = moments_union(moments, &merging->further_moments[other * further + k]);
  }
  measure_part(merging, part);
  part->area += joining->area - 2 * between->area;
  for (size_t k = 0; k < merging->image_count; k++) {
    Moments *moments = &merging->image_moments[place * merging->image_count + k];
    *moments = moments_union(moments, part_image_moments(merging, joining, k));
  }
  return true;
}

// The high half of `pair` is the index of the contact that stays.
static bool absorb_values(const ContactValues *values, uint64_t pair) {
  return value_set_absorb(&values->sets[pair >> 32], &values->sets[(uint32_t)pair]);
}

bool merging_read_values(Merging *merging, size_t image) {
  if (merging->contact_values == NULL)
    merging->contact_values = memory_zeroed(merging->image_count, sizeof(ContactValues));
  if (merging->contact_values == NULL) return false;
  ContactValues *values = &merging->contact_values[image];
  if (values->sets != NULL) return true;
  bool ok = contact_values_find(values, merging->images[image], merging->level->segmentation);
  for (size_t k = 0; ok && k < merging->absorbed.count; k++)
    ok = absorb_values(values, merging->absorbed.items[k]);
  if (!ok) contact_values_free(values);
  return ok;
}

bool merging_absorb_sums(Merging *merging, size_t place, size_t other) {
  const size_t images = merging->image_count;
  for (size_t k = 0; k < images; k++)
    merging->image_sums[place * images + k] += merging->image_sums[other * images + k];
  const uint64_t pair = (uint64_t)place << 32 | other;
  for (size_t k = 0; merging->contact_values != NULL && k < images; k++) {
    if (merging->contact_values[k].sets != NULL &&
        !absorb_values(&merging->contact_values[k], pair))
      return false;
  }
  return images == 0 || VECTOR_PUSH(&merging->absorbed, pair);
}

double pair_measure(const Pair *pair, double (*measure)(const Channels *a, const Channels *b)) {
  const Channels a = part_channels(pair->merging, pair->a);
  const Channels b = part_channels(pair->merging, pair->b);
  return measure(&a, &b);
}

Topology *merging_topology(Merging *merging) {
  if (merging->level->is_stored || image_map_is_of_grid(merging->level)) {
    error_set("a criterion can ask for Betti numbers, cavities and separate faces only in the "
              "pyramid of a 2D or 3D image");
    return NULL;
  }
  if (merging->topology == NULL) merging->topology = topology_new(merging->level);
  for (; merging->topology != NULL && merging->done != NULL &&
         merging->topology_done < merging->done->count;
       merging->topology_done++) {
    const Merge *merge = &merging->done->items[merging->topology_done];
    if (!topology_merge(merging->topology, merge->a, merge->b, NULL)) return NULL;
  }
  return merging->topology;
}
