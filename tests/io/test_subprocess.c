#include "base/error.h"
#include "base/memory.h"
#include "base/task.h"
#include "io/files/subprocess.h"
#include "support/support.h"

#include <poll.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

static char data[3 << 20]; // more than the socket holds

static bool introduce(const Request *request, Buffer *answer) {
  *(pid_t *)request->arguments = getpid();
  *answer = (Buffer){memory_copy(request->data.bytes, request->data.size, 1), request->data.size};
  return answer->bytes != NULL;
}

static bool refuse(const Request *request, Buffer *answer) {
  (void)request, (void)answer;
  return FAIL("refused");
}

static bool crash(const Request *request, Buffer *answer) {
  (void)request, (void)answer;
  __builtin_trap();
}

static bool spin(const Request *request, Buffer *answer) {
  (void)answer;
  while (*(volatile pid_t *)request->arguments == 0) continue;
  return true;
}

static bool idle(const Request *request, Buffer *answer) {
  (void)request, (void)answer;
  return pause() == 0;
}

static pid_t subprocess_id(void) {
  pid_t id = 0;
  Buffer answer = {0};
  subprocess_start();
  data[sizeof data - 1]++;
  const Request request = {introduce, &id, sizeof id, 9, "lost", {data, sizeof data}};
  assert_true(subprocess_run(&request, &answer));
  assert_int_equal(answer.size, sizeof data);
  assert_memory_equal(answer.bytes, data, sizeof data);
  memory_free(answer.bytes);
  REQUIRE(id > 0 && id != getpid());
  return id;
}

static void assert_fails(SubprocessCall *call, const char *message) {
  pid_t id = 0;
  subprocess_start();
  assert_false(subprocess_run(&(Request){call, &id, sizeof id, 1, "lost", {0}}, &(Buffer){0}));
  assert_string_equal(error_message(), message);
}

static void one_child_serves_until_it_is_stopped(void **state) {
  (void)state;
  const pid_t id = subprocess_id();
  kill(id, SIGINT);
  assert_int_equal(subprocess_id(), id);
  subprocess_stop();
  assert_int_equal(waitpid(-1, NULL, WNOHANG), -1);
}

static void a_call_that_fails_crashes_or_hangs_is_an_error(void **state) {
  (void)state;
  assert_fails(refuse, "refused");
  assert_fails(crash, "lost");
  assert_fails(spin, "lost");
  assert_false(
      subprocess_run(&(Request){refuse, &(pid_t){0}, sizeof(pid_t), 1, "", {0}}, &(Buffer){0}));
  assert_string_equal(error_message(), "lost");
  subprocess_id();
  subprocess_stop();
}

static void one_that_was_killed_between_calls_is_replaced(void **state) {
  (void)state;
  const pid_t id = subprocess_id();
  kill(id, SIGKILL);
  assert_int_equal(waitid(P_PID, (id_t)id, &(siginfo_t){0}, WEXITED | WNOWAIT), 0);
  assert_int_not_equal(subprocess_id(), id);
  subprocess_stop();
}

static void it_holds_no_pipe_open(void **state) {
  (void)state;
  int ends[2];
  REQUIRE(pipe(ends) == 0);
  subprocess_id();
  close(ends[1]);
  assert_int_equal(poll(&(struct pollfd){.fd = ends[0], .events = POLLIN}, 1, 0), 1);
  close(ends[0]);
  subprocess_stop();
}

static void an_interrupt_ends_the_wait(void **state) {
  (void)state;
  task_cancel();
  assert_fails(idle, "interrupted");
  task_resume();
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(one_child_serves_until_it_is_stopped),
      cmocka_unit_test(a_call_that_fails_crashes_or_hangs_is_an_error),
      cmocka_unit_test(one_that_was_killed_between_calls_is_replaced),
      cmocka_unit_test(it_holds_no_pipe_open), cmocka_unit_test(an_interrupt_ends_the_wait)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
