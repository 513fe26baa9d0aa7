// A child process that makes calls in our place, into a library that damaged input can crash.
// There is at most one, and it knows this process as it was when the deputy started.
#pragma once

#include "io/compressor.h"

enum { ERRAND_MOST_BYTES = 12 << 10 };

typedef struct Errand Errand;

// It must not use threads. It may change the request, and allocate an answer.
typedef bool DeputyCall(const Errand *errand, Packed *answer);

struct Errand {
  DeputyCall *call;
  void *request;    // copied there and back
  size_t size;      // of the request
  size_t seconds;   // of processor time
  const char *lost; // the error if the call crashes, or takes longer
  Packed parcel;    // any further bytes, which are only copied there
};

// Starts a deputy, unless a sound one is there; false if none can be had. Neither is for use
// inside a parallel loop.
bool deputy_summon(void);
void deputy_dismiss(void);

// Threads take turns. If no deputy could be started, the call is made here. Once one is lost, all
// calls fail until the next is summoned. The caller frees the answer, even after a failure.
bool deputy_run(const Errand *errand, Packed *answer);
