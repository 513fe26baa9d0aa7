#include "base/library.h"

#include "base/error.h"

#include <dlfcn.h>
#include <string.h>

bool library_load(const char *name, const LibrarySymbol *symbols) {
  void *library = dlopen(name, RTLD_NOW | RTLD_GLOBAL);
  if (library == NULL) return FAIL("%s", dlerror());
  for (; symbols->name != NULL; symbols++) {
    const void *address = dlsym(library, symbols->name);
    if (address == NULL) return FAIL("%s has no %s", name, symbols->name);
    memcpy(symbols->pointer, &address, sizeof address);
  }
  return true;
}
