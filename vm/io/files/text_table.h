// Writing a table as text, on all threads. A row is written as fixed *pieces* of text with a value
// between each two, so the same code writes CSV, XML and JSON.
#pragma once

#include "image/image.h"
#include "io/files/gzip.h"

typedef struct TextPiece {
  const char *bytes;
  size_t length;
} TextPiece;

typedef struct TableValue {
  enum { VALUE_TEXT, VALUE_INTEGER, VALUE_FLOAT } kind;
  union {
    TextPiece text; // written as it is
    int64_t integer;
    double real;
  };
} TableValue;

typedef struct TableColumn {
  TextPiece before;     // the piece before each of its values
  const Image *numbers; // in memory, with a voxel for each row; or NULL
  TableValue *values;   // one for each row, if there are no `numbers`
} TableColumn;

typedef enum FloatStyle {
  FLOATS_EXACT,  // the shortest decimal that reads back the same; or NaN, Inf or -Inf
  FLOATS_FOR_WEB // seven digits; or null, as JSON has only finite numbers
} FloatStyle;

typedef struct TextTable {
  size_t rows, width;
  TableColumn *columns;
  TextPiece row_end;
  FloatStyle floats;
} TextTable;

// Calls `write_bytes` with the text in order. The calls may come from any thread, one at a time.
bool text_table_write(const TextTable *table, WriteBytes *write_bytes, void *context);
