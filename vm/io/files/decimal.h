// Numbers as decimal text: the same text as printf gives, in a tenth of its time. Each function
// writes at `text`, which needs DECIMAL_ROOM bytes, and returns the end. It adds no zero byte.
#pragma once

#include <stdint.h>

enum { DECIMAL_ROOM = 48 };

char *decimal_unsigned(char *text, uint64_t value);
char *decimal_signed(char *text, int64_t value);

// As "%.*g", for a finite value and 1 to 17 digits.
char *decimal_rounded(char *text, double value, int digits);

// As "%.15g", "%.16g" or "%.17g": the shortest that reads back as the value, which must be finite.
// The plain form of this function is stdlib/text/decimal.lua.
char *decimal_exact(char *text, double value);
