// Runs the Lua code that the command line names: a file, a string or a module. On failure, these
// functions return false and leave a message on the stack.
#pragma once

#include <lua.h>
#include <stdbool.h>

// Sets the global `arg`, with argv[script] at index 0.
void script_set_arguments(lua_State *L, int argc, char *const *argv, int script);

// Runs a file, or standard input for NULL. It gets the list in `arg` as `...` if `with_arguments`.
bool script_run_file(lua_State *L, const char *path, bool with_arguments);

bool script_run_code(lua_State *L, const char *code, const char *chunk_name);

// Runs what LUA_INIT_5_4 or LUA_INIT holds: code, or @ and a path.
bool script_run_init(lua_State *L);

// `request` is MODULE or GLOBAL=MODULE.
bool script_require(lua_State *L, const char *request);
