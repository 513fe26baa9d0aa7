#include "io/files/staging.h"

#include "base/error.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

// Inside the folder, so that renaming never crosses file systems.
#define WORK ".brin-staging"
#define PENDING WORK "/new"
#define REPLACED WORK "/old"

enum { ANYONE = 0777 };

static bool join(char path[PATH_MAX], const char *folder, const char *name) {
  if (snprintf(path, PATH_MAX, "%s/%s", folder, name) < PATH_MAX) return true;
  errno = ENAMETOOLONG;
  return false;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
  (void)status, (void)kind, (void)place;
  (void)remove(path);
  return 0;
}

static void remove_work(const Staging *staging) {
  char work[PATH_MAX];
  if (join(work, staging->folder, WORK)) nftw(work, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

static bool make_folders(Staging *staging) {
  const size_t length = strlen(staging->folder);
  for (size_t end = 1; end <= length; end++) {
    if (end < length && staging->folder[end] != '/') continue;
    char part[PATH_MAX] = "";
    memcpy(part, staging->folder, end);
    staging->made[end] = mkdir(part, ANYONE) == 0;
    if (!staging->made[end] && errno != EEXIST) return false;
  }
  return true;
}

// rmdir spares a folder that holds anything.
static void unmake_folders(Staging *staging) {
  for (size_t end = strlen(staging->folder); end > 0; end--) {
    staging->folder[end] = '\0';
    if (staging->made[end]) rmdir(staging->folder);
    staging->made[end] = false;
  }
}

static bool lock_folder(Staging *staging) {
  staging->descriptor = open(staging->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (staging->descriptor < 0) return false;
  // A file system without locks is still worth writing to.
  staging->open = flock(staging->descriptor, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
  if (staging->open) return true;
  close(staging->descriptor);
  errno = EWOULDBLOCK;
  return false;
}

static bool make_work(Staging *staging) {
  remove_work(staging); // what a killed run left
  return join(staging->pending, staging->folder, PENDING) &&
         mkdirat(staging->descriptor, WORK, ANYONE) == 0 &&
         mkdirat(staging->descriptor, PENDING, ANYONE) == 0 &&
         mkdirat(staging->descriptor, REPLACED, ANYONE) == 0;
}

bool staging_open(Staging *staging, const char *folder) {
  *staging = (Staging){0};
  size_t length = strlen(folder);
  while (length > 1 && folder[length - 1] == '/') length--;
  if (length == 0) return FAIL("the name of the output folder is empty");
  if (length >= PATH_MAX) return FAIL("the name of the output folder is too long");
  memcpy(staging->folder, folder, length);
  if (make_folders(staging) && lock_folder(staging) && make_work(staging)) return true;
  error_set("cannot write to the folder '%s': %s", folder,
            errno == EWOULDBLOCK ? "another run is writing to it" : strerror(errno));
  staging_close(staging);
  return false;
}

static bool replace(int folder, const char *name) {
  char pending[PATH_MAX];
  char replaced[PATH_MAX];
  if (!join(pending, PENDING, name) || !join(replaced, REPLACED, name)) return false;
  struct stat status;
  const bool staged = fstatat(folder, pending, &status, AT_SYMLINK_NOFOLLOW) == 0;
  if (fstatat(folder, name, &status, AT_SYMLINK_NOFOLLOW) == 0) {
    if (S_ISDIR(status.st_mode)) {
      errno = EISDIR;
      return !staged;
    }
    // With a second link the name is never missing, but not every file system has links.
    const bool linked = staged && linkat(folder, name, folder, replaced, 0) == 0;
    if (!linked && renameat(folder, name, folder, replaced) != 0) return false;
  }
  return !staged || renameat(folder, pending, folder, name) == 0;
}

static bool restore(int folder, const char *name) {
  char replaced[PATH_MAX];
  return join(replaced, REPLACED, name) && renameat(folder, replaced, folder, name) == 0;
}

bool staging_publish(Staging *staging, const char *const *names, size_t count) {
  if (!staging->open) return FAIL("the output folder is closed");
  const int folder = staging->descriptor;
  size_t done = 0;
  while (done < count && replace(folder, names[done])) done++;
  if (done == count) {
    memset(staging->made, false, sizeof staging->made);
    staging_close(staging);
    return true;
  }
  error_set("cannot write '%s/%s': %s", staging->folder, names[done], strerror(errno));
  restore(folder, names[done]);
  while (done-- > 0) {
    if (!restore(folder, names[done]) && errno == ENOENT) unlinkat(folder, names[done], 0);
  }
  staging_close(staging);
  return false;
}

void staging_close(Staging *staging) {
  if (staging->open) {
    remove_work(staging);
    close(staging->descriptor);
    staging->open = false;
  }
  unmake_folders(staging);
}
