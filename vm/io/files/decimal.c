// A double is an integer times a power of two. So its product with a power of ten is an integer
// over a power of two, and that integer has 128 bits at most unless the double is very large or
// small. Rounding it to some digits is then exact. Other doubles are left to printf.
#include "io/files/decimal.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

__extension__ typedef unsigned __int128 Wide;

enum { MOST_DIGITS = 17, FRACTION_BITS = 52, EXPONENT_BIAS = 1023 };

static const uint64_t tens[] = {1U,
                                10U,
                                100U,
                                1000U,
                                10000U,
                                100000U,
                                1000000U,
                                10000000U,
                                100000000U,
                                1000000000U,
                                10000000000U,
                                100000000000U,
                                1000000000000U,
                                10000000000000U,
                                100000000000000U,
                                1000000000000000U,
                                10000000000000000U,
                                100000000000000000U,
                                1000000000000000000U,
                                10000000000000000000U};

// Writes the last `count` digits of the value.
static inline char *put_digits(char *text, uint64_t value, int count) {
  static const char pairs[] = "00010203040506070809101112131415161718192021222324"
                              "25262728293031323334353637383940414243444546474849"
                              "50515253545556575859606162636465666768697071727374"
                              "75767778798081828384858687888990919293949596979899";
  int left = count;
  for (; left >= 2; left -= 2, value /= 100) memcpy(text + left - 2, pairs + value % 100 * 2, 2);
  if (left == 1) text[0] = (char)('0' + value % 10);
  return text + count;
}

char *decimal_unsigned(char *text, uint64_t value) {
  const int least = (64 - __builtin_clzll(value | 1)) * 1233 >> 12; // 1233 / 2^12 is log10(2)
  return put_digits(text, value, least + ((value | 1) >= tens[least]));
}

char *decimal_signed(char *text, int64_t value) {
  if (value < 0) *text++ = '-';
  return decimal_unsigned(text, value < 0 ? 0 - (uint64_t)value : (uint64_t)value);
}

// A positive double, multiplied by the power of ten that leaves 17 digits before the point.
typedef struct Scaled {
  Wide numerator; // over 2^shift
  int shift;
  int exponent;              // the power of ten of the double's first digit
  Wide gap_below, gap_above; // to the neighbouring doubles, over 2^(shift + 1)
} Scaled;

static inline Wide power_of_five(int exponent) {
  const int half = exponent / 2;
  return (Wide)(tens[half] >> half) * (tens[exponent - half] >> (exponent - half));
}

// False if 128 bits might not suffice.
static inline bool scale(double value, Scaled *scaled) {
  if (!(value >= 1e-13 && value < 1e14)) return false;
  uint64_t bits = 0;
  memcpy(&bits, &value, sizeof bits);
  const uint64_t leading = UINT64_C(1) << FRACTION_BITS;
  const uint64_t significand = (bits & (leading - 1)) | leading;
  const int binary = (int)(bits >> FRACTION_BITS) - EXPONENT_BIAS;
  // The exponent is that of 2^binary, or one more. The 16 keeps the shifted number positive.
  for (scaled->exponent = ((binary * 1233 + (16 << 12)) >> 12) - 16;; scaled->exponent++) {
    const int power = MOST_DIGITS - 1 - scaled->exponent;
    const Wide fives = power_of_five(power);
    scaled->numerator = fives * significand;
    scaled->shift = FRACTION_BITS - binary - power;
    scaled->gap_above = 2 * fives;
    scaled->gap_below = significand == leading ? fives : 2 * fives;
    if ((uint64_t)(scaled->numerator >> scaled->shift) < tens[MOST_DIGITS]) return true;
  }
}

typedef struct Rounded {
  uint64_t digits; // 10^count if they were all nines, and were rounded up
  int count;
  bool reads_back; // no other double is nearer to the result
} Rounded;

// A tie goes to the even number.
static inline Rounded round_to(const Scaled *scaled, int count) {
  const uint64_t unit = tens[MOST_DIGITS - count];
  const uint64_t digits = (uint64_t)(scaled->numerator >> scaled->shift) / unit;
  const Wide below = scaled->numerator - ((Wide)(digits * unit) << scaled->shift);
  const Wide above = ((Wide)unit << scaled->shift) - below;
  const bool up = above < below || (above == below && digits % 2 == 1);
  return (Rounded){digits + up, count,
                   up ? 4 * above < scaled->gap_above : 4 * below < scaled->gap_below};
}

// Lays the digits out as "%g" does.
static char *put_rounded(char *text, Rounded rounded, int exponent) {
  if (rounded.digits == tens[rounded.count]) {
    rounded.digits /= 10;
    exponent++;
  }
  const bool scientific = exponent < -4 || exponent >= rounded.count;
  const int whole = scientific ? 1 : exponent + 1; // digits before the point
  char *end = NULL;
  if (whole > 0) {
    end = put_digits(text + 1, rounded.digits, rounded.count);
    for (int k = 0; k < whole; k++) text[k] = text[k + 1];
    text[whole] = '.';
  } else {
    memset(text, '0', sizeof "0.000");
    text[1] = '.';
    end = put_digits(text + 2 - whole, rounded.digits, rounded.count);
  }
  while (end[-1] == '0') end--;
  if (end[-1] == '.') end--;
  if (!scientific) return end;
  *end++ = 'e';
  *end++ = exponent < 0 ? '-' : '+';
  return put_digits(end, (uint64_t)abs(exponent), 2);
}

static char *print(char *text, double value, int digits) {
  return text + snprintf(text, DECIMAL_ROOM - 1, "%.*g", digits, value);
}

static char *put_sign(char *text, double value) {
  if (signbit(value)) *text++ = '-';
  return text;
}

char *decimal_rounded(char *text, double value, int digits) {
  text = put_sign(text, value);
  if (value == 0) return decimal_unsigned(text, 0);
  Scaled scaled;
  if (!scale(fabs(value), &scaled)) return print(text, fabs(value), digits);
  return put_rounded(text, round_to(&scaled, digits), scaled.exponent);
}

static char *print_exact(char *text, double value) {
  print(text, value, 16);
  if (strtod(text, NULL) != value) return print(text, value, 17);
  char *end = print(text, value, 15);
  return strtod(text, NULL) == value ? end : print(text, value, 16);
}

char *decimal_exact(char *text, double value) {
  text = put_sign(text, value);
  value = fabs(value);
  if (value < 1e15 && value == (double)(int64_t)value)
    return decimal_unsigned(text, (uint64_t)(int64_t)value);
  Scaled scaled;
  if (!scale(value, &scaled)) return print_exact(text, value);
  const Rounded middle = round_to(&scaled, 16);
  if (!middle.reads_back) return put_rounded(text, round_to(&scaled, 17), scaled.exponent);
  const Rounded shorter = round_to(&scaled, 15);
  return put_rounded(text, shorter.reads_back ? shorter : middle, scaled.exponent);
}
