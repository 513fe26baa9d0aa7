#include "regions/attached_image.h"

#include "base/error.h"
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
  double
      *values; // NULL, or gets the value of each surfel of contact c at ends[c], which then rises
  size_t *ends;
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
      const size_t contact = index_map_get(&summing->numbers, pair_key(run.region, other)) - 1;
      const double value = (double)(image_get(view, index) + image_get(view, index - back)) / 2;
      summing->of_contacts[contact] += value;
      if (summing->values != NULL) summing->values[summing->ends[contact]++] = value;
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

// Gives `summing` its sums, which the caller must free in any case.
static bool sum_contacts(const AttachedImage *attached, Summing *summing) {
  Segmentation *finest = attached->finest;
  summing->object_count = finest->object_count;
  if (index_contacts(segmentation_contacts(finest), &summing->numbers))
    summing->of_contacts = memory_zeroed(finest->contacts.list.count, sizeof(double));
  const bool ok =
      summing->of_contacts != NULL &&
      partition_pass(finest->partition, partition_all(finest->partition),
                     (Pass){"summing along contacts", sum_block, summing, attached->image});
  index_map_free(&summing->numbers);
  return ok;
}

bool attached_image_init(AttachedImage *attached, Segmentation *segmentation, const Image *image) {
  attached->finest = segmentation_retain(segmentation_finest(segmentation));
  attached->image = image;
  attached->of_pieces = partition_moments(attached->finest->partition, image);
  Summing summing = {0};
  const bool ok = attached->of_pieces != NULL && sum_contacts(attached, &summing);
  attached->of_contacts = summing.of_contacts;
  return ok;
}

bool attached_image_sum_contacts(AttachedImage *attached) {
  if (attached->of_contacts != NULL) return true;
  Moments *now = partition_moments(attached->finest->partition, attached->image);
  bool ok = now != NULL;
  for (RegionId piece = 1; ok && piece <= attached->finest->object_count; piece++) {
    ok = (now[piece].rounded == attached->of_pieces[piece].rounded &&
          moments_equal(&now[piece], &attached->of_pieces[piece])) ||
         FAIL("an image has changed since it was attached, and the pyramid was edited: attach it "
              "again");
  }
  memory_free(now);
  Summing summing = {0};
  ok = ok && sum_contacts(attached, &summing);
  if (ok) attached->of_contacts = summing.of_contacts;
  if (!ok) memory_free(summing.of_contacts);
  return ok;
}

void attached_image_free(AttachedImage *attached) {
  segmentation_release(attached->finest);
  memory_free(attached->of_pieces);
  memory_free(attached->of_contacts);
  memory_free(attached->values);
  memory_free(attached->starts);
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

bool attached_image_add_sums(AttachedImage *attached, Segmentation *segmentation, double *sums,
                             size_t stride) {
  IndexMap numbers = {0};
  const bool ok = attached_image_sum_contacts(attached) &&
                  index_contacts(segmentation_contacts(segmentation), &numbers);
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

// The values of contact c are to start at entry c + 1, and the entry before the first is 0. The
// last entry is their number.
static size_t *place_contacts(const Segmentation *segmentation) {
  const Contacts *contacts = &segmentation->contacts;
  size_t *places = memory_zeroed(contacts->list.count + 2, sizeof *places);
  for (size_t k = 0; places != NULL && k < contacts->list.count; k++) {
    const Contact *contact = &contacts->list.items[k];
    places[k + 2] =
        places[k + 1] + (segmentation_joins_objects(segmentation, contact) ? contact->surfels : 0);
  }
  return places;
}

static bool read_values(AttachedImage *attached) {
  if (attached->values != NULL) return true;
  if (attached->image == NULL) {
    return FAIL("a saved pyramid keeps only the sums of an attached image: attach it again for its "
                "quantiles");
  }
  if (!attached_image_sum_contacts(attached)) return false;
  const size_t count = attached->finest->contacts.list.count;
  size_t *places = place_contacts(attached->finest);
  if (places == NULL) return false;
  Summing summing = {.values = memory_new(places[count + 1] + 1, sizeof(double)),
                     .ends = places + 1};
  const bool ok =
      summing.values != NULL && sum_contacts(attached, &summing) &&
      (memcmp(summing.of_contacts, attached->of_contacts, count * sizeof(double)) == 0 ||
       FAIL("the image has changed since it was attached: attach it again for its quantiles"));
  memory_free(summing.of_contacts);
  if (!ok) {
    memory_free(summing.values);
    memory_free(places);
    return false;
  }
  attached->values = summing.values;
  attached->starts = places;
  return true;
}

bool contact_values_find(ContactValues *values, AttachedImage *attached,
                         Segmentation *segmentation) {
  IndexMap numbers = {0};
  size_t *places =
      index_contacts(segmentation_contacts(segmentation), &numbers) && read_values(attached)
          ? place_contacts(segmentation)
          : NULL;
  const size_t count = segmentation->contacts.list.count;
  values->block = places != NULL ? memory_new(places[count + 1] + 1, sizeof(double)) : NULL;
  values->sets = values->block != NULL ? memory_zeroed(count + 1, sizeof(ValueSet)) : NULL;
  bool ok = values->sets != NULL;
  const Contacts *fine = &attached->finest->contacts;
  for (size_t k = 0; ok && k < fine->list.count; k++) {
    const RegionId a = segmentation->owners[fine->list.items[k].a];
    const RegionId b = segmentation->owners[fine->list.items[k].b];
    if (a == b) continue;
    size_t *end = &places[index_map_get(&numbers, pair_key(a, b))];
    const size_t length = attached->starts[k + 1] - attached->starts[k];
    memcpy(values->block + *end, attached->values + attached->starts[k], length * sizeof(double));
    *end += length;
  }
  for (size_t k = 0; ok && k < count; k++) {
    values->sets[values->count++] =
        value_set_on(values->block + places[k], places[k + 1] - places[k]);
    ok = task_continues();
  }
  memory_free(places);
  index_map_free(&numbers);
  return ok;
}

void contact_values_free(ContactValues *values) {
  for (size_t k = 0; k < values->count; k++) value_set_free(&values->sets[k]);
  memory_free(values->sets);
  memory_free(values->block);
  *values = (ContactValues){0};
}
