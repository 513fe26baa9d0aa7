// Warnings: sentences about a result that stands, but may not be what the user meant.
//
// A warning is printed on standard error at once, unless the same sentence was printed before. It
// is also kept until it is taken, for scripts and commands that report warnings themselves. Adding
// one cannot fail, and any thread may do it.
#pragma once

#include <stdbool.h>

enum { WARNING_CAPACITY = 512, MOST_WARNINGS = 64 };

void warning_add(const char *format, ...) __attribute__((format(printf, 1, 2), cold));

// Whether warnings are printed, as they are at the start.
void warning_set_printing(bool printing);

// Takes the oldest warning that is kept, and returns false if there is none. Equal sentences are
// kept once, and only the last MOST_WARNINGS are.
bool warning_take(char sentence[WARNING_CAPACITY]);
