#include "io/rehearsal.h"

#include "base/task.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

// It writes a byte once the call has returned.
static _Noreturn void be_child(void (*call)(void *), void *context, int seconds, int report) {
  (void)setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
  (void)setrlimit(RLIMIT_CPU, &(struct rlimit){(rlim_t)seconds, (rlim_t)seconds});
  const int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
  if (nowhere >= 0 && report != STDERR_FILENO) (void)dup2(nowhere, STDERR_FILENO);
  call(context);
  _exit(write(report, "", 1) != 1);
}

static bool hear(int report) {
  enum { MILLISECONDS = 100 };
  struct pollfd waiting = {.fd = report, .events = POLLIN};
  while (poll(&waiting, 1, MILLISECONDS) <= 0) {
    if (!task_continues()) return false;
  }
  char byte = 0;
  return read(report, &byte, 1) == 1;
}

bool rehearse(void (*call)(void *context), void *context, int seconds) {
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) != 0) return true;
  const pid_t child = fork();
  if (child == 0) be_child(call, context, seconds, ends[1]);
  close(ends[1]);
  const bool ok = child < 0 || hear(ends[0]);
  close(ends[0]);
  if (!ok && waitpid(child, NULL, WNOHANG) == 0) kill(child, SIGKILL);
  while (child > 0 && waitpid(child, NULL, 0) < 0 && errno == EINTR) continue;
  return ok;
}
