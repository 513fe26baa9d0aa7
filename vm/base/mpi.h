// The processes that mpirun starts together. Rank 0 leads; the others wait for one piece of work,
// and report on it. Open MPI is loaded only when a team is joined, so other runs pay nothing.
#pragma once

#include "base/vector.h"

// From the environment: 0 and 1 for a process by itself.
int mpi_rank(void);
int mpi_size(void);

// Fails if brin was built without MPI, or cannot load it.
bool mpi_join(void);
bool mpi_is_joined(void);

// Leaves the team, and on rank 0 lets those go that still wait for work. After a failure during the
// work there is no parting: the process exits, and mpirun ends the others.
void mpi_part(void);

// On rank 0.
bool mpi_is_waiting(void); // for mpi_announce_work
bool mpi_announce_work(void);
bool mpi_continues(void); // false, with its message, once another rank has failed
bool mpi_call(int rank);  // waits until that rank is ready to send its result

// On the other ranks.
bool mpi_await_work(void); // false if there is none
bool mpi_await_call(void);
void mpi_report_failure(const char *message);

// One function can describe both ends of a transfer.
typedef struct Transfer {
  int rank;
  enum { SENDING, RECEIVING } way;
} Transfer;

bool transfer_bytes(Transfer transfer, void *bytes, size_t count);

// Of a vector without pointers in its items. One that receives must be empty.
#define TRANSFER_VECTOR(transfer, v)                                                               \
  (transfer_bytes(transfer, &(v)->count, sizeof(v)->count) &&                                      \
   ((v)->count == 0 || VECTOR_RESERVE(v, 0)) &&                                                    \
   transfer_bytes(transfer, (v)->items, (v)->count * sizeof *(v)->items))
