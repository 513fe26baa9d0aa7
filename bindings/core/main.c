// The executable `brin`: the shell of vm/shell, with the module `brin` as its language.
#include "bindings/core/module.h"
#include "shell/shell.h"

int main(int argc, char **argv) {
  static const char *const globals[] = {"help", "show", NULL};
  static const Language brin = {.name = "brin",
                                .version = BRIN_VERSION,
                                .open = luaopen_brin,
                                .commands = "brin.cli",
                                .repl = "brin.repl.policy",
                                .globals = globals};
  return shell_main(&brin, argc, argv);
}
