// Checked and counted allocation. On failure these return NULL and set the error. A block of 4 MiB
// or more gets huge pages where the system has them, so touching one byte may take 2 MiB.
#pragma once

#include <stddef.h>

void *memory_new(size_t count, size_t size) __attribute__((malloc));
void *memory_zeroed(size_t count, size_t size) __attribute__((malloc));
void *memory_copy(const void *block, size_t count, size_t size) __attribute__((malloc));

// Leaves `block` as it was on failure.
void *memory_resize(void *block, size_t count, size_t size);

void memory_free(void *block);

// Has all threads take the page faults of a large new block, before one thread fills it.
void memory_prefault(void *block, size_t bytes);

// As memory_zeroed, but all threads clear the block at once. It is quicker for a large block of
// which every page will be used.
void *memory_cleared(size_t count, size_t size);

// Returns to the system the pages that the C library keeps of freed blocks.
void memory_give_back(void);

// Bytes held through this interface, by all threads.
size_t memory_in_use(void);

// About how many more bytes this process can hold. It reads files, so it is not for loops.
size_t memory_available(void);
