#include "maps/sides.h"

void sides_free(Sides *sides) {
  if (sides == NULL) return;
  memory_free(sides->of_pairs);
  memory_free(sides->first_darts);
  memory_free(sides->pieces);
  memory_free(sides);
}
