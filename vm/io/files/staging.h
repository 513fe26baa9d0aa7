// An output folder whose new files appear together or not at all. They are written to a hidden
// subfolder, `pending`, and moved into place by staging_publish.
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

// A zeroed one is closed.
typedef struct Staging {
  char folder[PATH_MAX];
  char pending[PATH_MAX]; // where to write the files
  bool made[PATH_MAX];    // made[n]: whether it created the folder named by the first n bytes
  bool open;
  int descriptor; // of `folder`; it holds the lock
} Staging;

// Makes the folder and its parents. Fails if it cannot be written, or if another run is writing it.
bool staging_open(Staging *staging, const char *folder);

// Moves each of `names` from `pending` into the folder. A name that is not in `pending` is removed
// from the folder. On failure the folder is as it was. Either way the staging is then closed.
bool staging_publish(Staging *staging, const char *const *names, size_t count);

// Drops what was not published, and the folders that were made for it.
void staging_close(Staging *staging);
