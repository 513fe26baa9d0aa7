// The REPL, Ctrl-C and the progress line, as a user at a terminal meets them.
#include "support/terminal.h"

#include "base/task.h"
#include "io/files/progress.h"
#include "support/support.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static void prints_expressions(void **state) {
  Terminal *terminal = start_repl(state);
  say(terminal, "6 * 7, nil, 'a' .. 'b'\r", "42\tnil\tab" NEXT_PROMPT);
  say(terminal, "x = 5\r", "x = 5" NEXT_PROMPT);
  say(terminal, "\r", NEXT_PROMPT);
  say(terminal, "brin.threads(x) + 100\r", "105" NEXT_PROMPT);
  leave_repl(terminal);
}

static void continues_unfinished_lines(void **state) {
  Terminal *terminal = start_repl(state);
  say(terminal, "function twice(n) -- a comment\r", "\r\n>> ");
  say(terminal, "return 2 * n\r", "\r\n>> ");
  say(terminal, "end\r", NEXT_PROMPT);
  say(terminal, "1 + twice(\r", "\r\n>> ");
  say(terminal, "21)\r", "43" NEXT_PROMPT);
  leave_repl(terminal);
}

static void survives_errors(void **state) {
  Terminal *terminal = start_repl(state);
  say(terminal, "x = = 1\r", "error: unexpected symbol near '='" NEXT_PROMPT);
  say(terminal, "error('b' .. 'oom')\r", "error: boom" NEXT_PROMPT);
  say(terminal, "if true then\r", "\r\n>> ");
  say(terminal, CTRL_D, "'end' expected near <eof>" NEXT_PROMPT);
  terminal_type(terminal, "os.exit(3, true)\r");
  assert_int_equal(terminal_finish(terminal), 3);
}

static void edits_and_recalls_lines(void **state) {
  Terminal *terminal = start_repl(state);
  say(terminal, "0 + 1" CTRL_A "5\r", "51" NEXT_PROMPT);
  say(terminal, UP "00\r", "150" NEXT_PROMPT);
  leave_repl(terminal);
}

static void ctrl_c_drops_the_line(void **state) {
  Terminal *terminal = start_repl(state);
  say(terminal, "x = 1", "x = 1");
  say(terminal, CTRL_C, NEXT_PROMPT);
  say(terminal, "do x = 2\r", "\r\n>> ");
  say(terminal, CTRL_C, NEXT_PROMPT);
  say(terminal, CTRL_R, "(reverse-i-search)`': ");
  say(terminal, CTRL_C, NEXT_PROMPT);
  say(terminal, "x\r", "nil" NEXT_PROMPT);
  leave_repl(terminal);
}

static void interrupt_entry(Terminal *terminal, const char *entry) {
  say(terminal, entry, "begun\r\n");
  say(terminal, CTRL_C, "interrupted");
  terminal_expect(terminal, NEXT_PROMPT);
}

static void ctrl_c_stops_loops(void **state) {
  Terminal *terminal = start_repl(state);
  say(terminal, "function spin() n = 41 print('be' .. 'gun') while 1 do end end\r", NEXT_PROMPT);
  interrupt_entry(terminal, "spin()\r");
  interrupt_entry(terminal, "coroutine.wrap(spin)()\r");
  interrupt_entry(terminal, "while 1 do coroutine.resume(coroutine.create(spin)) end\r");
  // A coroutine that ran another while it was being closed is not the one to stop.
  say(terminal, "meta = {__close = coroutine.wrap(function() end)}\r", NEXT_PROMPT);
  say(terminal, "function hold() local _ <close> = setmetatable({}, meta) error() end\r",
      NEXT_PROMPT);
  interrupt_entry(terminal, "pcall(coroutine.wrap(hold)) spin()\r");
  say(terminal, "n + 1\r", "42" NEXT_PROMPT);
  leave_repl(terminal);
}

// Only the engine's own error has a position, and only its polls end so long a blur in time.
static void ctrl_c_stops_the_engine(void **state) {
  Terminal *terminal = start_repl(state);
  say(terminal, "image = brin.image {shape = {2048, 2048}, fill = 42}\r", NEXT_PROMPT);
  say(terminal, "function blur() print('be' .. 'gun') while 1 do image:smooth(99) end end\r",
      NEXT_PROMPT);
  for (int tries = 0; strstr(terminal->output, "stdin:1: interrupted\r\n") == NULL; tries++) {
    assert_true(tries < 50);
    interrupt_entry(terminal, "xpcall(blur, print)\r");
  }
  interrupt_entry(terminal, "blur()\r");
  say(terminal, "image:smooth(1):get(1, 1) // 0.99\r", "42.0" NEXT_PROMPT);
  leave_repl(terminal);
}

