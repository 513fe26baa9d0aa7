#include "inject.h"

#include "base/bits.h"
#include "base/random.h"
#include "base/task.h"
#include "wrap.h"

#include <execinfo.h>
#include <stdatomic.h>
#include <stdlib.h>

static FaultKind armed;
static uint64_t chosen;
static _Atomic uint64_t events;
static IndexList *first_events;

void inject_start(FaultKind kind, uint64_t event, IndexList *firsts) {
  armed = kind;
  chosen = event;
  events = 0;
  first_events = event == 0 ? firsts : NULL;
}

uint64_t inject_stop(void) {
  armed = FAULT_NONE;
  task_resume();
  return events;
}

static void note_stack(uint64_t event) {
  enum { DEPTH = 16, HASHES = 1 << 26 };
  static uint64_t seen[HASHES / 64];
  void *frames[DEPTH];
  uint64_t hash = 0;
  const FaultKind kind = armed;
  armed = FAULT_NONE; // the list allocates too
  for (int k = backtrace(frames, DEPTH); k-- > 0;) hash = random_mix(hash + (uintptr_t)frames[k]);
  if (!bits_get(seen, hash % HASHES) && !VECTOR_PUSH(first_events, event)) abort();
  bits_set(seen, hash % HASHES);
  armed = kind;
}

static bool strikes(FaultKind kind) {
  if (armed != kind) return false;
  const uint64_t event = atomic_fetch_add_explicit(&events, 1, memory_order_relaxed) + 1;
  if (first_events != NULL) note_stack(event);
  if (chosen == 0 || event < chosen) return false;
  // Lua collects and tries once more.
  return kind == FAULT_LASTING || event <= chosen + (kind == FAULT_LUA);
}

static bool allocation_fails(void) {
  return strikes(FAULT_ENGINE) || strikes(FAULT_LASTING);
}

WRAP(void *, malloc, (size_t size)) {
  return allocation_fails() ? NULL : real_malloc(size);
}

WRAP(void *, calloc, (size_t count, size_t size)) {
  return allocation_fails() ? NULL : real_calloc(count, size);
}

WRAP(void *, realloc, (void *block, size_t size)) {
  return allocation_fails() ? NULL : real_realloc(block, size);
}

WRAP(bool, task_continues, (void)) {
  if (strikes(FAULT_INTERRUPT)) task_cancel();
  return real_task_continues();
}

WRAP(bool, task_progress, (const char *stage, double fraction)) {
  if (strikes(FAULT_INTERRUPT)) task_cancel();
  return real_task_progress(stage, fraction);
}

WRAP(bool, task_pass_progress, (const char *stage, double fraction)) {
  if (strikes(FAULT_INTERRUPT)) task_cancel();
  return real_task_pass_progress(stage, fraction);
}

void *inject_lua_allocate(void *context, void *block, size_t old_size, size_t size) {
  (void)context;
  if (size == 0) {
    free(block);
    return NULL;
  }
  return (block == NULL || size > old_size) && strikes(FAULT_LUA) ? NULL
                                                                  : real_realloc(block, size);
}
