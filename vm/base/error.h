// The engine never aborts: a function that fails returns false or NULL and leaves a sentence here.
#pragma once

#include <stdbool.h>

enum { ERROR_CAPACITY = 1024 };

// Replaces this thread's message. The arguments may include `error_message()`, to add context.
void error_set(const char *format, ...) __attribute__((format(printf, 1, 2), cold));

const char *error_message(void);

// How the message of a failed allocation starts, before any context is added.
#define ERROR_OUT_OF_MEMORY "out of memory"

// For `return FAIL("why")`. A macro, so that analysers see the false.
#define FAIL(...) (error_set(__VA_ARGS__), false)
