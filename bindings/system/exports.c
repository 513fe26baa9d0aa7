// Lists what this folder gives to Lua: its classes, its functions of `brin` and the module
// `brin.native.system`.
#include "bindings/system/exports.h"

#include "bindings/core/module.h"

static const Class *const classes[] = {&staging_class, NULL};

static const luaL_Reg functions[] = {{"clock", brin_clock},
                                     {"memory", brin_memory},
                                     {"threads", brin_threads},
                                     {"warnings", brin_warnings},
                                     {NULL, NULL}};

static const luaL_Reg native[] = {{"staging", native_staging},
                                  {"list", native_list},
                                  {"identify", native_identify},
                                  {"print", native_print},
                                  {"show_progress", native_show_progress},
                                  {"progress", native_progress},
                                  {"note", native_note},
                                  {"warn", native_warn},
                                  {"memory", native_memory},
                                  {"terminal_size", native_terminal_size},
                                  {"within", native_within},
                                  {"mpi_rank", native_mpi_rank},
                                  {"mpi_size", native_mpi_size},
                                  {"mpi_leave", native_mpi_leave},
                                  {"mpi_join", native_mpi_join},
                                  {"mpi_has_idle_ranks", native_mpi_has_idle_ranks},
                                  {"mpi_await_work", native_mpi_await_work},
                                  {"mpi_contribute", native_mpi_contribute},
                                  {"mpi_report_failure", native_mpi_report_failure},
                                  {NULL, NULL}};

const Exports system_exports = {
    .name = "system", .classes = classes, .functions = functions, .native = native};
