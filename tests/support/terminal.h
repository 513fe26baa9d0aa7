// A child process on a pseudo-terminal, to type at and to read from.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

#define CTRL_A "\001"
#define CTRL_C "\003"
#define CTRL_D "\004"
#define CTRL_R "\022"
#define UP "\033[A"
#define NEXT_PROMPT "\r\n> "

#define TEST(name) cmocka_unit_test_setup_teardown(name, terminal_setup, terminal_teardown)

enum { TERMINAL_COLUMNS = 60 };

typedef struct Terminal {
  char *environment[8]; // for terminal_run: NAME=VALUE sets, NAME unsets, and NULL ends the list
  pid_t child;
  int master;
  char output[1 << 16];
  size_t length;
  size_t seen; // how much of the output has been expected
} Terminal;

// cmocka fixtures: the state is a Terminal.
int terminal_setup(void **state);
int terminal_teardown(void **state);

// As fork: true in the child.
bool terminal_fork(Terminal *terminal);

// Runs brin with the arguments, which end with NULL.
void terminal_run(Terminal *terminal, ...) __attribute__((sentinel));

void terminal_type(const Terminal *terminal, const char *keys);

// Waits for `text` to appear after what was last expected.
void terminal_expect(Terminal *terminal, const char *text);

// Reads to the end. Gives the exit status, or 128 and the signal.
int terminal_finish(Terminal *terminal);

// Runs brin on the Terminal in the state, and waits for its prompt.
Terminal *start_repl(void **state);

// Types the keys, and waits for the answer.
void say(Terminal *terminal, const char *keys, const char *answer);

void leave_repl(Terminal *terminal);
