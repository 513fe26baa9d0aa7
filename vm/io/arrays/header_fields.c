#include "io/arrays/header_fields.h"

#include "base/error.h"
#include "base/memory.h"
#include "io/files/text.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

bool matches_spelling(const char *word, const char *spellings) {
  for (const char *next = word;; next++, spellings++) {
    next += strspn(next, " \t");
    spellings += strspn(spellings, " ");
    if (*next == '\0' && (*spellings == '\0' || *spellings == '|')) return true;
    if (*spellings != '|' && tolower((unsigned char)*next) == tolower((unsigned char)*spellings))
      continue;
    spellings = strchr(spellings, '|');
    return spellings != NULL && matches_spelling(word, spellings + 1);
  }
}

// Opens `path`, which `input` has open, so that its header is plain text with line feeds.
static FILE *open_header(const char *path, const Input *input) {
  size_t length = 0;
  const uint8_t *head = input_head(input, &length);
  const bool wide =
      length >= 2 && (memcmp(head, "\xff\xfe", 2) == 0 || memcmp(head, "\xfe\xff", 2) == 0);
  const bool returns = memchr(head, '\n', length) == NULL && memchr(head, '\r', length) != NULL;
  FILE *file = open_regular_file(path);
  if (file == NULL || !(wide || returns)) return file;
  (void)fclose(file);
  // Only an editor saves a header as UTF-16 or with bare CRs, so the whole file must be text.
  Text text = {0};
  file = text_open(&text, path) ? fmemopen(NULL, strlen(text.content) + 1, "w+") : NULL;
  if (file != NULL && (fputs(text.content, file) == EOF || fseeko(file, 0, SEEK_SET) != 0)) {
    (void)fclose(file);
    file = NULL;
  }
  if (file == NULL) error_set("its header is not plain text");
  text_close(&text);
  return file;
}

Image *fields_open(const char *path, const Input *input, const ReadOptions *options,
                   const char *const *names, int count, HeaderReader *read_header) {
  Field *fields = memory_zeroed((size_t)count, sizeof *fields);
  FILE *file = fields != NULL ? open_header(path, input) : NULL;
  for (int k = 0; file != NULL && k < count; k++) fields[k].name = names[k];
  Array array = {.geometry = geometry_default()};
  VoxelStorage storage = {0};
  const bool ok = file != NULL && read_header(file, fields, options, &array, &storage);
  Image *image = ok ? voxel_storage_open(&storage, &array, path, file) : NULL;
  if (file != NULL) (void)fclose(file);
  memory_free(fields);
  return image;
}

bool field_line(FILE *file, FieldLine *line) {
  enum { LARGEST_HEADER = 1 << 24 };
  size_t length = 0;
  line->cut = false;
  int byte = getc_unlocked(file);
  for (; byte != EOF; byte = getc_unlocked(file)) {
    if (++line->header_bytes > LARGEST_HEADER)
      return FAIL("its header is longer than %d MiB", LARGEST_HEADER >> 20);
    if (byte == '\n') break;
    if (byte == 0) return FAIL("its header is not plain text");
    if (iscntrl(byte) && !isspace(byte)) byte = '?'; // errors quote the line
    line->cut = length + 1 == FIELD_CAPACITY;
    if (!line->cut && (length > 0 || !isspace(byte))) line->text[length++] = (char)byte;
    if (length == 3 && memcmp(line->text, "\xef\xbb\xbf", 3) == 0) length = 0;
  }
  while (length > 0 && isspace((unsigned char)line->text[length - 1])) length--;
  line->text[length] = '\0';
  line->last = byte == EOF;
  return true;
}

bool field_store(Field *fields, int count, FieldLine *line, const char *separators) {
  char *value = strpbrk(line->text, separators);
  if (value == NULL) {
    for (char *letter = line->text; *letter != '\0'; letter++)
      *letter = isprint((unsigned char)*letter) ? *letter : '?';
    return FAIL("the header is %s: its line '%.40s' has no '%c'",
                line->last ? "cut off" : "corrupt", line->text, separators[0]);
  }
  *value++ = '\0';
  value += strspn(value, " \t");
  for (Field *field = fields; field < fields + count; field++) {
    if (!matches_spelling(line->text, field->name)) continue;
    if (line->cut) return FAIL("the header is corrupt: its field '%s' is too long", line->text);
    if (field_given(field) && strcmp(field->value, value) != 0)
      return FAIL("the header is corrupt: it gives '%s' two values", line->text);
    memcpy(field->value, value, strlen(value) + 1);
  }
  return true;
}

static int name_length(const Field *field) {
  return (int)strcspn(field->name, "|");
}

bool field_refuse(const Field *field, const char *wanted) {
  return FAIL("the header's '%.*s' must be %s, not '%.80s'", name_length(field), field->name,
              wanted, field->value);
}

bool field_require(const Field *field) {
  return field_given(field) || FAIL("the header is cut off or incomplete: it lacks '%.*s'",
                                    name_length(field), field->name);
}

bool field_choice(const Field *field, const char *const *spellings, int count, int *choice) {
  if (!field_given(field)) return true;
  char wanted[512] = "one of";
  for (int k = 0; k < count; k++) {
    if (matches_spelling(field->value, spellings[k])) {
      *choice = k;
      return true;
    }
    const size_t length = strlen(wanted);
    (void)snprintf(wanted + length, sizeof wanted - length, "%s %.*s", k > 0 ? "," : "",
                   (int)strcspn(spellings[k], "|"), spellings[k]);
  }
  return field_refuse(field, wanted);
}

static bool refuse_list(const Field *field, int count, const char *noun, const char *range) {
  char wanted[128];
  (void)snprintf(wanted, sizeof wanted, "%d %s%s%s", count, noun, count == 1 ? "" : "s", range);
  return field_refuse(field, wanted);
}

bool field_integers(const Field *field, int count, int64_t low, int64_t high, int64_t *integers) {
  if (!field_given(field)) return true;
  const char *next = field->value;
  bool ok = true;
  for (int k = 0; ok && k < count; k++) {
    char *end = NULL;
    integers[k] = strtoll(next, &end, 10);
    ok = end != next && integers[k] >= low && integers[k] <= high;
    next = end;
  }
  char range[64];
  (void)snprintf(range, sizeof range, high == INT64_MAX ? " from %lld up" : " from %lld to %lld",
                 (long long)low, (long long)high);
  return (ok && *next == '\0') || refuse_list(field, count, "integer", range);
}

bool field_numbers(const Field *field, int count, bool gaps, double *numbers) {
  static const char dividers[] = " \t,()";
  if (!field_given(field)) return true;
  const char *next = field->value + strspn(field->value, dividers);
  bool ok = true;
  for (int k = 0; ok && k < count; k++) {
    char *end = NULL;
    numbers[k] = strtod(next, &end);
    ok = end != next && strchr(dividers, *end) != NULL &&
         (isfinite(numbers[k]) || (gaps && isnan(numbers[k])));
    next = end + strspn(end, dividers);
  }
  return (ok && *next == '\0') || refuse_list(field, count, "number", "");
}
