// A file that stays open, and is read at any place. The errors give the cause alone.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <time.h>

typedef struct File {
  int descriptor;
  uint64_t size; // UINT64_MAX for a pipe
  struct timespec modified;
  size_t references;
  uint8_t mark[2];   // the first bytes, enough to know gzip by; zero beyond the end
  uint64_t consumed; // of a pipe
} File;

// Takes over the descriptor. A negative one stands for the failure in errno. Refuses a folder.
File *file_adopt(int descriptor);
File *file_open(const char *path);
File *file_share(File *file);
void file_close(File *file);

static inline bool file_is_pipe(const File *file) {
  return file->size == UINT64_MAX;
}

// Gives fewer bytes only where the file ends. Any thread may call it, but a pipe has one reader,
// who cannot go back once past the mark.
bool file_read(File *file, uint64_t position, void *bytes, size_t count, size_t *got);

// Fails if the file has been written to since it was opened. Leaves the error alone otherwise.
bool file_unchanged(const File *file);

// For a reader that holds a file whole: fails if it has 4 GiB or more.
bool file_check_loadable(uint64_t size);
// Fails with the cause that errno gives.
bool file_fail(void);

// Whether this process has used half of the descriptors that it may have.
bool descriptors_are_scarce(void);

static inline size_t at_most(uint64_t count, size_t limit) {
  return count < limit ? (size_t)count : limit;
}
