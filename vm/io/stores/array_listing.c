#include "io/stores/array_listing.h"

#include "base/error.h"

#include <stdio.h>
#include <string.h>

void array_listing_add(ArrayListing *arrays, const char *name, int rank, const size_t *shape) {
  if (arrays->count++ == 0 || (rank >= 2 && arrays->images == 0))
    (void)snprintf(arrays->best, sizeof arrays->best, "%s", name);
  arrays->images += rank >= 2;
  char entry[sizeof arrays->list];
  const size_t used = strlen(arrays->list);
  size_t length = (size_t)snprintf(entry, sizeof entry, "%s%s", used > 0 ? ", " : "", name);
  for (int k = 0; k < rank && length < sizeof entry; k++) {
    length += (size_t)snprintf(entry + length, sizeof entry - length, "%s%zu%s",
                               k == 0 ? " (" : ", ", shape[k], k + 1 == rank ? ")" : "");
  }
  if (used + length >= sizeof arrays->list) return;
  memcpy(arrays->list + used, entry, length + 1);
  arrays->listed++;
}

bool array_listing_fail(const ArrayListing *arrays, const char *noun) {
  if (arrays->count == 0) return FAIL("%sit holds no %s of numbers", error_message(), noun);
  error_set("%sit holds the %s%s %s", error_message(), noun, arrays->count > 1 ? "s" : "",
            arrays->list);
  if (arrays->listed < arrays->count)
    error_set("%s and %zu more", error_message(), arrays->count - arrays->listed);
  return false;
}

bool array_listing_choose(const ArrayListing *arrays, const char *noun, const char *store,
                          const char *joint) {
  if (arrays->images == 1 || arrays->count == 1) return true;
  error_set("%s", "");
  (void)array_listing_fail(arrays, noun);
  if (arrays->count == 0) return false;
  return FAIL("%s: name one, as in '%s%s%s'", error_message(), store, joint, arrays->best);
}
