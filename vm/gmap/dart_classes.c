// Darts start out coloured by the lengths of a few closed walks. Hopcroft's algorithm then spreads
// every difference over the map, in time n log n.
#include "gmap/dart_classes.h"

#include "base/random.h"
#include "base/task.h"
#include "base/vector.h"

#include <string.h>

// A product of involutions, by their indices.
typedef struct Word {
  int length;
  int letters[MAP_MAX_DIMENSION + 1];
} Word;

// Mixes two things into each dart's colour: the length of its cycle under a product of involutions,
// and which of its neighbours lie on the same cycle, as happens along a one-sided curve.
static bool colour_by_cycles(const Map *map, const Word *word, uint64_t *colours, uint32_t *firsts,
                             IndexList *cycle) {
  memset(firsts, 0, map->limit * sizeof *firsts);
  for (Dart first = 1; first < map->limit; first++) {
    cycle->count = 0;
    for (Dart dart = first; firsts[dart] == NO_DART;) {
      firsts[dart] = (uint32_t)first;
      if (!VECTOR_PUSH(cycle, dart) || !task_continues()) return false;
      for (int k = 0; k < word->length; k++) dart = map_alpha(map, word->letters[k], dart);
    }
    for (size_t k = 0; k < cycle->count; k++) {
      const Dart dart = cycle->items[k];
      uint64_t traits = cycle->count;
      for (int i = 0; word->length > 2 && i <= map->dimension; i++) {
        traits = 2 * traits + (firsts[map_alpha(map, i, dart)] == first);
      }
      colours[dart] = random_mix(colours[dart] + traits);
    }
  }
  return true;
}

static bool colour_darts(const Map *map, uint64_t *colours) {
  const int n = map->dimension;
  for (Dart dart = 1; dart < map->limit; dart++) {
    uint64_t colour = 0;
    for (int i = 0; i <= n; i++) {
      // Says whether the dart is free, or which earlier involution has the same image.
      const Dart image = map_alpha(map, i, dart);
      int same = 0;
      while (map_alpha(map, same, dart) != image) same++;
      colour = colour * 31 + (image == dart ? 0 : (uint64_t)same + 1);
    }
    colours[dart] = random_mix(colour);
  }
  // The words of two letters turn round a cell, and tell local shapes apart. The longer words run
  // straight or in zigzags, and tell apart regular tilings, which look the same at every dart.
  Word words[MAP_MAX_DIMENSION + 3] = {{0}};
  int count = 0;
  for (int i = 0; i < n; i++) words[count++] = (Word){2, {i, i + 1}};
  if (n >= 2) {
    words[count++] = (Word){4, {0, 1, 2, 1}};
    words[count++] = (Word){4, {n, n - 1, n - 2, n - 1}};
    for (int i = 0; i <= n; i++) words[count].letters[words[count].length++] = i;
    count++;
  }
  uint32_t *firsts = memory_new(map->limit, sizeof *firsts);
  IndexList cycle = {0};
  bool ok = firsts != NULL;
  for (int k = 0; ok && k < count; k++)
    ok = colour_by_cycles(map, &words[k], colours, firsts, &cycle);
  memory_free(firsts);
  VECTOR_FREE(&cycle);
  return ok;
}

// The darts of one class, as a range of `order`. The first `marked` of them are marked.
typedef struct Group {
  uint32_t start, size, marked;
} Group;

typedef struct Refinement {
  const Map *map;
  uint32_t *classes, *places; // by dart
  uint32_t *order;
  VECTOR(Group) groups;
  IndexList splitter, touched;
} Refinement;

static bool group_by_colour(Refinement *self, const uint64_t *colours) {
  const Dart limit = self->map->limit;
  IndexMap numbers = {0};
  bool ok = true;
  for (Dart dart = 1; ok && dart < limit; dart++) {
    uint64_t *number = index_map_slot(&numbers, colours[dart] | 1);
    ok = number != NULL && VECTOR_RESERVE(&self->groups, 1) && task_continues();
    if (!ok) break;
    if (*number == 0) {
      self->groups.items[self->groups.count++] = (Group){0};
      *number = self->groups.count;
    }
    self->classes[dart] = (uint32_t)*number - 1;
    self->places[dart] = self->groups.items[*number - 1].size++;
  }
  index_map_free(&numbers);
  Group *groups = self->groups.items;
  for (size_t k = 1; k < self->groups.count; k++) {
    groups[k].start = groups[k - 1].start + groups[k - 1].size;
  }
  for (Dart dart = 1; ok && dart < limit; dart++) {
    self->places[dart] += groups[self->classes[dart]].start;
    self->order[self->places[dart]] = (uint32_t)dart;
  }
  return ok;
}

static bool mark(Refinement *self, Dart dart) {
  Group *group = &self->groups.items[self->classes[dart]];
  const uint32_t place = group->start + group->marked++;
  const uint32_t displaced = self->order[place];
  self->order[self->places[displaced] = self->places[dart]] = displaced;
  self->order[self->places[dart] = place] = (uint32_t)dart;
  return group->marked > 1 || VECTOR_PUSH(&self->touched, self->classes[dart]);
}

// Parts the marked darts of a group from the rest. The smaller side becomes a new group, by which
// the others will be split in turn.
static bool split(Refinement *self, size_t index) {
  Group *group = &self->groups.items[index];
  const Group marked = {group->start, group->marked, 0};
  const Group rest = {group->start + group->marked, group->size - group->marked, 0};
  const Group smaller = marked.size < rest.size ? marked : rest;
  *group = marked.size < rest.size ? rest : marked;
  for (uint32_t k = 0; k < smaller.size; k++) {
    self->classes[self->order[smaller.start + k]] = (uint32_t)self->groups.count;
  }
  return smaller.size == 0 || VECTOR_PUSH(&self->groups, smaller);
}

static bool split_by(Refinement *self, Group group) {
  IndexList *darts = &self->splitter;
  darts->count = 0;
  for (uint32_t k = 0; k < group.size; k++) {
    if (!VECTOR_PUSH(darts, self->order[group.start + k])) return false;
  }
  for (int i = 0; i <= self->map->dimension; i++) {
    self->touched.count = 0;
    for (size_t k = 0; k < darts->count; k++) {
      if (!mark(self, map_alpha(self->map, i, darts->items[k]))) return false;
    }
    for (size_t k = 0; k < self->touched.count; k++) {
      if (!split(self, self->touched.items[k])) return false;
    }
    if (!task_continues()) return false;
  }
  return true;
}

uint32_t *map_dart_classes(const Map *map) {
  Refinement self = {.map = map,
                     .classes = memory_new(map->limit, sizeof(uint32_t)),
                     .places = memory_new(map->limit, sizeof(uint32_t)),
                     .order = memory_new(map->limit, sizeof(uint32_t))};
  uint64_t *colours = memory_new(map->limit, sizeof *colours);
  bool ok = self.classes != NULL && self.places != NULL && self.order != NULL && colours != NULL &&
            colour_darts(map, colours) && group_by_colour(&self, colours);
  memory_free(colours);
  for (size_t k = 0; ok && k < self.groups.count; k++) ok = split_by(&self, self.groups.items[k]);
  memory_free(self.places);
  memory_free(self.order);
  VECTOR_FREE(&self.groups);
  VECTOR_FREE(&self.splitter);
  VECTOR_FREE(&self.touched);
  if (ok) return self.classes;
  memory_free(self.classes);
  return NULL;
}
