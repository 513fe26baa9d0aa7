#include "pyramid/merge/offers.h"

#include "base/task.h"
#include "base/wide.h"

static inline bool is_before(const Offer *a, const Offer *b) {
  return ((Uint128)a->rank << 64 | a->ids) < ((Uint128)b->rank << 64 | b->ids);
}

static bool heap_add(OfferList *heap, Offer offer) {
  if (!VECTOR_RESERVE(heap, 1)) return false;
  size_t at = heap->count++;
  for (; at > 0 && is_before(&offer, &heap->items[(at - 1) / 2]); at = (at - 1) / 2)
    heap->items[at] = heap->items[(at - 1) / 2];
  heap->items[at] = offer;
  return true;
}

static Offer heap_take(OfferList *heap) {
  Offer *items = heap->items;
  const Offer first = items[0];
  const Offer last = items[--heap->count];
  size_t at = 0;
  for (size_t child = 1; child < heap->count; at = child, child = 2 * at + 1) {
    child += child + 1 < heap->count && is_before(&items[child + 1], &items[child]);
    if (!is_before(&items[child], &last)) break;
    items[at] = items[child];
  }
  items[at] = last;
  return first;
}

// A merge sort, several times as fast as qsort. `spare` has room for half of the offers.
static void sort(Offer *items, size_t count, Offer *spare) {
  if (count < 2) return;
  const size_t half = count / 2;
  sort(items, half, spare);
  sort(items + half, count - half, spare);
  if (!is_before(&items[half], &items[half - 1])) return;
  memcpy(spare, items, half * sizeof *items);
  const Offer *left = spare;
  const Offer *right = items + half;
  for (Offer *to = items; left < spare + half; to++) {
    const bool takes_right = right < items + count && is_before(right, left);
    *to = *(takes_right ? right : left);
    right += takes_right;
    left += !takes_right;
  }
}

static void drop_replaced(const Offers *offers, OfferList *list) {
  size_t kept = 0;
  for (size_t k = 0; k < list->count; k++) {
    list->items[kept] = list->items[k];
    kept += offers->stands(offers->context, &list->items[k]);
  }
  list->count = kept;
}

static Offer *in_front(Offers *offers, uint32_t turns) {
  return &offers->front[(offers->front_start + turns) % FRONT_SIZE];
}

bool offers_push(Offers *offers, Offer offer) {
  if (offers->front_count > 0 && is_before(&offer, in_front(offers, offers->front_count - 1))) {
    // The last offer of the front makes room.
    uint32_t at = offers->front_count - 1;
    const Offer last = *in_front(offers, at);
    for (; at > 0 && is_before(&offer, in_front(offers, at - 1)); at--)
      *in_front(offers, at) = *in_front(offers, at - 1);
    *in_front(offers, at) = offer;
    return heap_add(&offers->recent, last);
  }
  if (is_before(&offer, &offers->limit)) return heap_add(&offers->recent, offer);
  OfferList *waiting = &offers->waiting;
  if (waiting->count == waiting->capacity) {
    drop_replaced(offers, waiting);
    if (!VECTOR_RESERVE(waiting, waiting->count / 32 + 1)) return false;
  }
  return VECTOR_PUSH(waiting, offer);
}

// Moves the earliest of the waiting offers to `sorted`. A sample of them gives the new limit.
static bool sort_more(Offers *offers) {
  enum { SAMPLES = 64 };
  OfferList *waiting = &offers->waiting;
  OfferList *sorted = &offers->sorted;
  Offer samples[SAMPLES + SAMPLES / 2];
  for (size_t k = 0; k < SAMPLES; k++) samples[k] = waiting->items[k * waiting->count / SAMPLES];
  sort(samples, SAMPLES, samples + SAMPLES);
  const Offer limit = offers->limit = samples[SAMPLES / 8];
  sorted->count = offers->next = 0;
  size_t kept = 0;
  for (size_t k = 0; k < waiting->count; k++) {
    const Offer offer = waiting->items[k];
    if (is_before(&limit, &offer)) {
      waiting->items[kept++] = offer;
    } else if (!VECTOR_PUSH(sorted, offer)) {
      return false;
    }
  }
  waiting->count = kept;
  drop_replaced(offers, sorted);
  if (!VECTOR_RESERVE(sorted, sorted->count / 2)) return false;
  sort(sorted->items, sorted->count, sorted->items + sorted->count);
  return task_continues();
}

bool offers_pop(Offers *offers, Offer *first) {
  while (offers->front_count < FRONT_SIZE) {
    const Offer *next =
        offers->next < offers->sorted.count ? &offers->sorted.items[offers->next] : NULL;
    if (offers->recent.count > 0 && (next == NULL || is_before(offers->recent.items, next))) {
      *in_front(offers, offers->front_count++) = heap_take(&offers->recent);
    } else if (next != NULL) {
      *in_front(offers, offers->front_count++) = offers->sorted.items[offers->next++];
    } else if (offers->waiting.count == 0) {
      break;
    } else if (!sort_more(offers)) {
      return false;
    }
  }
  *first = (Offer){0};
  if (offers->front_count == 0) return true;
  *first = *in_front(offers, 0);
  offers->front_start++;
  offers->front_count--;
  return true;
}

void offers_free(Offers *offers) {
  VECTOR_FREE(&offers->waiting);
  VECTOR_FREE(&offers->sorted);
  VECTOR_FREE(&offers->recent);
}
