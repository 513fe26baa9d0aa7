#include "base/error.h"
#include "base/memory.h"
#include "base/task.h"
#include "io/deputy.h"
#include "support.h"

#include <poll.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

static char parcel[3 << 20]; // more than the socket holds

static bool introduce(const Errand *errand, Packed *answer) {
  *(pid_t *)errand->request = getpid();
  *answer =
      (Packed){memory_copy(errand->parcel.bytes, errand->parcel.size, 1), errand->parcel.size};
  return answer->bytes != NULL;
}

static bool refuse(const Errand *errand, Packed *answer) {
  (void)errand, (void)answer;
  return FAIL("refused");
}

static bool crash(const Errand *errand, Packed *answer) {
  (void)errand, (void)answer;
  __builtin_trap();
}

static bool spin(const Errand *errand, Packed *answer) {
  (void)answer;
  while (*(volatile pid_t *)errand->request == 0) continue;
  return true;
}

static bool idle(const Errand *errand, Packed *answer) {
  (void)errand, (void)answer;
  return pause() == 0;
}

static pid_t deputy_id(void) {
  pid_t id = 0;
  Packed answer = {0};
  deputy_summon();
  parcel[sizeof parcel - 1]++;
  const Errand errand = {introduce, &id, sizeof id, 9, "lost", {parcel, sizeof parcel}};
  assert_true(deputy_run(&errand, &answer));
  assert_int_equal(answer.size, sizeof parcel);
  assert_memory_equal(answer.bytes, parcel, sizeof parcel);
  memory_free(answer.bytes);
  REQUIRE(id > 0 && id != getpid());
  return id;
}

static void assert_fails(DeputyCall *call, const char *message) {
  pid_t id = 0;
  deputy_summon();
  assert_false(deputy_run(&(Errand){call, &id, sizeof id, 1, "lost", {0}}, &(Packed){0}));
  assert_string_equal(error_message(), message);
}

static void one_deputy_serves_until_it_is_dismissed(void **state) {
  (void)state;
  const pid_t id = deputy_id();
  kill(id, SIGINT);
  assert_int_equal(deputy_id(), id);
  deputy_dismiss();
  assert_int_equal(waitpid(-1, NULL, WNOHANG), -1);
}

static void a_call_that_fails_crashes_or_hangs_is_an_error(void **state) {
  (void)state;
  assert_fails(refuse, "refused");
  assert_fails(crash, "lost");
  assert_fails(spin, "lost");
  assert_false(deputy_run(&(Errand){refuse, &(pid_t){0}, sizeof(pid_t), 1, "", {0}}, &(Packed){0}));
  assert_string_equal(error_message(), "lost");
  deputy_id();
  deputy_dismiss();
}

static void one_that_was_killed_between_calls_is_replaced(void **state) {
  (void)state;
  const pid_t id = deputy_id();
  kill(id, SIGKILL);
  assert_int_equal(waitid(P_PID, (id_t)id, &(siginfo_t){0}, WEXITED | WNOWAIT), 0);
  assert_int_not_equal(deputy_id(), id);
  deputy_dismiss();
}

static void it_holds_no_pipe_open(void **state) {
  (void)state;
  int ends[2];
  REQUIRE(pipe(ends) == 0);
  deputy_id();
  close(ends[1]);
  assert_int_equal(poll(&(struct pollfd){.fd = ends[0], .events = POLLIN}, 1, 0), 1);
  close(ends[0]);
  deputy_dismiss();
}

static void an_interrupt_ends_the_wait(void **state) {
  (void)state;
  task_cancel();
  assert_fails(idle, "interrupted");
  task_resume();
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(one_deputy_serves_until_it_is_dismissed),
      cmocka_unit_test(a_call_that_fails_crashes_or_hangs_is_an_error),
      cmocka_unit_test(one_that_was_killed_between_calls_is_replaced),
      cmocka_unit_test(it_holds_no_pipe_open), cmocka_unit_test(an_interrupt_ends_the_wait)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
