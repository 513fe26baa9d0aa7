#include "regions/contacts.h"

#include "base/error.h"
#include "base/index_map.h"
#include "base/task.h"
#include "partition/pass.h"
#include "regions/surfel_counts.h"

typedef struct ContactList {
  Contacts *contacts;
  IndexMap numbers; // from 1, by pair of regions
  uint64_t last_key;
  size_t last_number;
} ContactList;

static inline bool add_surfels(ContactList *found, RegionId a, RegionId b, uint64_t surfels,
                               double area) {
  Contacts *contacts = found->contacts;
  const uint64_t key = pair_key(a, b);
  if (key != found->last_key) {
    uint64_t *number = index_map_slot(&found->numbers, key);
    if (number == NULL) return false;
    if (*number == 0) {
      if (contacts->list.count == UINT32_MAX) return FAIL("2^32 or more pairs of regions touch");
      if (!VECTOR_PUSH(&contacts->list, (Contact){.a = a < b ? a : b, .b = a < b ? b : a}))
        return false;
      *number = contacts->list.count;
    }
    found->last_key = key;
    found->last_number = *number;
  }
  contacts->list.items[found->last_number - 1].surfels += surfels;
  contacts->list.items[found->last_number - 1].area += area;
  return true;
}

static bool index_by_region(Contacts *contacts, uint32_t count) {
  size_t *starts = contacts->starts = memory_zeroed(count + (size_t)3, sizeof *starts);
  contacts->of_region = memory_new(2 * contacts->list.count, sizeof *contacts->of_region);
  if (starts == NULL || contacts->of_region == NULL) return false;
  const Contact *list = contacts->list.items;
  for (size_t k = 0; k < contacts->list.count; k++) {
    if (k % 4096 == 0 && !task_continues()) return false;
    starts[list[k].a + 2]++;
    starts[list[k].b + 2]++;
  }
  for (size_t region = 2; region < count + (size_t)3; region++)
    starts[region] += starts[region - 1];
  for (uint32_t k = 0; k < contacts->list.count; k++) {
    if (k % 4096 == 0 && !task_continues()) return false;
    contacts->of_region[starts[list[k].a + 1]++] = k;
    contacts->of_region[starts[list[k].b + 1]++] = k;
  }
  return true;
}

double surfel_area(const Partition *partition, int axis) {
  return geometry_side_area(&partition->geometry, partition->lattice.dimension, axis);
}

bool contacts_find(Contacts *contacts, Partition *partition) {
  ContactList found = {.contacts = contacts};
  IndexList counted = {0}; // the surfels of each contact that are in its area
  SurfelCounts counts = {0};
  bool ok = partition_collect(partition, &surfel_count_collector, "finding contacts", &counts);
  for (int axis = 0; ok && axis < partition->lattice.dimension; axis++) {
    for (size_t k = 0; ok && k < counts.across[axis].count; k++) {
      const SharedSurfels shared = counts.across[axis].items[k];
      ok = task_continues() && add_surfels(&found, shared.a, shared.b, shared.count, 0);
    }
    while (ok && counted.count < contacts->list.count) ok = VECTOR_PUSH(&counted, 0);
    // One product an axis, since a sum of many small areas would drift.
    for (size_t k = 0; ok && k < counted.count; k++) {
      Contact *contact = &contacts->list.items[k];
      contact->area += (double)(contact->surfels - counted.items[k]) * surfel_area(partition, axis);
      counted.items[k] = contact->surfels;
    }
  }
  VECTOR_FREE(&counted);
  surfel_count_collector.release(&counts);
  index_map_free(&found.numbers);
  return ok && index_by_region(contacts, partition->region_count);
}

bool contacts_coarsen(Contacts *contacts, const Contacts *fine, const RegionId *owners,
                      uint32_t count) {
  ContactList found = {.contacts = contacts};
  bool ok = true;
  for (size_t k = 0; ok && k < fine->list.count; k++) {
    const Contact *contact = &fine->list.items[k];
    if (owners[contact->a] == owners[contact->b]) continue;
    ok = task_continues() && add_surfels(&found, owners[contact->a], owners[contact->b],
                                         contact->surfels, contact->area);
  }
  index_map_free(&found.numbers);
  return ok && index_by_region(contacts, count);
}

const Contact *contacts_between(const Contacts *contacts, RegionId a, RegionId b) {
  const size_t *starts = contacts->starts;
  const RegionId fewer = starts[a + 1] - starts[a] < starts[b + 1] - starts[b] ? a : b;
  for (size_t k = starts[fewer]; k < starts[fewer + 1]; k++) {
    const Contact *contact = &contacts->list.items[contacts->of_region[k]];
    if (pair_key(contact->a, contact->b) == pair_key(a, b)) return contact;
  }
  return NULL;
}

void contacts_free(Contacts *contacts) {
  VECTOR_FREE(&contacts->list);
  memory_free(contacts->starts);
  memory_free(contacts->of_region);
  *contacts = (Contacts){0};
}
