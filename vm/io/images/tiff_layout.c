#include "io/images/tiff_layout.h"

#include "base/error.h"
#include "image/units.h"

#include <math.h>

void tiff_layout_measure(TiffLayout *layout, const double sizes[3], const char *const units[3]) {
  const LengthUnit common = unit_near(units[0] != NULL ? unit_nanometres(units[0]) : 0);
  for (int axis = 0; axis < 3; axis++) {
    const double own = units[axis] != NULL ? unit_nanometres(units[axis]) : 0;
    const double size = unit_convert(sizes[axis], own, common);
    if (!isnormal(size) || size < 0) continue;
    layout->geometry.spacing[axis] = size;
    layout->geometry.unit = common;
  }
}

bool tiff_layout_add(TiffLayout *layout, TiffAxis *axis, double length) {
  if (!(length >= 1 && length == floor(length) && length * (double)layout->planes <= UINT32_MAX))
    return FAIL("its description gives an axis the impossible length %g", length);
  *axis = (TiffAxis){(size_t)length, layout->planes};
  layout->planes *= axis->length;
  return true;
}
