// What this folder gives to Lua, by the file that defines it. See core/module.h for the names.
#pragma once

#include "bindings/core/class.h"

extern const Class staging_class;

// runtime.c
LuaFunction brin_clock, brin_memory, brin_threads, brin_warnings, native_warn;

// system.c
LuaFunction native_staging, native_list, native_identify, native_print, native_show_progress,
    native_progress, native_note, native_memory;

// console.c
LuaFunction native_terminal_size, native_within;

// mpi.c
LuaFunction native_mpi_rank, native_mpi_size, native_mpi_leave, native_mpi_join,
    native_mpi_has_idle_ranks, native_mpi_await_work, native_mpi_contribute,
    native_mpi_report_failure;
