// Extending an image beyond its sides by mirroring it: d c b a | a b c d | d c b a.
#pragma once

#include <stddef.h>

// The place on a line of `length` voxels that stands for any `place`.
static inline size_t mirrored_place(ptrdiff_t place, size_t length) {
  if (place >= 0 && (size_t)place < length) return (size_t)place;
  const size_t rest = (size_t)(place < 0 ? -1 - place : place) % (2 * length);
  return rest < length ? rest : 2 * length - 1 - rest;
}
