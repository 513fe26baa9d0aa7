#include "io/files/subprocess.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/task.h"
#include "io/files/file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

static pid_t deputy;              // 0 if there is none
static int line;                  // the socket to it
static bool is_suspect;           // a call has failed, and what made it may have harmed the deputy
static char loss[ERROR_CAPACITY]; // why the last one was given up, or empty

// What goes there and comes back. The bytes of the parcel, or of the answer, follow it.
typedef struct Letter {
  Request request;
  size_t answer_size;
  char problem[ERROR_CAPACITY]; // empty if the call succeeded
  _Alignas(max_align_t) char arguments[REQUEST_MOST_BYTES];
} Letter;

static bool send_all(int socket, const void *bytes, size_t count) {
  for (size_t done = 0; done < count;) {
    const ssize_t sent = send(socket, (const char *)bytes + done, count - done, MSG_NOSIGNAL);
    if (sent < 0 && errno != EINTR) return false;
    if (sent > 0) done += (size_t)sent;
  }
  return true;
}

static bool receive_all(int socket, void *bytes, size_t count) {
  for (size_t done = 0; done < count;) {
    const ssize_t received = recv(socket, (char *)bytes + done, count - done, MSG_WAITALL);
    if (received == 0 || (received < 0 && errno != EINTR)) return false;
    if (received > 0) done += (size_t)received;
  }
  return true;
}

// Its copy of a pipe, a lock or an unfinished file would outlast ours. The library's files stay.
static void keep_only_inputs(int socket) {
  DIR *list = opendir("/proc/self/fd");
  if (list == NULL) return;
  for (const struct dirent *entry = readdir(list); entry != NULL; entry = readdir(list)) {
    const int held = (int)strtol(entry->d_name, NULL, 10);
    struct stat status;
    const bool is_input = fstat(held, &status) == 0 && S_ISREG(status.st_mode) &&
                          (fcntl(held, F_GETFL) & O_ACCMODE) == O_RDONLY;
    if (!is_input && held != socket && held != dirfd(list)) close(held);
  }
  closedir(list);
}

// It ends with us, at a fault, or when its time is up; Ctrl-C is for us to answer.
static void heed_only_the_timer(void) {
  sigset_t others;
  sigfillset(&others);
  sigdelset(&others, SIGPROF);
  (void)signal(SIGPROF, SIG_DFL);
  sigprocmask(SIG_SETMASK, &others, NULL);
  (void)prctl(PR_SET_PDEATHSIG, SIGKILL);
}

// Without the memory for a parcel, it still has to be taken off the line.
static bool receive_parcel(int socket, Packed *parcel) {
  parcel->bytes = memory_new(parcel->size, 1);
  if (parcel->bytes != NULL) return receive_all(socket, parcel->bytes, parcel->size);
  char waste[ERROR_CAPACITY];
  for (size_t left = parcel->size; left > 0; left -= at_most(left, sizeof waste)) {
    if (!receive_all(socket, waste, at_most(left, sizeof waste))) return false;
  }
  return true;
}

static bool serve_one(int socket) {
  Letter letter;
  Request *request = &letter.request;
  if (!receive_all(socket, &letter, sizeof letter) || !receive_parcel(socket, &request->parcel))
    return false;
  request->arguments = letter.arguments;
  const struct itimerval allowance = {.it_value.tv_sec = (time_t)request->seconds};
  (void)setitimer(ITIMER_PROF, &allowance, NULL);
  Packed answer = {0};
  if (request->parcel.bytes != NULL && request->call(request, &answer)) {
    letter.answer_size = answer.size;
  } else {
    (void)snprintf(letter.problem, sizeof letter.problem, "%s", error_message());
  }
  const bool sent = send_all(socket, &letter, sizeof letter) &&
                    send_all(socket, answer.bytes, letter.answer_size);
  memory_free(request->parcel.bytes);
  memory_free(answer.bytes);
  return sent;
}

static _Noreturn void serve(int socket) {
  (void)setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
  // An answer that fits wakes each side only once.
  (void)setsockopt(socket, SOL_SOCKET, SO_SNDBUF, &(int){1 << 20}, sizeof(int));
  heed_only_the_timer();
  keep_only_inputs(socket);
  while (serve_one(socket)) continue;
  _exit(EXIT_SUCCESS);
}

void subprocess_stop(void) {
  if (deputy == 0) return;
  close(line);
  if (waitpid(deputy, NULL, WNOHANG) == 0) kill(deputy, SIGKILL);
  while (waitpid(deputy, NULL, 0) < 0 && errno == EINTR) continue;
  deputy = 0;
}

// Whether it has answered or ended.
static bool is_heard(int milliseconds) {
  return poll(&(struct pollfd){.fd = line, .events = POLLIN}, 1, milliseconds) > 0;
}

bool subprocess_start(void) {
  if (deputy != 0 && !is_suspect && !is_heard(0)) return true;
  subprocess_stop();
  is_suspect = false;
  loss[0] = '\0';
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) return false;
  const pid_t child = fork();
  if (child <= 0) close(ends[0]);
  if (child == 0) serve(ends[1]);
  close(ends[1]);
  deputy = child > 0 ? child : 0;
  line = ends[0];
  return deputy != 0;
}

static bool await_answer(void) {
  enum { MILLISECONDS = 100 };
  while (!is_heard(MILLISECONDS)) {
    if (!task_continues()) return false;
  }
  return true;
}

// False if the deputy is of no further use.
static bool correspond(Letter *letter, Packed *answer) {
  const char *lost = letter->request.lost;
  const Packed *parcel = &letter->request.parcel;
  if (!send_all(line, letter, sizeof *letter) || !send_all(line, parcel->bytes, parcel->size))
    return FAIL("%s", lost);
  if (!await_answer()) return false;
  if (!receive_all(line, letter, sizeof *letter)) return FAIL("%s", lost);
  if (letter->answer_size == 0) return true;
  *answer = (Packed){memory_new(letter->answer_size, 1), letter->answer_size};
  return answer->bytes != NULL &&
         (receive_all(line, answer->bytes, answer->size) || FAIL("%s", lost));
}

static bool run(const Request *request, Packed *answer) {
  if (loss[0] != '\0') return FAIL("%s", loss);
  if (deputy == 0) return request->call(request, answer);
  Letter letter = {.request = *request};
  memcpy(letter.arguments, request->arguments, request->size);
  if (!correspond(&letter, answer)) {
    (void)snprintf(loss, sizeof loss, "%s", error_message());
    subprocess_stop();
    return false;
  }
  memcpy(request->arguments, letter.arguments, request->size);
  return letter.problem[0] == '\0' || FAIL("%.*s", ERROR_CAPACITY - 1, letter.problem);
}

bool subprocess_run(const Request *request, Packed *answer) {
  // OpenMP's lock would spin, and take a core from the deputy.
  static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
  pthread_mutex_lock(&turn);
  const bool ok = run(request, answer);
  is_suspect |= !ok;
  pthread_mutex_unlock(&turn);
  return ok;
}
