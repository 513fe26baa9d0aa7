// The few calls of Open MPI that base/mpi.c needs. The library is loaded by messages_start.
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { ANY_RANK = -1 };

bool messages_start(void);
void messages_stop(void);

// These block, and keep a core busy while they do.
bool message_send(int rank, int tag, const void *bytes, size_t count);
bool message_receive(int rank, int tag, void *bytes, size_t count);

// Whether a message with this tag has arrived from `*rank`. For ANY_RANK, `*rank` gets the sender.
bool message_waits(int *rank, int tag);
