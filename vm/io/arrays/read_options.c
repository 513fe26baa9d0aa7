#include "io/arrays/read_options.h"

#include "base/error.h"

bool read_options_channel(const ReadOptions *options, size_t count, const char *names,
                          size_t *channel) {
  *channel = options->has_channel ? options->channel : 0;
  if (options->has_channel ? *channel < count : count == 1) return true;
  if (count == 1) return FAIL("it has no channel %zu: its only channel is 0", *channel);
  error_set("it has %zu channels", count);
  if (names != NULL) error_set("%s (%s)", error_message(), names);
  if (options->has_channel) error_set("%s, and no channel %zu", error_message(), *channel);
  return FAIL("%s: choose one from 0 to %zu, with --channel 0 or brin.read(path, { channel = 0 })",
              error_message(), count - 1);
}
