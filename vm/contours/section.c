#include "contours/section.h"

double section_area(const Section *section) {
  const PlanePoint *points = section->points.items;
  double sum = 0;
  for (uint32_t loop = 0, first = 0; loop < section->ends.count; loop++) {
    const uint32_t end = section->ends.items[loop];
    for (uint32_t k = first + 2; k < end; k++) {
      sum += twice_area(points[first], points[k - 1], points[k]);
    }
    first = end;
  }
  return sum / 2;
}

void section_free(Section *section) {
  VECTOR_FREE(&section->points);
  VECTOR_FREE(&section->ends);
}
