#include "image/units.h"

#include "base/warning.h"

#include <stdbool.h>
#include <string.h>
#include <strings.h>

typedef struct UnitEntry {
  const char *symbol, *word;
  double nanometres;
  const char *others; // further spellings, each followed by '|'
} UnitEntry;

// The micro sign and the Greek mu look alike, as do the angstrom sign and the letter. ImageJ writes
// them in UTF-8, in Latin-1, or as Java's escapes.
static const UnitEntry units[UNIT_COUNT] = {
    [UNIT_UNKNOWN] = {"", "", 0, ""},
    [UNIT_METRE] = {"m", "meter", 1e9, "metre|"},
    [UNIT_MILLIMETRE] = {"mm", "millimeter", 1e6, "millimetre|"},
    [UNIT_MICROMETRE] = {"um", "micrometer", 1e3,
                         "micrometre|micron|\u00b5m|\u03bcm|\xb5m|\\u00b5m|\\u03bcm|"},
    [UNIT_NANOMETRE] = {"nm", "nanometer", 1, "nanometre|"},
    [UNIT_ANGSTROM] = {"angstrom", "angstrom", 0.1,
                       "\u00c5|\u212b|\xc5|\\u00c5|\\u212b|\u00c5ngstr\u00f6m|\u00e5ngstr\u00f6m|"},
    [UNIT_PICOMETRE] = {"pm", "picometer", 1e-3, "picometre|"},
    [UNIT_CENTIMETRE] = {"cm", "centimeter", 1e7, "centimetre|"},
    [UNIT_DECIMETRE] = {"dm", "decimeter", 1e8, "decimetre|"},
    [UNIT_KILOMETRE] = {"km", "kilometer", 1e12, "kilometre|"},
    [UNIT_INCH] = {"in", "inch", 2.54e7, "inches|"},
    [UNIT_FOOT] = {"ft", "foot", 3.048e8, "feet|"}};

const char *length_unit_name(LengthUnit unit) {
  return units[unit].symbol;
}

const char *length_unit_word(LengthUnit unit) {
  return units[unit].word;
}

double length_unit_nanometres(LengthUnit unit) {
  return units[unit].nanometres;
}

// A word, but no symbol, may have a plural s: "ms" is no length.
static bool is_spelled(const char *name, size_t length, const char *spelling, size_t letters) {
  const bool plural = letters > 3 && length == letters + 1 && (name[letters] | ' ') == 's';
  return (length == letters || plural) && strncasecmp(name, spelling, letters) == 0;
}

LengthUnit length_unit_parse(const char *name) {
  name += strspn(name, " \t");
  size_t length = strcspn(name, "\r\n");
  while (length > 0 && (name[length - 1] == ' ' || name[length - 1] == '\t')) length--;
  for (LengthUnit unit = UNIT_METRE; unit < UNIT_COUNT; unit++) {
    const UnitEntry *entry = &units[unit];
    bool found = is_spelled(name, length, entry->symbol, strlen(entry->symbol)) ||
                 is_spelled(name, length, entry->word, strlen(entry->word));
    for (const char *other = entry->others; *other != '\0'; other += strcspn(other, "|") + 1)
      found |= is_spelled(name, length, other, strcspn(other, "|"));
    if (found) return unit;
  }
  return UNIT_UNKNOWN;
}

bool length_unit_is_strange(const char *name) {
  static const char *const none[] = {"",        "1",     "?",  "???",  "none",
                                     "unknown", "pixel", "px", "voxel"};
  bool understood = length_unit_parse(name) != UNIT_UNKNOWN;
  for (size_t k = 0; k < sizeof none / sizeof *none; k++)
    understood |= is_spelled(name, strlen(name), none[k], strlen(none[k]));
  return !understood;
}

LengthUnit length_unit_of_file(const char *name) {
  if (length_unit_is_strange(name))
    warning_add("the file's unit, '%.40s', is no length that brin knows, and is not kept", name);
  return length_unit_parse(name);
}

double unit_nanometres(const char *name) {
  return length_unit_nanometres(length_unit_parse(name));
}

LengthUnit unit_near(double nanometres) {
  if (nanometres == 0) return UNIT_UNKNOWN;
  LengthUnit unit = UNIT_METRE;
  while (unit < UNIT_MICROMETRE && length_unit_nanometres(unit) > nanometres) unit++;
  return unit;
}

double unit_convert(double length, double from_nanometres, LengthUnit to) {
  const double to_nanometres = length_unit_nanometres(to);
  const bool differ = from_nanometres > 0 && to_nanometres > 0 && from_nanometres != to_nanometres;
  return differ ? length * from_nanometres / to_nanometres : length;
}
