// Counts the events of one kind, and makes one of them go wrong.
#pragma once

#include "base/vector.h"

typedef enum FaultKind {
  FAULT_NONE,
  FAULT_ENGINE,   // an allocation of the engine fails
  FAULT_LASTING,  // and so do all later ones
  FAULT_LUA,      // one of Lua fails
  FAULT_INTERRUPT // Ctrl-C comes just before a poll
} FaultKind;

// Events count from 1. For `event` 0 nothing goes wrong, and `firsts` gets the events that are the
// first of their call stack in this process. That takes one thread.
void inject_start(FaultKind kind, uint64_t event, IndexList *firsts);

// Returns how many events there were.
uint64_t inject_stop(void);

// A lua_Alloc.
void *inject_lua_allocate(void *context, void *block, size_t old_size, size_t size);
