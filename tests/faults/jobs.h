// Which jobs of parallel_for have run on more than one thread at once.
#pragma once

#include <stddef.h>
#include <stdint.h>

// Their offsets in the executable, for addr2line.
const uint64_t *jobs_shared(size_t *count);
