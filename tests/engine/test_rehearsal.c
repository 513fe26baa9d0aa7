#include "base/task.h"
#include "io/rehearsal.h"
#include "support.h"

#include <signal.h>
#include <unistd.h>

static void count(void *counter) {
  ++*(int *)counter;
}

static void crash(void *context) {
  (void)context;
  (void)signal(SIGSEGV, SIG_DFL); // cmocka has a handler
  (void)raise(SIGSEGV);
}

static void spin(void *context) {
  for (volatile int *flag = context; *flag == 0;) continue;
}

static void idle(void *context) {
  (void)context;
  for (;;) pause();
}

static void only_a_call_that_returns_passes(void **state) {
  (void)state;
  int counter = 0;
  assert_true(rehearse(count, &counter, 1));
  assert_int_equal(counter, 0);
  assert_false(rehearse(crash, NULL, 1));
  assert_false(rehearse(spin, &counter, 1));
}

static void an_interrupt_ends_the_wait(void **state) {
  (void)state;
  task_cancel();
  assert_false(rehearse(idle, NULL, 1));
  task_resume();
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(only_a_call_that_returns_passes),
                                     cmocka_unit_test(an_interrupt_ends_the_wait)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
