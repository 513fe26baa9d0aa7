#include "io/files/replacement.h"

#include "base/error.h"
#include "io/files/path.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool replacement_has_folder(const char *path) {
  char folder[PATH_MAX];
  (void)snprintf(folder, sizeof folder, "%.*s.", path_folder_length(path), path);
  return access(folder, F_OK) == 0 ||
         FAIL("%s", errno == ENOENT ? "its folder does not exist" : strerror(errno));
}

bool replacement_open(Replacement *replacement, const char *target) {
  *replacement = (Replacement){0};
  char *real = replacement->target;
  if (realpath(target, real) == NULL) {
    if (errno != ENOENT) return FAIL("%s", strerror(errno));
    (void)snprintf(real, PATH_MAX, "%s", target);
  } else if (access(real, W_OK) != 0) {
    return FAIL("%s", strerror(errno));
  }
  // The name is fixed, so that the next run clears what a killed one left.
  char work[2 * PATH_MAX];
  const int folder = path_folder_length(real);
  (void)snprintf(work, sizeof work, "%.*s.%.200s.brin", folder, real, real + folder);
  if (!staging_open(&replacement->staging, work)) {
    const char *cause = strrchr(error_message(), ':'); // the work folder means nothing to the user
    return cause != NULL ? FAIL("%s", cause + 2) : false;
  }
  (void)snprintf(replacement->draft, sizeof replacement->draft, "%s/draft",
                 replacement->staging.pending);
  return true;
}

// Waits until the draft is on the disk. For a folder, one syncfs is much quicker than an fsync of
// each file.
static bool sync_draft(const char *draft, bool folder) {
  const int descriptor = open(draft, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return false;
  const bool ok = (folder ? syncfs : fsync)(descriptor) == 0 || errno == EINVAL;
  close(descriptor);
  return ok;
}

// Network file systems cannot exchange two names. There the old folder steps aside, to a name that
// no later run clears.
static bool exchange_folders(const char *draft, const char *target) {
  if (renameat2(AT_FDCWD, draft, AT_FDCWD, target, RENAME_EXCHANGE) == 0) return true;
  if (errno != EINVAL && errno != ENOSYS && errno != EOPNOTSUPP) return false;
  char aside[PATH_MAX + 32];
  (void)snprintf(aside, sizeof aside, "%s.old-%d", target, (int)getpid());
  if (rename(target, aside) != 0) return false;
  const bool ok = rename(draft, target) == 0;
  const int cause = errno;
  (void)rename(aside, ok ? draft : target);
  errno = cause;
  return ok;
}

bool replacement_publish(Replacement *replacement) {
  const char *draft = replacement->draft;
  struct stat built;
  struct stat old;
  const bool replaces = stat(replacement->target, &old) == 0;
  if (replaces) (void)chmod(draft, old.st_mode & 07777); // some file systems have no modes
  const bool ok = stat(draft, &built) == 0 && sync_draft(draft, S_ISDIR(built.st_mode)) &&
                  (replaces && S_ISDIR(built.st_mode) ? exchange_folders(draft, replacement->target)
                                                      : rename(draft, replacement->target) == 0);
  return ok || FAIL("%s", strerror(errno));
}

void replacement_close(Replacement *replacement) {
  Staging *staging = &replacement->staging;
  if (staging->open) staging->made[strlen(staging->folder)] = true; // even if a killed run made it
  staging_close(staging);
}
