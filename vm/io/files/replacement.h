// Replacing a file or folder, the *target*, in one step. The new one, the *draft*, is built in a
// hidden folder beside it. This is for what an Output cannot write: a folder, or a file that a
// library writes. An error gives the cause alone.
#pragma once

#include "io/files/staging.h"

// A zeroed one is closed.
typedef struct Replacement {
  char target[PATH_MAX];     // with its links followed
  char draft[PATH_MAX + 16]; // where to build it; nothing is there yet
  Staging staging;
} Replacement;

// Makes the target's parents. Fails if another run is replacing the same target.
bool replacement_open(Replacement *replacement, const char *target);

// Waits for the disk, and puts the draft in place with the permissions of what was there.
bool replacement_publish(Replacement *replacement);

// Removes what was replaced, or the draft.
void replacement_close(Replacement *replacement);

// Fails unless the folder that `path` lies in exists.
bool replacement_has_folder(const char *path);
