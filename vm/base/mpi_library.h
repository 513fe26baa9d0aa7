// The few calls of MPI that a team needs.
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { ANY_RANK = -1 };

bool messages_start(void);
void messages_stop(void);

// These block, and keep a core busy while they do.
bool message_send(int rank, int tag, const void *bytes, size_t count);
bool message_receive(int rank, int tag, void *bytes, size_t count);

// Whether a message waits, and from whom.
bool message_waits(int *rank, int tag);
