// For LD_PRELOAD: SIGKILL comes in place of the call that BRIN_KILL_AT numbers, counting from 1 the
// calls that change files. So a test can kill a write at each of its steps.
#include <dlfcn.h>
#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>
#include <stdlib.h>
#include <unistd.h>

static pid_t program; // a call may also come from its child

__attribute__((constructor)) static void note_program(void) {
  program = getpid();
}

static void *count_call(const char *name) {
  static atomic_long calls;
  const char *fatal = getenv("BRIN_KILL_AT");
  if (fatal != NULL && ++calls == strtol(fatal, NULL, 10)) {
    kill(program, SIGKILL);
    (void)raise(SIGKILL);
  }
  return dlsym(RTLD_NEXT, name);
}

// The assembler's name spares this file from matching the library's declarations word for word.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define COUNTED(Result, name, parameters, ...)                                                     \
  Result counted_##name parameters __asm__(#name);                                                 \
  Result counted_##name parameters {                                                               \
    __typeof__(counted_##name) *real = NULL;                                                       \
    *(void **)&real = count_call(#name);                                                           \
    return real(__VA_ARGS__);                                                                      \
  }
// NOLINTEND(bugprone-macro-parentheses)

// clang-format off
COUNTED(long, write, (int a, const void *b, size_t c), a, b, c)
COUNTED(long, pwrite, (int a, const void *b, size_t c, long d), a, b, c, d)
COUNTED(long, pwrite64, (int a, const void *b, size_t c, long d), a, b, c, d)
COUNTED(size_t, fwrite, (const void *a, size_t b, size_t c, void *d), a, b, c, d)
COUNTED(int, fsync, (int a), a)
COUNTED(int, syncfs, (int a), a)
COUNTED(int, rename, (const char *a, const char *b), a, b)
COUNTED(int, renameat, (int a, const char *b, int c, const char *d), a, b, c, d)
COUNTED(int, renameat2, (int a, const char *b, int c, const char *d, unsigned e), a, b, c, d, e)
COUNTED(int, linkat, (int a, const char *b, int c, const char *d, int e), a, b, c, d, e)
// clang-format on
