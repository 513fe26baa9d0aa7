#include "io/files/text_table.h"

#include "base/parallel.h"
#include "base/task.h"
#include "base/vector.h"
#include "io/files/decimal.h"

#include <math.h>

enum { ROWS_A_JOB = 2048, JOBS_A_ROUND = 16, WEB_DIGITS = 7 };

typedef VECTOR(char) Characters;

static inline char *put_piece(char *text, TextPiece piece) {
  if (piece.length == 1) {
    *text = *piece.bytes; // most pieces are a comma
  } else if (piece.length > 0) {
    memcpy(text, piece.bytes, piece.length);
  }
  return text + piece.length;
}

static char *put_float(char *text, double value, FloatStyle style) {
  if (style == FLOATS_FOR_WEB)
    return isfinite(value) ? decimal_rounded(text, value, WEB_DIGITS) : stpcpy(text, "null");
  if (isfinite(value)) return decimal_exact(text, value);
  if (isnan(value)) return stpcpy(text, "NaN");
  return stpcpy(text, value > 0 ? "Inf" : "-Inf");
}

static inline char *put_number(char *text, const Image *numbers, size_t row, FloatStyle style) {
  switch (numbers->type) {
  case PIXEL_UINT32: return decimal_unsigned(text, ((const uint32_t *)numbers->data)[row]);
  case PIXEL_UINT64: return decimal_unsigned(text, ((const uint64_t *)numbers->data)[row]);
  case PIXEL_INT64: return decimal_signed(text, ((const int64_t *)numbers->data)[row]);
  case PIXEL_FLOAT64: return put_float(text, ((const double *)numbers->data)[row], style);
  case PIXEL_FLOAT32: return put_float(text, ((const float *)numbers->data)[row], style);
  default: return decimal_signed(text, (int64_t)image_get(numbers, row));
  }
}

static char *put_value(char *text, const TableValue *value, FloatStyle style) {
  if (value->kind == VALUE_TEXT) return put_piece(text, value->text);
  return value->kind == VALUE_INTEGER ? decimal_signed(text, value->integer)
                                      : put_float(text, value->real, style);
}

// The most bytes that the rows can take.
static size_t room_for(const TextTable *table, JobItems rows) {
  size_t each = table->row_end.length;
  size_t texts = 0;
  for (const TableColumn *column = table->columns; column < table->columns + table->width;
       column++) {
    each += column->before.length + DECIMAL_ROOM;
    for (size_t row = rows.first; column->numbers == NULL && row < rows.end; row++) {
      if (column->values[row].kind == VALUE_TEXT) texts += column->values[row].text.length;
    }
  }
  return 1 + each * (rows.end - rows.first) + texts;
}

static bool format_rows(const TextTable *table, JobItems rows, Characters *result) {
  const size_t room = room_for(table, rows);
  if (!VECTOR_RESERVE(result, room) || result->items == NULL) return false;
  const TableColumn *end = table->columns + table->width;
  char *text = result->items;
  for (size_t row = rows.first; row < rows.end; row++) {
    for (const TableColumn *column = table->columns; column < end; column++) {
      text = put_piece(text, column->before);
      text = column->numbers != NULL ? put_number(text, column->numbers, row, table->floats)
                                     : put_value(text, &column->values[row], table->floats);
    }
    text = put_piece(text, table->row_end);
  }
  result->count = (size_t)(text - result->items);
  return true;
}

// The work goes in rounds. While the other jobs of a round format rows, its first job writes the
// text of the round before.
typedef struct Round {
  const TextTable *table;
  WriteBytes *write_bytes;
  void *context;
  size_t number;
  Characters texts[2][JOBS_A_ROUND]; // of the even rounds, and of the odd ones
} Round;

static bool write_texts(const Round *round, Characters *texts) {
  for (Characters *text = texts; text < texts + JOBS_A_ROUND && text->count > 0; text++) {
    if (!round->write_bytes(round->context, text->items, text->count)) return false;
    text->count = 0;
  }
  return true;
}

static bool format_or_write(void *context, size_t job) {
  Round *round = context;
  if (job == 0) return write_texts(round, round->texts[(round->number + 1) % 2]);
  const JobItems rows =
      job_items(round->number * JOBS_A_ROUND + job - 1, round->table->rows, ROWS_A_JOB);
  return format_rows(round->table, rows, &round->texts[round->number % 2][job - 1]);
}

bool text_table_write(const TextTable *table, WriteBytes *write_bytes, void *context) {
  Round round = {.table = table, .write_bytes = write_bytes, .context = context};
  const size_t jobs = job_count(table->rows, ROWS_A_JOB);
  bool ok = true;
  if (jobs == 1) {
    ok = format_or_write(&round, 1);
    round.number++;
  }
  task_begin_pass();
  for (; ok && round.number * JOBS_A_ROUND < jobs; round.number++) {
    const JobItems own = job_items(round.number, jobs, JOBS_A_ROUND);
    ok = task_pass_progress("rows", (double)own.first / (double)jobs) &&
         parallel_for("rows", 1 + own.end - own.first, format_or_write, &round);
  }
  task_end_pass();
  ok = ok && format_or_write(&round, 0);
  for (size_t k = 0; k < JOBS_A_ROUND; k++) {
    VECTOR_FREE(&round.texts[0][k]);
    VECTOR_FREE(&round.texts[1][k]);
  }
  return ok;
}
