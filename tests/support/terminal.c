#include "support/terminal.h"

#include "support/support.h"

#include <poll.h>
#include <pty.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

int terminal_setup(void **state) {
  *state = calloc(1, sizeof(Terminal));
  return *state == NULL;
}

int terminal_teardown(void **state) {
  Terminal *terminal = *state;
  if (terminal->child > 0) {
    kill(terminal->child, SIGKILL);
    waitpid(terminal->child, NULL, 0);
    close(terminal->master);
  }
  free(terminal);
  return 0;
}

bool terminal_fork(Terminal *terminal) {
  const struct winsize size = {.ws_row = 24, .ws_col = TERMINAL_COLUMNS};
  terminal->length = terminal->seen = 0;
  terminal->output[0] = '\0';
  (void)fflush(NULL);
  terminal->child = forkpty(&terminal->master, NULL, NULL, &size);
  assert_true(terminal->child >= 0);
  return terminal->child == 0;
}

void terminal_run(Terminal *terminal, ...) {
  enum { MOST = 16 };
  char *argv[MOST + 1] = {BRIN};
  va_list arguments;
  va_start(arguments, terminal);
  for (int k = 1; k < MOST && argv[k - 1] != NULL; k++) argv[k] = va_arg(arguments, char *);
  va_end(arguments);
  if (!terminal_fork(terminal)) return;
  setenv("TERM", "dumb", true); // no escape codes between the words
  setenv("INPUTRC", "/dev/null", true);
  setenv("BRIN_HISTORY", "", true);
  unsetenv("NO_COLOR");
  unsetenv("COLORTERM");
  unsetenv("BRIN_TRACEBACK");
  for (char *const *setting = terminal->environment; *setting != NULL; setting++) putenv(*setting);
  execv(BRIN, argv);
  _exit(127);
}

void terminal_type(const Terminal *terminal, const char *keys) {
  assert_int_equal(write(terminal->master, keys, strlen(keys)), strlen(keys));
}

// False at the end of the output.
static bool read_more(Terminal *terminal, const char *awaited) {
  enum { PATIENCE_MS = 30000 };
  struct pollfd master = {.fd = terminal->master, .events = POLLIN};
  if (poll(&master, 1, PATIENCE_MS) <= 0) {
    fail_msg("still waiting for \"%s\" after:\n%s", awaited, terminal->output);
  }
  const ssize_t count = read(terminal->master, terminal->output + terminal->length,
                             sizeof terminal->output - terminal->length - 1);
  if (count <= 0) return false;
  terminal->length += (size_t)count;
  terminal->output[terminal->length] = '\0';
  return true;
}

void terminal_expect(Terminal *terminal, const char *text) {
  do {
    const char *found = strstr(terminal->output + terminal->seen, text);
    if (found == NULL) continue;
    terminal->seen = (size_t)(found - terminal->output) + strlen(text);
    return;
  } while (read_more(terminal, text));
  fail_msg("no \"%s\" before the end of:\n%s", text, terminal->output);
}

int terminal_finish(Terminal *terminal) {
  while (read_more(terminal, "the end")) continue;
  assert_true(terminal->length < sizeof terminal->output - 1);
  int status = 0;
  waitpid(terminal->child, &status, 0);
  close(terminal->master);
  terminal->child = 0;
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

Terminal *start_repl(void **state) {
  terminal_run(*state, NULL);
  terminal_expect(*state, "brin " BRIN_VERSION " (Lua 5.4");
  terminal_expect(*state, "> ");
  return *state;
}

void say(Terminal *terminal, const char *keys, const char *answer) {
  terminal_type(terminal, keys);
  terminal_expect(terminal, answer);
}

void leave_repl(Terminal *terminal) {
  terminal_type(terminal, CTRL_D);
  assert_int_equal(terminal_finish(terminal), 0);
}
