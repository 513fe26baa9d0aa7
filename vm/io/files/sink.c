#include "io/files/sink.h"

#include "base/memory.h"
#include "base/task.h"
#include "io/files/output.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { CAPACITY = 1 << 18 };

struct Sink {
  Output *output;
  bool ok;
  size_t used;
  char buffer[CAPACITY];
};

Sink *sink_open(const char *path) {
  Sink *sink = memory_zeroed(1, sizeof *sink);
  if (sink == NULL) return NULL;
  sink->output = output_open(path);
  sink->ok = sink->output != NULL;
  if (sink->ok) return sink;
  memory_free(sink);
  return NULL;
}

static void drain(Sink *sink) {
  sink->ok = sink->ok && task_continues() && output_write(sink->output, sink->buffer, sink->used);
  sink->used = 0;
}

bool sink_ok(const Sink *sink) {
  return sink->ok;
}

bool sink_flush(Sink *sink) {
  drain(sink);
  return sink->ok = sink->ok && output_flush(sink->output);
}

bool sink_close(Sink *sink, bool keep) {
  if (keep) drain(sink);
  const bool replaced = output_close(sink->output, keep && sink->ok);
  memory_free(sink);
  return replaced;
}

void sink_bytes(Sink *sink, const void *bytes, size_t count) {
  for (size_t done = 0; done < count;) {
    if (sink->used == CAPACITY) drain(sink);
    const size_t room = CAPACITY - sink->used;
    const size_t part = count - done < room ? count - done : room;
    memcpy(sink->buffer + sink->used, (const char *)bytes + done, part);
    sink->used += part;
    done += part;
  }
}

void sink_numbers(Sink *sink, const void *numbers, size_t count, size_t size) {
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
  sink_bytes(sink, numbers, count * size);
#else
  for (size_t k = 0; k < count * size; k++) {
    sink_bytes(sink, (const char *)numbers + k / size * size + (size - 1 - k % size), 1);
  }
#endif
}

void sink_format(Sink *sink, const char *format, ...) {
  char text[512];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  sink_bytes(sink, text, strlen(text));
}
