#include "base/mpi.h"

#include "base/error.h"
#include "base/mpi_library.h"
#include "base/parallel.h"
#include "base/task.h"

#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

// An order goes from rank 0 to another rank: true to go on, false to stop. A report goes to rank 0:
// the message of a failure, or an empty text once the result is ready.
enum { ORDER_TAG, REPORT_TAG, DATA_TAG };

static enum { NOT_STARTED, BEFORE_WORK, WORKING } state;
static bool *is_ready; // on rank 0: which ranks have reported that their result is ready

static int read_variable(const char *name, int least) {
  const char *text = getenv(name);
  const long value = text != NULL ? strtol(text, NULL, 10) : least;
  return value > least && value <= INT_MAX ? (int)value : least;
}

int mpi_rank(void) {
  return read_variable("OMPI_COMM_WORLD_RANK", 0);
}

int mpi_size(void) {
  return read_variable("OMPI_COMM_WORLD_SIZE", 1);
}

// Ranks that mpirun has not bound to cores would each take all of them.
static void share_cores(void) {
  const long share = sysconf(_SC_NPROCESSORS_ONLN) / read_variable("OMPI_COMM_WORLD_LOCAL_SIZE", 1);
  if (share < parallel_threads()) parallel_set_threads(share > 0 ? (int)share : 1);
}

bool mpi_join(void) {
  // mpirun ends a failed job with this signal, and only rank 0 has anything to say or to tidy up.
  if (mpi_rank() > 0) (void)signal(SIGTERM, SIG_DFL);
  is_ready = memory_zeroed((size_t)mpi_size(), sizeof *is_ready);
  if (is_ready == NULL || !messages_start()) {
    memory_free(is_ready);
    return false;
  }
  share_cores();
  state = BEFORE_WORK;
  return true;
}

bool mpi_is_joined(void) {
  return state != NOT_STARTED;
}

static bool send_order(int rank, bool order) {
  return message_send(rank, ORDER_TAG, &order, sizeof order);
}

static bool order_all(bool order) {
  state = WORKING;
  for (int rank = 1; rank < mpi_size(); rank++) {
    if (!send_order(rank, order)) return false;
  }
  return true;
}

void mpi_leave(void) {
  if (state == NOT_STARTED) return;
  if (mpi_has_idle_ranks()) order_all(false);
  messages_stop();
  memory_free(is_ready);
  state = NOT_STARTED;
}

bool mpi_has_idle_ranks(void) {
  return state == BEFORE_WORK && mpi_rank() == 0;
}

bool mpi_announce_work(void) {
  return order_all(true);
}

bool mpi_continues(void) {
  if (state != WORKING || mpi_rank() > 0) return true;
  for (int rank = ANY_RANK; message_waits(&rank, REPORT_TAG); rank = ANY_RANK) {
    char report[ERROR_CAPACITY];
    if (!message_receive(rank, REPORT_TAG, report, sizeof report)) return false;
    if (report[0] != '\0') return FAIL("rank %d failed: %s", rank, report);
    is_ready[rank] = true;
  }
  return true;
}

// A blocking call of MPI would keep a core busy, which the ranks that still work may need.
static bool pause_briefly(void) {
  nanosleep(&(struct timespec){.tv_nsec = 500000}, NULL);
  return task_continues();
}

bool mpi_request_result(int rank) {
  while (!is_ready[rank]) {
    if (!mpi_continues() || !(is_ready[rank] || pause_briefly())) return false;
  }
  return send_order(rank, true);
}

static bool await_order(void) {
  while (!message_waits(&(int){0}, ORDER_TAG)) {
    if (!pause_briefly()) return false;
  }
  bool order = false;
  return message_receive(0, ORDER_TAG, &order, sizeof order) && order;
}

bool mpi_await_work(void) {
  state = WORKING;
  return await_order();
}

static bool send_report(const char *message) {
  char report[ERROR_CAPACITY] = "";
  (void)snprintf(report, sizeof report, "%s", message);
  return message_send(0, REPORT_TAG, report, sizeof report);
}

bool mpi_await_request(void) {
  return send_report("") && await_order();
}

// Rank 0 tells the user and exits, and then mpirun ends this rank. If this rank exited first,
// mpirun would end rank 0 before rank 0 could tidy up.
void mpi_report_failure(const char *message) {
  if (send_report(message)) await_order();
}

bool transfer_bytes(Transfer transfer, void *bytes, size_t count) {
  return transfer.way == SENDING ? message_send(transfer.rank, DATA_TAG, bytes, count)
                                 : message_receive(transfer.rank, DATA_TAG, bytes, count);
}
