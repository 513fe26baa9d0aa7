// A buffered Output, for files that are written in small pieces. After a failure it ignores further
// writes, so a writer need not check each one: sink_close reports the failure.
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct Sink Sink;

// `path` must outlive the Sink.
Sink *sink_open(const char *path);

// Puts the file in place if `keep` and all was written, and returns whether it did.
bool sink_close(Sink *sink, bool keep);

// Whether nothing has failed yet.
bool sink_ok(const Sink *sink);
// As output_flush.
bool sink_flush(Sink *sink);

void sink_bytes(Sink *sink, const void *bytes, size_t count);

// Numbers of `size` bytes each, in little-endian order.
void sink_numbers(Sink *sink, const void *numbers, size_t count, size_t size);

// For short texts, of up to 511 bytes.
void sink_format(Sink *sink, const char *format, ...) __attribute__((format(printf, 2, 3)));
