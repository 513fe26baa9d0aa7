#include "io/tiff/tiff_layout.h"

#include "base/error.h"
#include "io/arrays/pixel_size.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

void tiff_layout_measure(TiffLayout *layout, const double sizes[3], const char *const units[3]) {
  double nanometres[3];
  for (int axis = 0; axis < 3; axis++) {
    const char *unit = units[axis] != NULL && sizes[axis] > 0 ? units[axis] : "";
    char name[64];
    (void)snprintf(name, sizeof name, "%.*s", (int)at_most(strcspn(unit, "\r\n"), sizeof name - 1),
                   unit);
    nanometres[axis] = length_unit_nanometres(length_unit_of_file(name + strspn(name, " ")));
  }
  pixel_size_set(&layout->geometry, sizes, nanometres);
}

void tiff_layout_time(TiffLayout *layout, double interval) {
  layout->timed = isnormal(interval) && interval > 0;
  if (layout->timed) layout->geometry.spacing[TIME_AXIS] = interval;
}

bool tiff_layout_add(TiffLayout *layout, int axis, double length) {
  if (!(length >= 1 && length == floor(length) && length * (double)layout->planes <= UINT32_MAX))
    return FAIL("its description gives an axis the impossible length %g", length);
  if (axis >= IMAGE_MAX_DIMENSION || layout->rank == TIFF_MAX_AXES)
    return FAIL("it has more than %d axes", IMAGE_MAX_DIMENSION);
  layout->lengths[layout->rank] = (size_t)length;
  layout->stated[layout->rank++] = axis;
  layout->planes *= (size_t)length;
  return true;
}

TiffAxis tiff_layout_axis(const TiffLayout *layout, int axis) {
  size_t stride = 1;
  for (int k = 0; k < layout->rank; stride *= layout->lengths[k++]) {
    if (layout->stated[k] == axis) return (TiffAxis){layout->lengths[k], stride};
  }
  return (TiffAxis){1, 0};
}
