// Text files as any system saves them: UTF-8, UTF-16 or UTF-32, with or without a byte-order mark,
// and with any line ends. The errors give the cause alone, and the caller adds the path.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// A zeroed one is empty and valid.
typedef struct Text {
  char *content; // lines end with '\n', and the whole with a zero byte
  char *rest;    // what has not been read
  size_t line;   // the number of the last line read, from 1
} Text;

// UTF-16 and UTF-32 become UTF-8; other bytes stay as they are. Refuses an empty or binary file.
bool text_open(Text *text, const char *path);
void text_close(Text *text);

// The next line without its end, which the caller may overwrite; NULL after the last.
char *text_line(Text *text);

// Cuts the next word off a line, or gives NULL. Blanks, tabs and no-break spaces divide words.
char *text_word(char **line);

// Each takes a whole word, and fails with a sentence that quotes it. Numbers are finite.
bool text_number(const char *word, double *number);
bool text_integer(const char *word, int64_t *integer);
