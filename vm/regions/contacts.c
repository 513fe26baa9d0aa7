#include "regions/contacts.h"

#include "base/bits.h"
#include "base/error.h"
#include "base/index_map.h"
#include "base/task.h"
#include "partition/pass.h"

// A list of contacts, with a chained hash table of them. Contacts are numbered from 1 here.
typedef struct ContactList {
  Contacts *contacts;
  uint32_t *firsts, *nexts; // by bucket, and by contact; zero ends a chain
  size_t buckets;           // a power of two, and more than the contacts
} ContactList;

// Pairs that are equally far apart go to consecutive buckets, so that a scan of small regions in a
// grid stays in the cache.
static inline uint32_t *chain_of(const ContactList *found, RegionId a, RegionId b) {
  return &found
              ->firsts[(a + ((b - a) * UINT64_C(0x9e3779b97f4a7c15) >> 32)) & (found->buckets - 1)];
}

static inline void chain_contact(const ContactList *found, uint32_t number) {
  const Contact *contact = &found->contacts->list.items[number - 1];
  uint32_t *first = chain_of(found, contact->a, contact->b);
  found->nexts[number] = *first;
  *first = number;
}

static void table_free(const ContactList *found) {
  memory_free(found->firsts);
  memory_free(found->nexts);
}

static bool table_reserve(ContactList *found, size_t contacts) {
  table_free(found);
  found->buckets = (size_t)2 << word_highest(contacts | 1);
  found->firsts = memory_zeroed(found->buckets, sizeof(uint32_t));
  found->nexts = memory_new(found->buckets, sizeof(uint32_t));
  if (found->firsts == NULL || found->nexts == NULL) return false;
  for (size_t number = 1; number <= found->contacts->list.count; number++)
    chain_contact(found, (uint32_t)number);
  return true;
}

// The contact of two regions, which is added if it is new. NULL on failure.
static inline Contact *contact_of(ContactList *found, RegionId one, RegionId other) {
  Contacts *contacts = found->contacts;
  const RegionId a = one < other ? one : other;
  const RegionId b = one < other ? other : one;
  for (uint32_t number = *chain_of(found, a, b); number != 0; number = found->nexts[number]) {
    Contact *contact = &contacts->list.items[number - 1];
    if (contact->a == a && contact->b == b) return contact;
  }
  const size_t count = contacts->list.count + 1;
  if ((count > UINT32_MAX && !FAIL("2^32 or more pairs of regions touch")) ||
      (count == found->buckets && !table_reserve(found, count)) ||
      !VECTOR_PUSH(&contacts->list, (Contact){.a = a, .b = b}))
    return NULL;
  chain_contact(found, (uint32_t)count);
  return &contacts->list.items[count - 1];
}

static inline bool add_surfels(ContactList *found, RegionId a, RegionId b, uint64_t surfels,
                               double area) {
  Contact *contact = contact_of(found, a, b);
  if (contact == NULL) return false;
  contact->surfels += surfels;
  contact->area += area;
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

// Asks the cache for the bucket, and then the contact, that the next counts will need.
static inline __attribute__((always_inline)) void
prefetch_contacts(const ContactList *found, const SharedSurfels *next, size_t left) {
  enum { FAR = 24, NEAR = 12 };
  if (left <= FAR) return;
  const uint64_t far = pair_key(next[FAR].a, next[FAR].b);
  const uint64_t near = pair_key(next[NEAR].a, next[NEAR].b);
  __builtin_prefetch(chain_of(found, (RegionId)(far >> 32), (RegionId)far));
  const uint32_t number = *chain_of(found, (RegionId)(near >> 32), (RegionId)near);
  if (number == 0) return;
  __builtin_prefetch(&found->contacts->list.items[number - 1]);
  __builtin_prefetch(&found->nexts[number]);
}

static bool sum_counts(Contacts *contacts, const Partition *partition, const SurfelCounts *counts,
                       size_t expected) {
  ContactList found = {.contacts = contacts};
  IndexList counted = {0}; // the surfels of each contact that are in its area
  bool ok = table_reserve(&found, expected);
  for (int axis = 0; ok && axis < partition->lattice.dimension; axis++) {
    for (size_t k = 0; ok && k < counts->across[axis].count; k++) {
      const SharedSurfels shared = counts->across[axis].items[k];
      prefetch_contacts(&found, &counts->across[axis].items[k], counts->across[axis].count - k);
      ok = (k % 4096 != 0 || task_continues()) &&
           add_surfels(&found, shared.a, shared.b, shared.count, 0);
    }
    while (ok && counted.count < contacts->list.count) ok = VECTOR_PUSH(&counted, 0);
    const double area = surfel_area(partition, axis);
    // One product an axis, since a sum of many small areas would drift.
    for (size_t k = 0; ok && k < counted.count; k++) {
      Contact *contact = &contacts->list.items[k];
      contact->area += (double)(contact->surfels - counted.items[k]) * area;
      counted.items[k] = contact->surfels;
    }
  }
  VECTOR_FREE(&counted);
  table_free(&found);
  return ok;
}

bool contacts_find(Contacts *contacts, Partition *partition) {
  SurfelCounts counts = {0};
  const bool ok =
      partition_collect(partition, &surfel_count_collector, "finding contacts", &counts) &&
      sum_counts(contacts, partition, &counts, 3 * (size_t)partition->region_count);
  surfel_count_collector.release(&counts);
  VECTOR_TRIM(&contacts->list);
  return ok && index_by_region(contacts, partition->region_count);
}

static bool sum_finer(Contacts *contacts, const Contacts *fine, const RegionId *owners,
                      size_t expected) {
  ContactList found = {.contacts = contacts};
  bool ok = table_reserve(&found, expected);
  for (size_t k = 0; ok && k < fine->list.count; k++) {
    const Contact *contact = &fine->list.items[k];
    if (owners[contact->a] == owners[contact->b]) continue;
    ok = task_continues() && add_surfels(&found, owners[contact->a], owners[contact->b],
                                         contact->surfels, contact->area);
  }
  table_free(&found);
  VECTOR_TRIM(&contacts->list);
  return ok;
}

bool contacts_coarsen(Contacts *contacts, const Contacts *fine, const RegionId *owners,
                      uint32_t count) {
  return sum_finer(contacts, fine, owners, 3 * (size_t)count) && index_by_region(contacts, count);
}

bool contacts_of_some_walls(Contacts *contacts, const Partition *partition,
                            const SurfelCounts *counts, const RegionId *owners) {
  enum { FEW = 64 };
  Contacts fine = {0};
  const bool ok = VECTOR_RESERVE(&fine.list, FEW) && VECTOR_RESERVE(&contacts->list, FEW) &&
                  sum_counts(&fine, partition, counts, FEW) &&
                  sum_finer(contacts, &fine, owners, FEW);
  contacts_free(&fine);
  return ok;
}

const Contact *contacts_between(const Contacts *contacts, RegionId a, RegionId b) {
  const size_t *starts = contacts->starts;
  for (size_t k = 0; starts == NULL && k < contacts->list.count; k++) {
    const Contact *contact = &contacts->list.items[k];
    if (pair_key(contact->a, contact->b) == pair_key(a, b)) return contact;
  }
  if (starts == NULL) return NULL;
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
