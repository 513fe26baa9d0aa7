#include "io/stores/zarr_path.h"

#include "base/error.h"
#include "io/files/path.h"

#include <stdio.h>
#include <unistd.h>

bool zarr_has(const char *folder, const char *name) {
  char path[PATH_MAX];
  return snprintf(path, sizeof path, "%s/%s", folder, name) < PATH_MAX && access(path, F_OK) == 0;
}

bool zarr_is_node(const char *folder) {
  return zarr_has(folder, ".zarray") || zarr_has(folder, ".zgroup") ||
         zarr_has(folder, "zarr.json");
}

bool zarr_path(const char *path, char plain[PATH_MAX]) {
  if (snprintf(plain, PATH_MAX, "%s", path) >= PATH_MAX) return FAIL("its name is too long");
  for (char *colon = strchr(plain, ':'); colon != NULL && access(path, F_OK) != 0;
       colon = strchr(colon + 1, ':')) {
    *colon = '\0';
    if (colon > plain && (path_ends_with(plain, ".zarr") || zarr_is_node(plain))) {
      const char *name = colon + 1 + strspn(colon + 1, "/");
      memmove(colon + 1, name, strlen(name) + 1);
      *colon = '/';
      break;
    }
    *colon = ':';
  }
  for (size_t end = strlen(plain); end > 1 && plain[end - 1] == '/';) plain[--end] = '\0';
  return true;
}

bool zarr_parent(char *path) {
  char *slash = strrchr(path, '/');
  if (slash == NULL || slash == path) return false;
  *slash = '\0';
  return true;
}
