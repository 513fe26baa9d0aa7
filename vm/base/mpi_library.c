#include "base/mpi_library.h"

#include "base/error.h"

#ifdef BRIN_MPI_LIBRARY

#include "base/library.h"

#include <mpi.h>

static struct {
  __typeof__(MPI_Init_thread) *init;
  __typeof__(MPI_Finalize) *finalize;
  __typeof__(MPI_Send) *send;
  __typeof__(MPI_Recv) *receive;
  __typeof__(MPI_Iprobe) *probe;
  MPI_Comm world;
  MPI_Datatype byte;
} mpi;

bool messages_start(void) {
  // Open MPI's predefined handles are the addresses of these objects.
  const LibrarySymbol symbols[] = {
      {"MPI_Init_thread", &mpi.init}, {"MPI_Finalize", &mpi.finalize},
      {"MPI_Send", &mpi.send},        {"MPI_Recv", &mpi.receive},
      {"MPI_Iprobe", &mpi.probe},     {"ompi_mpi_comm_world", &mpi.world},
      {"ompi_mpi_byte", &mpi.byte},   {NULL, NULL}};
  if (!library_load(BRIN_MPI_LIBRARY, symbols))
    return FAIL("cannot load Open MPI: %s", error_message());
  int provided = 0;
  return mpi.init(NULL, NULL, MPI_THREAD_FUNNELED, &provided) == MPI_SUCCESS ||
         FAIL("Open MPI did not start");
}

void messages_stop(void) {
  mpi.finalize();
}

// MPI counts in int.
static int next_piece(size_t done, size_t count) {
  enum { MOST_BYTES = 1 << 30 };
  return count - done < MOST_BYTES ? (int)(count - done) : MOST_BYTES;
}

bool message_send(int rank, int tag, const void *bytes, size_t count) {
  for (size_t done = 0; done < count; done += (size_t)next_piece(done, count)) {
    if (mpi.send((const char *)bytes + done, next_piece(done, count), mpi.byte, rank, tag,
                 mpi.world) != MPI_SUCCESS)
      return FAIL("cannot send to rank %d", rank);
  }
  return true;
}

bool message_receive(int rank, int tag, void *bytes, size_t count) {
  for (size_t done = 0; done < count; done += (size_t)next_piece(done, count)) {
    if (mpi.receive((char *)bytes + done, next_piece(done, count), mpi.byte, rank, tag, mpi.world,
                    MPI_STATUS_IGNORE) != MPI_SUCCESS)
      return FAIL("cannot receive from rank %d", rank);
  }
  return true;
}

bool message_waits(int *rank, int tag) {
  int found = 0;
  MPI_Status status;
  mpi.probe(*rank == ANY_RANK ? MPI_ANY_SOURCE : *rank, tag, mpi.world, &found, &status);
  if (found != 0) *rank = status.MPI_SOURCE;
  return found != 0;
}

#else

bool messages_start(void) {
  return FAIL(
      "this brin was built without MPI: install libopenmpi-dev and build it again, or run it "
      "without mpirun");
}

// Nothing calls the rest unless messages have started.

void messages_stop(void) {}

bool message_send(int rank, int tag, const void *bytes, size_t count) {
  return (void)rank, (void)tag, (void)bytes, (void)count, messages_start();
}

bool message_receive(int rank, int tag, void *bytes, size_t count) {
  return message_send(rank, tag, bytes, count);
}

bool message_waits(int *rank, int tag) {
  return message_send(*rank, tag, NULL, 0);
}

#endif
