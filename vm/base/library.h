// Shared libraries that are opened on first use, so that a run without them starts no slower.
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct LibrarySymbol {
  const char *name; // NULL ends a list
  void *pointer;    // to the function pointer or data pointer that gets its address
} LibrarySymbol;

// Opens a library and fills in the symbols. The library stays loaded, and its symbols are
// visible to the plug-ins that it opens.
bool library_load(const char *name, const LibrarySymbol *symbols);
