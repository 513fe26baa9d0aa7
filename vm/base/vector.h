// Growable arrays. A zeroed vector is empty and valid. The macros evaluate `v` more than once.
#pragma once

#include "base/memory.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define VECTOR(Type)                                                                               \
  struct {                                                                                         \
    Type *items;                                                                                   \
    size_t count, capacity;                                                                        \
  }

// Makes room for `extra` more items. False when memory runs out.
#define VECTOR_RESERVE(v, extra)                                                                   \
  ((v)->count + (extra) <= (v)->capacity ||                                                        \
   ((v)->items =                                                                                   \
        vector_grow((v)->items, &(v)->capacity, (v)->count + (extra), sizeof *(v)->items),         \
    (v)->items != NULL && (v)->count + (extra) <= (v)->capacity))

#define VECTOR_PUSH(v, ...)                                                                        \
  (VECTOR_RESERVE(v, 1) && ((v)->items[(v)->count] = (__VA_ARGS__), (v)->count++, true))

#define VECTOR_APPEND(v, more, added)                                                              \
  ((added) == 0 || (VECTOR_RESERVE(v, added) &&                                                    \
                    (memcpy((v)->items + (v)->count, more, (added) * sizeof *(v)->items),          \
                     (v)->count += (added), true)))

// Adds the items of `from`, and leaves it empty. It copies nothing if `v` has no array yet.
#define VECTOR_MOVE(v, from)                                                                       \
  ((v)->items == NULL                                                                              \
       ? (*(v) = *(from), memset(from, 0, sizeof *(from)), true)                                   \
       : VECTOR_APPEND(v, (from)->items, (from)->count) && (VECTOR_FREE(from), true))

// Gives back the room beyond its items.
#define VECTOR_TRIM(v)                                                                             \
  ((v)->items = vector_trim((v)->items, &(v)->capacity, (v)->count, sizeof *(v)->items))

#define VECTOR_FREE(v) (memory_free((v)->items), (v)->items = NULL, (v)->count = (v)->capacity = 0)

// Returns `items` itself, with `capacity` unchanged, on failure.
void *vector_grow(void *items, size_t *capacity, size_t needed, size_t size);

void *vector_trim(void *items, size_t *capacity, size_t count, size_t size);

typedef VECTOR(uint64_t) IndexList;

bool index_list_append(IndexList *list, const IndexList *more);

// Adds the numbers of the set bits below `limit`.
bool index_list_add_bits(IndexList *list, const uint64_t *bits, uint64_t limit);

// UINT64_MAX for an empty list.
uint64_t index_list_least(const IndexList *list);

// Sorts in rising order and drops repeats.
void index_list_sort_unique(IndexList *list);
