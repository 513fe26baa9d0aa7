// Ctrl-C: it raises an error in the Lua code that is running, and cancels the engine's work.
#pragma once

#include <lua.h>
#include <stdbool.h>

// Catches SIGINT until the state closes. Needs the coroutine library open.
void interrupt_install(lua_State *L);

// Treats one more signal in the same way.
void interrupt_on(int number);

// Whether there is an interrupt that has stopped nothing yet.
bool interrupt_pending(void);

// Marks the interrupt as dealt with, so that code which cleans up can run.
void interrupt_settle(void);

// As interrupt_settle, and the next Ctrl-C counts as a first one again. Without this call, another
// Ctrl-C, a second or more later, ends the process. That is the way out of code that catches every
// error, or that never polls.
void interrupt_reset(void);

// For the REPL, whose objects are worth keeping. From now on, a second Ctrl-C raises an error that
// no `pcall` can hold, and only a third ends the process.
void interrupt_spare_process(void);
