// Reads the interpreter's own options, which are those of the `lua` command.
#pragma once

#include <stdbool.h>

// One -e, -l or -W. They run in the order given.
typedef struct Action {
  char letter;
  const char *value;
} Action;

typedef struct Options {
  bool help, version, interactive, ignores_environment, has_code;
  Action *actions;
  int action_count;
  int script;              // its position in argv, or 0
  const char *script_path; // NULL for standard input
} Options;

// `actions` has room for `argc` items. On wrong usage, gives false and sets the error.
bool options_parse(Options *options, Action *actions, int argc, char *const *argv);

void options_print_help(const char *program, const char *commands);
