#include "support/support.h"

#include "base/task.h"
#include "io/files/progress.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void work_in_a_log(void) {
  progress_start();
  progress_report("encoding", -1);
  progress_note("a note");
  task_begin_pass();
  task_pass_progress("slabs", 0);
  usleep(1050 * 1000);
  task_progress("within a slab", 0.9);
  task_pass_progress("slabs", 0.01);
  task_pass_progress("slabs", 0.5);
  task_end_pass();
  progress_stop();
  progress_note("unheard");
}

static void a_log_gets_a_line_once_there_is_an_estimate(void **state) {
  (void)state;
  FILE *log = tmpfile();
  REQUIRE(log);
  const int original = dup(STDERR_FILENO);
  REQUIRE(original >= 0);
  dup2(fileno(log), STDERR_FILENO);
  const double start = task_clock();
  work_in_a_log();
  const double elapsed = task_clock() - start;
  dup2(original, STDERR_FILENO);
  close(original);
  char text[200] = "";
  assert_true(pread(fileno(log), text, sizeof text - 1, 0) > 0);
  (void)fclose(log);

  static const char lead[] = "a note\nencoding: slabs, 1%, ";
  assert_memory_equal(text, lead, strlen(lead));
  char *rest = NULL;
  const double minutes = strtod(text + strlen(lead), &rest);
  assert_true(minutes >= 2 && minutes <= 99 * elapsed / 60 + 1);
  assert_string_equal(rest, " min left\n");
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_log_gets_a_line_once_there_is_an_estimate)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
