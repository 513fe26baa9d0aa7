// Units of length: the one table that all formats use.
#pragma once

#include <stdbool.h>

// Saved files hold these numbers, and the first four are also NIfTI's.
typedef enum LengthUnit {
  UNIT_UNKNOWN,
  UNIT_METRE,
  UNIT_MILLIMETRE,
  UNIT_MICROMETRE,
  UNIT_NANOMETRE,
  UNIT_ANGSTROM,
  UNIT_PICOMETRE,
  UNIT_CENTIMETRE,
  UNIT_DECIMETRE,
  UNIT_KILOMETRE,
  UNIT_INCH,
  UNIT_FOOT,
  UNIT_COUNT
} LengthUnit;

// Its symbol in ASCII, such as "um"; "" for UNIT_UNKNOWN.
const char *length_unit_name(LengthUnit unit);

// Its name in the singular, as OME-NGFF has it, such as "micrometer".
const char *length_unit_word(LengthUnit unit);

// The unit of a symbol or a name, in any case and number, or UNIT_UNKNOWN. It ends with its line.
LengthUnit length_unit_parse(const char *name);

// Whether the name is neither in the table nor a way to say that there is no unit, such as "pixel".
bool length_unit_is_strange(const char *name);

// As length_unit_parse, for a unit that a file names. It warns of a strange name.
LengthUnit length_unit_of_file(const char *name);

// 0 for UNIT_UNKNOWN.
double length_unit_nanometres(LengthUnit unit);

// The length of the named unit in nanometres, or 0 if it is unknown.
double unit_nanometres(const char *name);

// The largest of metre, millimetre and micrometre that is at most that long, or else micrometre.
// UNIT_UNKNOWN for 0.
LengthUnit unit_near(double nanometres);

// Converts a length from a unit of so many nanometres. It stays as it is if either unit is unknown.
double unit_convert(double length, double from_nanometres, LengthUnit to);
