// The history that one run of the REPL leaves to the next.
#include "support/terminal.h"

#include "support/support.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static char folder[] = "/tmp/brin-history-XXXXXX"; // the working folder of all these tests

static int enter_folder(void **state) {
  (void)state;
  return mkdtemp(folder) == NULL || chdir(folder) != 0;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
  (void)status, (void)kind, (void)place;
  return remove(path);
}

static int remove_folder(void **state) {
  (void)state;
  return nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

static Terminal *start_with(void **state, char *setting) {
  ((Terminal *)*state)->environment[0] = setting;
  return start_repl(state);
}

static int count_lines(const char *path) {
  FILE *file = fopen(path, "r");
  assert_non_null(file);
  int count = 0;
  for (int byte = fgetc(file); byte != EOF; byte = fgetc(file)) count += byte == '\n';
  assert_int_equal(fclose(file), 0);
  return count;
}

static void entries_come_back_whole(void **state) {
  Terminal *terminal = start_with(state, "BRIN_HISTORY=whole");
  say(terminal, "#'\\n\\\\' + -- a comment\r", ">> ");
  say(terminal, "40\r", "42" NEXT_PROMPT);
  say(terminal, " \r", NEXT_PROMPT);
  terminal_type(terminal, "os.exit(0)\r");
  assert_int_equal(terminal_finish(terminal), 0);
  start_repl(state);
  say(terminal, UP UP "0\r", "402" NEXT_PROMPT);
  say(terminal, UP "\r", "402" NEXT_PROMPT);
  leave_repl(terminal);
  assert_int_equal(count_lines("whole"), 3);
}

static void two_prompts_lose_nothing(void **state) {
  void *other = NULL;
  assert_int_equal(terminal_setup(&other), 0);
  start_with(state, "BRIN_HISTORY=shared");
  start_with(&other, "BRIN_HISTORY=shared");
  say(*state, "10 + 1\r", "11" NEXT_PROMPT);
  say(other, "10 + 2\r", "12" NEXT_PROMPT);
  say(*state, "10 + 3\r", "13" NEXT_PROMPT);
  leave_repl(*state);
  leave_repl(other);
  terminal_teardown(&other);
  say(start_repl(state), UP UP "\r", "12" NEXT_PROMPT);
  leave_repl(*state);
  assert_int_equal(count_lines("shared"), 4);
}

static void the_file_is_bounded(void **state) {
  FILE *file = fopen("long", "w");
  assert_non_null(file);
  for (int k = 1; k <= 9000; k++) assert_true(fprintf(file, "%d + 1\n", k) > 0);
  assert_int_equal(fclose(file), 0);
  say(start_with(state, "BRIN_HISTORY=long"), UP UP "\r", "9000" NEXT_PROMPT);
  leave_repl(*state);
  assert_int_equal(count_lines("long"), 5001);
}

static void run_once(void **state, char *setting) {
  Terminal *terminal = start_with(state, setting);
  say(terminal, "6 * 7\r", "7\r\n42" NEXT_PROMPT);
  say(terminal, UP "0\r", "0\r\n420" NEXT_PROMPT);
  leave_repl(terminal);
}

static void the_file_is_in_the_state_folder(void **state) {
  Terminal *terminal = *state;
  char setting[sizeof folder + 32];
  (void)snprintf(setting, sizeof setting, "XDG_STATE_HOME=%s/state", folder);
  terminal->environment[1] = "BRIN_HISTORY";
  terminal->environment[2] = "HOME=home";
  run_once(state, setting);
  run_once(state, "XDG_STATE_HOME");
  assert_int_equal(count_lines("state/brin/history"), 2);
  assert_int_equal(count_lines("home/.local/state/brin/history"), 2);
  struct stat status;
  assert_int_equal(stat("state/brin/history", &status), 0);
  assert_int_equal(status.st_mode & (S_IRWXG | S_IRWXO), 0);
}

static void an_unusable_file_is_no_error(void **state) {
  assert_int_equal(mkfifo("pipe", S_IRWXU), 0);
  run_once(state, "BRIN_HISTORY=pipe");
  run_once(state, "BRIN_HISTORY=pipe/below");
  run_once(state, "BRIN_HISTORY=.");
}

static void piped_input_leaves_no_history(void **state) {
  Terminal *terminal = *state;
  terminal->environment[0] = "BRIN_HISTORY=piped";
  terminal_run(terminal, "-e", "os.execute(('echo 6*7 | %q -i'):format(arg[0]))", NULL);
  terminal_expect(terminal, "42");
  assert_int_equal(terminal_finish(terminal), 0);
  assert_int_not_equal(access("piped", F_OK), 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(entries_come_back_whole),      TEST(two_prompts_lose_nothing),
      TEST(the_file_is_bounded),          TEST(the_file_is_in_the_state_folder),
      TEST(an_unusable_file_is_no_error), TEST(piped_input_leaves_no_history),
  };
  return cmocka_run_group_tests(tests, enter_folder, remove_folder);
}