static void ctrl_c_again_forces_its_way_to_the_prompt(void **state) {
  Terminal *terminal = start_repl(state);
  say(terminal, "function spin() n = 41 print('be' .. 'gun') while 1 do end end\r", NEXT_PROMPT);
  say(terminal, "while 1 do pcall(coroutine.wrap(function() pcall(spin) spin() end)) end\r",
      "begun\r\n");
  say(terminal, CTRL_C, "begun\r\n");
  usleep(1100000); // a sooner one would not count
  say(terminal, CTRL_C, "stopping by force");
  terminal_expect(terminal, NEXT_PROMPT);
  say(terminal, "n + 1\r", "42" NEXT_PROMPT);
  leave_repl(terminal);
}

// The printer catches the errors of __tostring, but must not catch this one.
static void ctrl_c_stops_the_printer(void **state) {
  Terminal *terminal = start_repl(state);
  say(terminal, "meta = {__tostring = function() print('be' .. 'gun') while 1 do end end}\r",
      NEXT_PROMPT);
  interrupt_entry(terminal, "x = brin.inspect(setmetatable({}, meta), {seconds = 999})\r");
  say(terminal, "x, #brin.pyramid(brin.image {shape = {1, 1}}).top:regions()\r",
      "nil\t1" NEXT_PROMPT);
  leave_repl(terminal);
}

static void ctrl_c_ends_a_script_cleanly(void **state) {
  terminal_run(*state, "-e",
               "local _ <close> = setmetatable({}, {__close = function() print 'closed' end})"
               "print 'begun' while true do end",
               NULL);
  terminal_expect(*state, "begun");
  say(*state, CTRL_C, "closed\r\nbrin: interrupted!");
  assert_int_equal(terminal_finish(*state), 1);
}

static void ctrl_c_again_ends_code_that_resists(void **state) {
  terminal_run(*state, "-e",
               "while true do pcall(function() print 'begun' while true do end end) end", NULL);
  terminal_expect(*state, "begun");
  say(*state, CTRL_C, "begun");
  usleep(1100000);
  terminal_type(*state, CTRL_C);
  assert_int_equal(terminal_finish(*state), 128 + SIGINT);
}

#define COMMAND(words)                                                                             \
  "require 'brin.cli.command'.run('demo', {show = function() return 'done\\n' end,"                \
  "run = function(_, context) context:progress('reading') context:progress('sorting')"             \
  "for k = 1, 9999 do context:progress('looping', k / 9999) end end}, {" words "})"

static void commands_show_progress_unless_quiet(void **state) {
  Terminal *terminal = *state;
  terminal_run(terminal, "-e", COMMAND(""), NULL);
  terminal_expect(terminal, "\rreading\rsorting");
  terminal_expect(terminal, "       \rdone\r\n");
  assert_int_equal(terminal_finish(terminal), 0);
  assert_true(terminal->length < 9999); // throttled

  terminal_run(terminal, "-e", COMMAND("'--quiet'"), NULL);
  assert_int_equal(terminal_finish(terminal), 0);
  assert_string_equal(terminal->output, "done\r\n");
}

static void the_engine_feeds_the_progress_line(void **state) {
  Terminal *terminal = *state;
  if (terminal_fork(terminal)) {
    progress_start();
    progress_report("level 1", -1);
    usleep(110000);
    task_progress("merging", 0.25);
    usleep(110000);
    task_progress("a\nstage with a name far too long for so narrow a terminal", 7);
    progress_stop();
    usleep(110000);
    task_progress("unseen", 1);
    _exit(0);
  }
  terminal_expect(terminal, "\rlevel 1: merging [#####               ]  25%\r");
  terminal_expect(terminal, "level 1: a?stage with a name fa [####################] 100%\r");
  assert_int_equal(terminal_finish(terminal), 0);
  char wiped[TERMINAL_COLUMNS + 1];
  (void)snprintf(wiped, sizeof wiped, "%*s\r", TERMINAL_COLUMNS - 1, "");
  assert_string_equal(terminal->output + terminal->seen, wiped);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(prints_expressions),
      TEST(continues_unfinished_lines),
      TEST(survives_errors),
      TEST(edits_and_recalls_lines),
      TEST(ctrl_c_drops_the_line),
      TEST(ctrl_c_stops_loops),
      TEST(ctrl_c_stops_the_engine),
      TEST(ctrl_c_again_forces_its_way_to_the_prompt),
      TEST(ctrl_c_stops_the_printer),
      TEST(ctrl_c_ends_a_script_cleanly),
      TEST(ctrl_c_again_ends_code_that_resists),
      TEST(commands_show_progress_unless_quiet),
      TEST(the_engine_feeds_the_progress_line),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
