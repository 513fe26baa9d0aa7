// Work shared among the processes that mpirun starts, which MPI calls ranks. Rank 0 runs the
// command. The other ranks help it with at most one piece of work, and send it their results:
//
//     rank 0                           each other rank
//     mpi_join                         mpi_join
//     mpi_announce_work    -------->   mpi_await_work
//     (works)                          (works)
//     mpi_request_result   <------->   mpi_await_request
//     transfer_bytes       <--------   transfer_bytes
//     mpi_leave                        mpi_leave
//
// Open MPI is loaded only by mpi_join, so a run without mpirun pays nothing for it.
#pragma once

#include "base/vector.h"

// This process's rank and the number of ranks, from the environment: 0 and 1 without mpirun.
int mpi_rank(void);
int mpi_size(void);

// Starts MPI. Fails if brin was built without MPI, or cannot load it.
bool mpi_join(void);
bool mpi_is_joined(void);

// Stops MPI. If rank 0 has announced no work, it first tells the other ranks that there is none. Do
// not call this after a failure during the work: just exit, and mpirun ends the other ranks.
void mpi_leave(void);

// On rank 0: whether MPI has started, and no work has been announced yet.
bool mpi_has_idle_ranks(void);

// On rank 0: tells the other ranks to start their work.
bool mpi_announce_work(void);

// Polls for reports. On rank 0 it fails, with that rank's message, once another rank has failed.
bool mpi_continues(void);

// On rank 0: waits until `rank` has its result, and tells it to send the result now.
bool mpi_request_result(int rank);

// On the other ranks: waits for rank 0 to announce work. False if there is none.
bool mpi_await_work(void);

// On the other ranks: reports that the result is ready, and waits until rank 0 asks for it.
bool mpi_await_request(void);

// On the other ranks: sends the message to rank 0, and waits for mpirun to end this process.
void mpi_report_failure(const char *message);

// The other rank and the direction of a transfer, so that one function can list what is sent and
// what is received.
typedef struct Transfer {
  int rank;
  enum { SENDING, RECEIVING } way;
} Transfer;

bool transfer_bytes(Transfer transfer, void *bytes, size_t count);

// Transfers a vector whose items hold no pointers. The receiving vector must be empty.
#define TRANSFER_VECTOR(transfer, v)                                                               \
  (transfer_bytes(transfer, &(v)->count, sizeof(v)->count) &&                                      \
   ((v)->count == 0 || VECTOR_RESERVE(v, 0)) &&                                                    \
   transfer_bytes(transfer, (v)->items, (v)->count * sizeof *(v)->items))
