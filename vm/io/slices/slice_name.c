#include "io/slices/slice_name.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char DIGITS[] = "0123456789";

static const char *const WORDS[] = {
    [COUNTS_SLICES] = " z zpos zs slice plane section sec layer depth ",
    [COUNTS_TIME] = " t time timepoint tp tm sk ",
    [COUNTS_UNSAID] = "",
    [COUNTS_FRAMES] = " frame ",
    [COUNTS_SERIES] = " pos position xy series scene site well tile field fov view angle ",
    [COUNTS_CHANNELS] = " c ch chan channel ",
    [COUNTS_WAVELENGTHS] = " w wl wave wavelength "};

static bool is_letter(const char *text, size_t index) {
  return isalpha((unsigned char)text[index]) != 0;
}

// The word is the letters before the number, or their last part if they are as in "scanZ". One
// separator may lie between, but a single letter other than z is then too often no word.
static void read_word(const char *text, NameNumber *number) {
  size_t end = number->start;
  const bool marked = number->dashes == 0 && end > 0 && strchr("_ =", text[end - 1]) != NULL;
  const bool apart = number->dashes > 0 || (marked && text[end - 1] != '=');
  if (end > 0 && strchr("_ =", text[end - 1]) != NULL) end--;
  size_t start = end;
  while (start > 0 && is_letter(text, start - 1) &&
         !(start < end && isupper((unsigned char)text[start]) &&
           islower((unsigned char)text[start - 1])))
    start--;
  char word[NAME_CAPACITY + 2] = " ";
  for (size_t k = start; k < end; k++) word[1 + k - start] = (char)tolower((unsigned char)text[k]);
  word[1 + end - start] = ' ';
  number->letters = (uint8_t)(end - start);
  number->counted = COUNTS_UNSAID;
  if (apart && number->letters == 1 && word[1] != 'z') return;
  for (size_t k = 0; k < sizeof WORDS / sizeof *WORDS; k++) {
    if (strstr(WORDS[k], word) != NULL) number->counted = (Counted)k;
  }
}

static size_t fraction_digits(const char *text) {
  return *text == '.' ? strspn(text + 1, DIGITS) : 0;
}

// Reads the number whose first digit is at `first`.
static NameNumber read_number(const char *text, size_t start, size_t first, bool decimals) {
  size_t end = first + strspn(text + first, DIGITS);
  size_t fraction = decimals ? fraction_digits(text + end) : 0;
  const bool follows =
      first >= 2 && text[first - 1] == '.' && isdigit((unsigned char)text[first - 2]);
  if (follows || (fraction > 0 && fraction_digits(text + end + 1 + fraction) > 0)) fraction = 0;
  if (fraction > 0) end += 1 + fraction;
  char digits[NAME_CAPACITY];
  (void)snprintf(digits, sizeof digits, "%.*s", (int)(end - first), text + first);
  NameNumber number = {.value = strtod(digits, NULL),
                       .start = (uint8_t)start,
                       .end = (uint8_t)end,
                       .decimals = (uint8_t)fraction};
  for (size_t k = start; k < first; k++)
    number.dashes = (uint8_t)(number.dashes + (text[k] == '-'));
  read_word(text, &number);
  return number;
}

void slice_name_parse(SliceName *name, bool decimals) {
  const char *text = name->text;
  size_t used = 0;
  name->count = 0;
  for (size_t k = 0; text[k] != '\0';) {
    const size_t first = k + strspn(text + k, "+-");
    if (!isdigit((unsigned char)text[first])) {
      // '/' is in no name, so that a '#' in this one is not taken for a number.
      name->pattern[used++] = (char)(text[k] == '#' ? '/' : tolower((unsigned char)text[k]));
      k++;
      continue;
    }
    const NameNumber number = read_number(text, k, first, decimals);
    if (name->count < MOST_NAME_NUMBERS) name->numbers[name->count++] = number;
    name->pattern[used++] = '#';
    k = number.end;
  }
  if (used >= 5 && strncmp(name->pattern + used - 5, ".tiff", 5) == 0) used--;
  name->pattern[used] = '\0';
}

static int compare_naturally(const char *a, const char *b) {
  while (*a != '\0' || *b != '\0') {
    int order = tolower((unsigned char)*a) - tolower((unsigned char)*b);
    size_t length = 1;
    if (isdigit((unsigned char)*a) && isdigit((unsigned char)*b)) {
      a += strspn(a, "0");
      b += strspn(b, "0");
      length = strspn(a, DIGITS);
      order = (int)length - (int)strspn(b, DIGITS);
      if (order == 0) order = strncmp(a, b, length);
    }
    if (order != 0) return order;
    a += length;
    b += length;
  }
  return 0;
}

int slice_name_compare(const SliceName *a, const SliceName *b) {
  const int order = compare_naturally(a->text, b->text);
  return order != 0 ? order : strcmp(a->text, b->text);
}
