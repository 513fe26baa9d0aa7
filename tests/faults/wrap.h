#pragma once

// The linker sends the calls of `name` from other files to wrap_name.
#define WRAP(Result, name, parameters)                                                             \
  Result real_##name parameters __asm__("__real_" #name);                                          \
  Result wrap_##name parameters __asm__("__wrap_" #name);                                          \
  Result wrap_##name parameters
