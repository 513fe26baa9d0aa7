// A block of bytes with its length.
#pragma once

#include <stddef.h>

typedef struct Buffer {
  void *bytes; // its owner frees it with memory_free
  size_t size;
} Buffer;
