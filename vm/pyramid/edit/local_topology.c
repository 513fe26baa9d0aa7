#include "pyramid/edit/local_topology.h"

#include "base/task.h"
#include "maps/cell_counts.h"
#include "maps/contact_faces.h"
#include "maps/extract_by_removal.h"
#include "maps/surfaces.h"
#include "regions/local_measures.h"
#include "regions/region.h"
#include "regions/region_box.h"

// A voxel of a box costs about so much less than one that is measured locally.
enum { BOX_DISCOUNT = 32 };

// Gives each voxel that touches the runs, be it only at a corner, its region's id. All others stay
// 0.
static bool paint_surroundings(const Segmentation *segmentation, const Spans *runs, Image *box,
                               const int64_t *from) {
  const Lattice *lattice = &segmentation->partition->lattice;
  const int64_t depth = lattice->dimension == 3;
  uint32_t *voxels = box->data;
  for (size_t k = 0; k < runs->count; k++) {
    for (int64_t row = -1 - 3 * depth; row <= 1 + 3 * depth; row++) {
      const Site step = (Site)((row + 4) % 3 - 1) * lattice->stride[1] +
                        (Site)((row + 4) / 3 - 1) * lattice->stride[2];
      Site site = runs->items[k].first + step - 1;
      const Site end = runs->items[k].end + step + 1;
      for (size_t index = box_index(box, from, lattice, site); site < end;) {
        const Span span = partition_span(segmentation->partition, site, end);
        for (; site < span.end; site++) voxels[index++] = segmentation->owners[span.region];
      }
    }
    if (!task_continues()) return false;
  }
  return true;
}

// The other regions may fall into several pieces in the box, and their faces add up.
static bool read_topology(ImageMap *map, RegionId own, RegionId region, LocalMeasures *local) {
  const Contacts *contacts = image_map_contacts(map);
  IndexMap faces = {0}; // by the other region, plus 1
  int64_t betti[3] = {0};
  const bool ok = contacts != NULL && region_betti(map, own, betti) &&
                  index_map_reserve(&faces, local->contacts.list.count + 1);
  for (size_t k = ok ? contacts->starts[own] : 0; ok && k < contacts->starts[own + 1]; k++) {
    const Contact *contact = &contacts->list.items[contacts->of_region[k]];
    const RegionId other = contact->a == own ? contact->b : contact->a;
    *index_map_slot(&faces, (uint64_t)region_label(map->segmentation, other) + 1) += contact->faces;
  }
  for (size_t k = 0; ok && k < local->contacts.list.count; k++) {
    Contact *contact = &local->contacts.list.items[k];
    const RegionId other = contact->a == region ? contact->b : contact->a;
    contact->faces = (uint32_t)index_map_get(&faces, other + (uint64_t)1);
  }
  memcpy(local->betti, betti, ok ? sizeof betti : 0);
  index_map_free(&faces);
  return ok;
}

const LocalMeasures *region_local_topology(Segmentation *segmentation, RegionId region) {
  LocalMeasures *local = region_local_measures(segmentation, region);
  if (local == NULL || local->betti[0] != 0) return local;
  const Lattice *lattice = &segmentation->partition->lattice;
  Spans runs = {0};
  int64_t from[IMAGE_MAX_DIMENSION];
  Image *box = region_runs(segmentation, region, &runs)
                   ? spans_box(segmentation->partition, &runs, PIXEL_UINT32, from)
                   : NULL;
  Segmentation *near = box != NULL && paint_surroundings(segmentation, &runs, box, from)
                           ? segmentation_new(box, NULL, NULL)
                           : NULL;
  ImageMap *map = near != NULL ? extract_by_removal(near, image_map_count) : NULL;
  bool ok = map != NULL;
  if (ok) {
    int64_t first[IMAGE_MAX_DIMENSION];
    size_t within[IMAGE_MAX_DIMENSION];
    lattice_position(lattice, runs.items[0].first, first);
    for (int axis = 0; axis < lattice->dimension; axis++)
      within[axis] = (size_t)(first[axis] - from[axis]);
    const RegionId own = segmentation_region(near, lattice_site(image_map_lattice(map), within));
    ok = read_topology(map, own, region, local);
    segmentation->local_work += box->size / BOX_DISCOUNT;
  }
  image_map_release(map);
  segmentation_release(near);
  image_free(box);
  VECTOR_FREE(&runs);
  return ok ? local : NULL;
}
