#include "io/arrays/pixel_size.h"

#include "base/warning.h"
#include "io/arrays/geometry_text.h"

#include <math.h>

enum { Z_STEP = 1U << 2 };

void pixel_size_set(Geometry *geometry, const double sizes[3], const double nanometres[3]) {
  LengthUnit common = UNIT_UNKNOWN;
  unsigned unknown = 0;
  for (int axis = 0; axis < 3; axis++) {
    const LengthUnit unit = common != UNIT_UNKNOWN ? common : unit_near(nanometres[axis]);
    const double size = unit_convert(sizes[axis], nanometres[axis], unit);
    if (isnormal(size) && size > 0) {
      geometry->spacing[axis] = size;
      common = unit;
    } else {
      unknown |= 1U << axis;
    }
  }
  geometry->unit = common;
  geometry->unknown_steps = geometry_has_spacing(geometry, 3) ? unknown : 0;
}

// A whole number of pixels per metre, or two decimals per centimetre, is at most this far off.
static bool is_about(double dpi, double usual) {
  return fabs(dpi - usual) < 0.03;
}

bool dpi_is_default(double dpi) {
  return is_about(dpi, 72) || is_about(dpi, 96) || fabs(dpi - 25.4) < 1e-4;
}

bool dpi_is_measured(double dpi, bool quiet) {
  static const double printers[] = {75,  100, 120, 144, 150, 180, 192,
                                    200, 240, 300, 400, 600, 1200};
  if (dpi <= 0 || dpi == 1 || dpi_is_default(dpi)) return false;
  bool usual = dpi < 10; // pixels per micrometre, with the unit left at its default
  for (size_t k = 0; k < sizeof printers / sizeof *printers; k++)
    usual |= is_about(dpi, printers[k]);
  if (usual && !quiet) {
    warning_add("a resolution of %.4g dots per inch is taken for a program's setting, and gives no "
                "spacing: if a pixel is really %.4g mm, say so with `spacing =` or --spacing",
                dpi, 25.4 / dpi);
  }
  return !usual;
}

void pixel_size_apply_text(const char *text, Image *image) {
  if (text_value_of(text, "brin_shape") == NULL) return;
  geometry_text_apply(text, image);
  Geometry *geometry = &image->geometry;
  if (image->dimension < 3 && geometry_has_spacing(geometry, 2)) {
    geometry->unknown_steps |= Z_STEP;
    geometry->spacing[2] = 1;
  }
}

void pixel_size_warn_of_z(const char *path, const Image *image) {
  if (image->shape[2] == 1 || (image->geometry.unknown_steps & Z_STEP) == 0) return;
  warning_add(
      "'%.300s' gives the size of a pixel, but the step along z is unknown: give the spacing "
      "with `spacing =` or --spacing",
      path);
}
