#include "pyramid/cell_segmentation.h"

#include "base/union_find.h"
#include "gmap/orbit.h"

static Partition *cell_partition(const IndexList *cells) {
  Partition *partition = memory_zeroed(1, sizeof *partition);
  if (partition == NULL) return NULL;
  const size_t places = cells->count + 1;
  partition->references = 1;
  partition->geometry = geometry_default();
  partition->region_count = partition->object_count = (uint32_t)cells->count;
  partition->sizes = memory_zeroed(places, sizeof *partition->sizes);
  partition->labels = image_new(1, &places, PIXEL_INT64);
  if (partition->sizes == NULL || partition->labels == NULL) {
    partition_release(partition);
    return NULL;
  }
  image_set(partition->labels, OUTSIDE, 0);
  for (size_t piece = 1; piece < places; piece++) {
    partition->sizes[piece] = 1;
    image_set(partition->labels, piece, (PixelValue)cells->items[piece - 1]);
  }
  return partition;
}

static void sum_values(Segmentation *finest, const Image *values) {
  const size_t count = finest->count;
  const bool exact = values == NULL || image_has_exact_moments(values);
  for (size_t channel = 0; channel < finest->channel_count; channel++) {
    for (size_t cell = 0; cell < count; cell++) {
      Moments *moments = &finest->moments[channel * (count + 1) + cell + 1];
      if (values == NULL) *moments = moments_of_constant(0, 1);
      if (values != NULL) moments_add(moments, values, channel * count + cell, 1, exact);
    }
  }
}

Segmentation *cell_segmentation_new(const IndexList *cells, const Image *values) {
  Segmentation *finest = memory_zeroed(1, sizeof *finest);
  if (finest == NULL) return NULL;
  const size_t places = cells->count + 1;
  finest->references = 1;
  finest->count = finest->object_count = (uint32_t)cells->count;
  finest->channel_count = values != NULL && cells->count > 0 ? values->size / cells->count : 1;
  finest->partition = cell_partition(cells);
  finest->owners = sets_new(places);
  finest->first_pieces = sets_new(places);
  finest->moments = memory_zeroed(places, finest->channel_count * sizeof(Moments));
  if (finest->partition == NULL || finest->owners == NULL || finest->first_pieces == NULL ||
      finest->moments == NULL) {
    segmentation_release(finest);
    return NULL;
  }
  sum_values(finest, values);
  return finest;
}

// Lists one contact of size 1 for each (n-1)-cell.
static bool list_walls(const ImageMap *level, Contacts *walls) {
  const Map *map = &level->map;
  if (map->dimension == 0) return true;
  Sweep cells = sweep_start(map, cell_involutions(map, map->dimension - 1), false);
  bool ok = true;
  while (ok && sweep_next(&cells)) {
    const Dart across = map_alpha(map, map->dimension, cells.least);
    ok = VECTOR_PUSH(
        &walls->list,
        (Contact){.a = across != cells.least ? image_map_region(level, across) : OUTSIDE,
                  .b = image_map_region(level, cells.least),
                  .surfels = 1,
                  .area = 1});
  }
  return sweep_end(&cells) && ok;
}

bool level_find_contacts(ImageMap *level) {
  Contacts *contacts = &level->segmentation->contacts;
  const uint32_t count = level->segmentation->count;
  Contacts walls = {0};
  RegionId *same = sets_new(count + (size_t)1);
  const bool ok =
      same != NULL && list_walls(level, &walls) && contacts_coarsen(contacts, &walls, same, count);
  for (size_t k = 0; ok && level->below != NULL && k < contacts->list.count; k++) {
    Contact *contact = &contacts->list.items[k];
    const Contact *earlier =
        contacts_between(&level->below->segmentation->contacts, contact->a, contact->b);
    if (earlier != NULL) *contact = *earlier;
  }
  memory_free(same);
  contacts_free(&walls);
  return ok;
}

bool segmentation_inherit_contacts(Segmentation *coarse, const Segmentation *fine) {
  RegionId *owners = memory_new(fine->count + (size_t)1, sizeof *owners);
  if (owners == NULL) return false;
  for (size_t region = 0; region <= fine->count; region++)
    owners[region] = coarse->owners[fine->first_pieces[region]];
  const bool ok = contacts_coarsen(&coarse->contacts, &fine->contacts, owners, coarse->count);
  memory_free(owners);
  return ok;
}
