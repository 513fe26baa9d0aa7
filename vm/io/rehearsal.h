// Trying a call in a child process first, for a library that damaged input can crash.
#pragma once

#include <stdbool.h>

// False if the call crashes or spends over `seconds` of processor time, or on an interrupt. True
// where no child can be had. The call must not use threads or change files.
bool rehearse(void (*call)(void *context), void *context, int seconds);
