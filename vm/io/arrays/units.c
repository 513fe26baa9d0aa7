#include "io/arrays/units.h"

#include "io/arrays/header_fields.h"

#include <string.h>

double unit_nanometres(const char *name) {
  // ImageJ writes Latin-1, or Java's escapes.
  static const struct {
    const char *spellings;
    double nanometres;
  } units[] = {{"picometer|pm", 1e-3},
               {"angstrom|\u00c5|\\u00c5", 0.1},
               {"nanometer|nanometers|nanometre|nm", 1},
               {"micrometer|micrometers|micrometre|micron|microns|um", 1e3},
               {"\u00b5m|\u03bcm|\xb5m|\\u00b5m", 1e3},
               {"millimeter|millimeters|millimetre|mm", 1e6},
               {"centimeter|cm", 1e7},
               {"inch", 2.54e7},
               {"decimeter", 1e8},
               {"foot", 3.048e8},
               {"meter|metre|m", 1e9},
               {"kilometer|km", 1e12}};
  char word[32] = "";
  memcpy(word, name, at_most(strcspn(name, "\r\n"), sizeof word - 1));
  for (size_t k = 0; k < sizeof units / sizeof *units; k++) {
    if (matches_spelling(word, units[k].spellings)) return units[k].nanometres;
  }
  return 0;
}

LengthUnit unit_near(double nanometres) {
  if (nanometres == 0) return UNIT_UNKNOWN;
  LengthUnit unit = UNIT_METRE;
  while (unit < UNIT_MICROMETRE && unit_nanometres(length_unit_name(unit)) > nanometres) unit++;
  return unit;
}

double unit_convert(double length, double from_nanometres, LengthUnit to) {
  const double to_nanometres = unit_nanometres(length_unit_name(to));
  const bool differ = from_nanometres > 0 && to_nanometres > 0 && from_nanometres != to_nanometres;
  return differ ? length * from_nanometres / to_nanometres : length;
}
