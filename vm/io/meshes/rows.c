#include "io/meshes/rows.h"

#include <stdio.h>

enum { NUMBER_CAPACITY = 32, DECIMALS = 10 };

// These write at `at` and return the end. They are several times faster than printf.
static char *put_digits(char *at, uint64_t value, int least) {
  int count = 1;
  for (uint64_t rest = value / 10; rest > 0; rest /= 10) count++;
  if (count < least) count = least;
  for (int k = count; k-- > 0; value /= 10) at[k] = (char)('0' + value % 10);
  return at + count;
}

// At least nine digits, which is more than float32 holds.
static char *put_number(char *at, double value) {
  static const uint64_t scale = UINT64_C(10000000000);
  const double size = fabs(value);
  if (size != 0 && !(size >= 0.01 && size < 1e5)) {
    const char *end = at + snprintf(at, NUMBER_CAPACITY, "%.15g", value);
    for (; at < end; at++) {
      if (*at == ',') *at = '.'; // a script may have set the locale
    }
    return at;
  }
  const uint64_t scaled = (uint64_t)llround(size * (double)scale);
  if (value < 0) *at++ = '-';
  at = put_digits(at, scaled / scale, 1);
  if (scaled % scale == 0) return at;
  *at++ = '.';
  at = put_digits(at, scaled % scale, DECIMALS);
  while (at[-1] == '0') at--;
  return at;
}

// A line is put together as its mark, and a space before each number.
static void end_row(BufferedOutput *out, const char *line, char *at) {
  const char *start = line[0] == '\0' ? line + 2 : line;
  *at++ = '\n';
  buffered_bytes(out, start, (size_t)(at - start));
}

void row_of_point(BufferedOutput *out, char mark, Point point) {
  char line[4 * NUMBER_CAPACITY] = {mark};
  char *at = line + 1;
  for (int k = 0; k < 3; k++) {
    *at++ = ' ';
    at = put_number(at, point.at[k]);
  }
  end_row(out, line, at);
}

void row_of_integers(BufferedOutput *out, char mark, const uint32_t *values, int count) {
  char line[ROW_MAX_INTEGERS * NUMBER_CAPACITY] = {mark};
  char *at = line + 1;
  for (int k = 0; k < count; k++) {
    *at++ = ' ';
    at = put_digits(at, values[k], 1);
  }
  end_row(out, line, at);
}

void row_of_values(BufferedOutput *out, char mark, const PixelValue *values, int count) {
  char line[ROW_MAX_INTEGERS * NUMBER_CAPACITY] = {mark};
  char *at = line + 1;
  for (int k = 0; k < count; k++) {
    *at++ = ' ';
    if (values[k] >= 0 && values[k] <= UINT32_MAX) {
      at = put_digits(at, (uint32_t)values[k], 1);
    } else {
      at += snprintf(at, NUMBER_CAPACITY - 1, "%.30s", pixel_text(values[k]).text);
    }
  }
  end_row(out, line, at);
}
