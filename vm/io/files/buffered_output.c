#include "io/files/buffered_output.h"

#include "base/memory.h"
#include "base/task.h"
#include "io/files/output.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { CAPACITY = 1 << 18 };

struct BufferedOutput {
  Output *output;
  bool ok;
  size_t used;
  char buffer[CAPACITY];
};

BufferedOutput *buffered_open(const char *path) {
  BufferedOutput *out = memory_zeroed(1, sizeof *out);
  if (out == NULL) return NULL;
  out->output = output_open(path);
  out->ok = out->output != NULL;
  if (out->ok) return out;
  memory_free(out);
  return NULL;
}

static void drain(BufferedOutput *out) {
  out->ok = out->ok && task_continues() && output_write(out->output, out->buffer, out->used);
  out->used = 0;
}

bool buffered_ok(const BufferedOutput *out) {
  return out->ok;
}

bool buffered_flush(BufferedOutput *out) {
  drain(out);
  return out->ok = out->ok && output_flush(out->output);
}

bool buffered_close(BufferedOutput *out, bool keep) {
  if (keep) drain(out);
  const bool replaced = output_close(out->output, keep && out->ok);
  memory_free(out);
  return replaced;
}

void buffered_bytes(BufferedOutput *out, const void *bytes, size_t count) {
  for (size_t done = 0; done < count;) {
    if (out->used == CAPACITY) drain(out);
    const size_t room = CAPACITY - out->used;
    const size_t part = count - done < room ? count - done : room;
    memcpy(out->buffer + out->used, (const char *)bytes + done, part);
    out->used += part;
    done += part;
  }
}

void buffered_numbers(BufferedOutput *out, const void *numbers, size_t count, size_t size) {
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
  buffered_bytes(out, numbers, count * size);
#else
  for (size_t k = 0; k < count * size; k++) {
    buffered_bytes(out, (const char *)numbers + k / size * size + (size - 1 - k % size), 1);
  }
#endif
}

void buffered_format(BufferedOutput *out, const char *format, ...) {
  char text[512];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  buffered_bytes(out, text, strlen(text));
}
