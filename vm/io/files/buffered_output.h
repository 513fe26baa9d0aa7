// A buffered Output, for files that are written in small pieces. After a failure it ignores further
// writes, so a writer need not check each one: buffered_close reports the failure.
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct BufferedOutput BufferedOutput;

// `path` must outlive the BufferedOutput.
BufferedOutput *buffered_open(const char *path);

// Puts the file in place if `keep` and all was written, and returns whether it did.
bool buffered_close(BufferedOutput *out, bool keep);

// Whether nothing has failed yet.
bool buffered_ok(const BufferedOutput *out);
// As output_flush.
bool buffered_flush(BufferedOutput *out);

void buffered_bytes(BufferedOutput *out, const void *bytes, size_t count);

// Numbers of `size` bytes each, in little-endian order.
void buffered_numbers(BufferedOutput *out, const void *numbers, size_t count, size_t size);

// For short texts, of up to 511 bytes.
void buffered_format(BufferedOutput *out, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
