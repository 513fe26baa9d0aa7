// An output folder whose files are written aside, and appear together or not at all.
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

// A zeroed one is closed.
typedef struct Staging {
  char folder[PATH_MAX];
  char pending[PATH_MAX]; // where to write the files
  bool made[PATH_MAX];    // by their length, the leading parts of `folder` that did not exist
  bool open;
  int descriptor; // of `folder`; it holds the lock
} Staging;

// Makes the folder and its parents. Fails if it cannot be written, or if another run is writing it.
bool staging_open(Staging *staging, const char *folder);

// Makes each of `names` in the folder what it is in `pending`: a file that is absent there is
// removed. On failure the folder is as it was. Either way the staging is then closed.
bool staging_publish(Staging *staging, const char *const *names, size_t count);

// Drops what was not published, and the folders that were made for it.
void staging_close(Staging *staging);
