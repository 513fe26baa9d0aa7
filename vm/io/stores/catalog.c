#include "io/stores/catalog.h"

#include "base/error.h"

#include <stdio.h>
#include <string.h>

void catalog_add(Catalog *catalog, const char *name, int rank, const size_t *shape) {
  if (catalog->count++ == 0 || (rank >= 2 && catalog->images == 0))
    (void)snprintf(catalog->best, sizeof catalog->best, "%s", name);
  catalog->images += rank >= 2;
  char entry[sizeof catalog->list];
  const size_t used = strlen(catalog->list);
  size_t length = (size_t)snprintf(entry, sizeof entry, "%s%s", used > 0 ? ", " : "", name);
  for (int k = 0; k < rank && length < sizeof entry; k++) {
    length += (size_t)snprintf(entry + length, sizeof entry - length, "%s%zu%s",
                               k == 0 ? " (" : ", ", shape[k], k + 1 == rank ? ")" : "");
  }
  if (used + length >= sizeof catalog->list) return;
  memcpy(catalog->list + used, entry, length + 1);
  catalog->listed++;
}

bool catalog_fail(const Catalog *catalog, const char *noun) {
  if (catalog->count == 0) return FAIL("%sit holds no %s of numbers", error_message(), noun);
  error_set("%sit holds the %s%s %s", error_message(), noun, catalog->count > 1 ? "s" : "",
            catalog->list);
  if (catalog->listed < catalog->count)
    error_set("%s and %zu more", error_message(), catalog->count - catalog->listed);
  return false;
}

bool catalog_choose(const Catalog *catalog, const char *noun, const char *store,
                    const char *joint) {
  if (catalog->images == 1 || catalog->count == 1) return true;
  error_set("%s", "");
  (void)catalog_fail(catalog, noun);
  if (catalog->count == 0) return false;
  return FAIL("%s: name one, as in '%s%s%s'", error_message(), store, joint, catalog->best);
}
