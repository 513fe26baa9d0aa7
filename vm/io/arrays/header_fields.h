// The fields of a text header, a line for each, as NRRD and MetaImage have them.
#pragma once

#include "io/arrays/voxel_storage.h"

enum { FIELD_CAPACITY = 2048 };

typedef struct Field {
  const char *name;           // its spellings, such as "Offset|Origin"
  char value[FIELD_CAPACITY]; // empty where the header lacks it
} Field;

typedef struct FieldLine {
  char text[FIELD_CAPACITY]; // without blanks at its ends, or a byte-order mark
  bool cut, last;            // it was too long for `text`; it ends the file
  size_t header_bytes;       // so far
} FieldLine;

// Whether `word` is one of `spellings`, such as "gzip|gz", whatever its case and blanks.
bool matches_spelling(const char *word, const char *spellings);

// Reads the header from `file` into `fields`, and from those fills in `storage` and a prepared
// `array`.
typedef bool HeaderReader(FILE *file, Field *fields, const ReadOptions *options, Array *array,
                          VoxelStorage *storage);

// Does the work of ImageFormat.read, for a format whose header has `count` fields of those names.
Image *fields_open(const char *path, const Input *input, const ReadOptions *options,
                   const char *const *names, int count, HeaderReader *read_header);

// Reads a line, and leaves `file` at the start of the next. Refuses what is not text.
bool field_line(FILE *file, FieldLine *line);

// Keeps the value of a line such as "name = value", if it is one of the `count` fields. The first
// of the `separators` in the line ends the name.
bool field_store(Field *fields, int count, FieldLine *line, const char *separators);

static inline bool field_given(const Field *field) {
  return field->value[0] != '\0';
}

// Fails with a sentence that quotes the field, and says what it must be.
bool field_refuse(const Field *field, const char *wanted);

bool field_require(const Field *field);

// These parse a value: as the index of one of `spellings`, or as `count` integers. If the field is
// absent, they succeed and leave the result as it is.
bool field_choice(const Field *field, const char *const *spellings, int count, int *choice);
bool field_integers(const Field *field, int count, int64_t low, int64_t high, int64_t *integers);

// The same for finite numbers, between blanks, commas or brackets. With `gaps`, "nan" too.
bool field_numbers(const Field *field, int count, bool gaps, double *numbers);
