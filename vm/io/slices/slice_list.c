#include "io/slices/slice_list.h"

#include <stdlib.h>

static int compare_ranks(const SliceFile *a, const SliceFile *b) {
  return (a->rank > b->rank) - (a->rank < b->rank);
}

static int compare_keys(const void *first, const void *second) {
  const SliceFile *a = first;
  const SliceFile *b = second;
  for (int k = 0; k < 2; k++) {
    if (a->keys[k] != b->keys[k]) return a->keys[k] < b->keys[k] ? -1 : 1;
  }
  return compare_ranks(a, b);
}

static int compare_patterns(const void *a, const void *b) {
  const int order =
      strcmp(((const SliceFile *)a)->name.pattern, ((const SliceFile *)b)->name.pattern);
  return order != 0 ? order : compare_ranks(a, b);
}

void slice_list_sort(SliceFile *files, size_t count) {
  qsort(files, count, sizeof *files, compare_keys);
}

void slice_list_group(SliceList *list) {
  qsort(list->items, list->count, sizeof *list->items, compare_patterns);
  for (size_t first = 0; first < list->count;) {
    const SliceGroup group = slice_list_group_at(list, first);
    for (size_t k = 0; k < group.count; k++) group.files[k].alike = group.count;
    first += group.count;
  }
}

SliceGroup slice_list_group_at(const SliceList *list, size_t first) {
  SliceGroup group = {list->items + first, 1};
  while (first + group.count < list->count &&
         strcmp(group.files[group.count].name.pattern, group.files->name.pattern) == 0)
    group.count++;
  return group;
}

void slice_list_keep(SliceList *list, double key) {
  size_t kept = 0;
  for (size_t k = 0; k < list->count; k++) {
    if (list->items[k].keys[0] == key) list->items[kept++] = list->items[k];
  }
  list->count = kept;
}

size_t slice_list_number(SliceFile *files, size_t count) {
  slice_list_sort(files, count);
  size_t distinct = 0;
  double last[2] = {0};
  for (size_t k = 0; k < count; k++) {
    double *keys = files[k].keys;
    distinct += k == 0 || keys[0] != last[0] || keys[1] != last[1];
    memcpy(last, keys, sizeof last);
    keys[0] = (double)(distinct - 1);
    keys[1] = 0;
  }
  return distinct;
}

double counter_value(Counter counter, const SliceFile *file) {
  const NameNumber *number = &file->name.numbers[counter.index];
  return number->dashes > counter.hyphens ? 0 - number->value : number->value;
}

// Of the number at `index`. It has one distinct value if it is no counter.
static Counter describe_counter(SliceGroup group, int index) {
  const NameNumber *first = &group.files->name.numbers[index];
  Counter counter = {index, first->counted, first->dashes, 1};
  bool varies = false;
  for (size_t k = 0; k < group.count; k++) {
    const NameNumber *number = &group.files[k].name.numbers[index];
    varies |= number->value != first->value || number->dashes != first->dashes;
    if (number->dashes >= counter.hyphens) continue;
    counter.hyphens = number->dashes;
    counter.counted = number->counted;
  }
  if (!varies) return counter;
  for (size_t k = 0; k < group.count; k++) {
    group.files[k].keys[0] = counter_value(counter, &group.files[k]);
    group.files[k].keys[1] = 0;
  }
  counter.distinct = slice_list_number(group.files, group.count);
  return counter;
}

Counters slice_group_counters(SliceGroup group, unsigned *following) {
  const int numbers = group.files->name.count;
  Counter all[MOST_NAME_NUMBERS];
  for (int index = 0; index < numbers; index++) all[index] = describe_counter(group, index);
  for (size_t k = 0; k < group.count; k++) group.files[k].keys[0] = 0;
  size_t told_apart = 1;
  *following = 0;
  // In the order of Counted, so that a counter with a telling word is the one that stays.
  for (Counted counted = COUNTS_SLICES; counted <= COUNTS_WAVELENGTHS; counted++) {
    for (int index = 0; index < numbers; index++) {
      if (all[index].distinct == 1 || all[index].counted != counted) continue;
      const size_t before = told_apart;
      for (size_t k = 0; k < group.count; k++)
        group.files[k].keys[1] = counter_value(all[index], &group.files[k]);
      told_apart = slice_list_number(group.files, group.count);
      if (told_apart == before) *following |= 1U << index;
    }
  }
  Counters counters = {0};
  for (int index = 0; index < numbers; index++) {
    if (all[index].distinct > 1 && (*following >> index & 1) == 0)
      counters.items[counters.count++] = all[index];
  }
  return counters;
}
