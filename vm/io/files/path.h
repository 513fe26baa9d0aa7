// Questions about paths.
#pragma once

#include <stdbool.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

// Ignores case.
static inline bool path_ends_with(const char *path, const char *suffix) {
  const size_t length = strlen(path);
  return length >= strlen(suffix) && strcasecmp(path + length - strlen(suffix), suffix) == 0;
}

// The list ends with NULL.
static inline bool path_ends_with_any(const char *path, const char *const *suffixes) {
  while (*suffixes != NULL && !path_ends_with(path, *suffixes)) suffixes++;
  return *suffixes != NULL;
}

// The length of the folder's part of a path, with its slash; 0 if there is none.
static inline int path_folder_length(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash != NULL ? (int)(slash + 1 - path) : 0;
}

static inline bool is_folder(const char *path) {
  struct stat status;
  return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}
