// A child process that makes calls in our place, into a library that damaged input can crash.
// There is at most one, and it knows this process as it was when the deputy started.
#pragma once

#include "io/files/buffer.h"

#include <stdbool.h>

enum { REQUEST_MOST_BYTES = 12 << 10 };

typedef struct Request Request;

// It must not use threads. It may change the arguments, and allocate an answer.
typedef bool SubprocessCall(const Request *request, Buffer *answer);

struct Request {
  SubprocessCall *call;
  void *arguments;         // copied there and back
  size_t size;             // of the arguments
  size_t seconds;          // of processor time
  const char *crash_error; // the error if the call crashes, or takes longer
  Buffer data;             // any further bytes, which are only copied there
};

// Starts a deputy, unless a sound one is there; false if none can be had. Neither is for use
// inside a parallel loop.
bool subprocess_start(void);
void subprocess_stop(void);

// Threads take turns. If no deputy could be started, the call is made here. Once one is lost, all
// calls fail until the next is summoned. The caller frees the answer, even after a failure.
bool subprocess_run(const Request *request, Buffer *answer);
