// The REPL's policy: the Lua module that decides what to complete and what to print. An entry is
// the text of one or more lines that are run together. The module's functions are:
//
//   complete(before, after)  the words that can replace the end of `before`, and that end's length
//   results(entry, ...)      shows the values that an entry gave
//   trace(error)             a message handler: gives the text of an error, from its stack
//   report(entry, text)      shows that text, or a syntax error
#pragma once

#include <lua.h>

// Raises if the module does not load.
void policy_open(lua_State *L, const char *module);

// Pushes one of the module's functions.
void policy_push(lua_State *L, const char *function);
