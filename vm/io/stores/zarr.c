// Finding the array that a path means.
#include "io/stores/zarr.h"

#include "base/error.h"
#include "base/task.h"
#include "io/files/path.h"
#include "io/images/slice_folder.h"
#include "io/stores/catalog.h"
#include "io/stores/zarr_parts.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

bool zarr_has(const char *folder, const char *name) {
  char path[PATH_MAX];
  return snprintf(path, sizeof path, "%s/%s", folder, name) < PATH_MAX && access(path, F_OK) == 0;
}

static bool is_node(const char *folder) {
  return zarr_has(folder, ".zarray") || zarr_has(folder, ".zgroup") ||
         zarr_has(folder, "zarr.json");
}

bool zarr_path(const char *path, char plain[PATH_MAX]) {
  if (snprintf(plain, PATH_MAX, "%s", path) >= PATH_MAX) return FAIL("its name is too long");
  for (char *colon = strchr(plain, ':'); colon != NULL && access(path, F_OK) != 0;
       colon = strchr(colon + 1, ':')) {
    *colon = '\0';
    if (colon > plain && (path_ends_with(plain, ".zarr") || is_node(plain))) {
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

// Shortens the path to the part of it that exists.
static void keep_existing(char *path) {
  while (access(path, F_OK) != 0 && zarr_parent(path)) continue;
}

bool zarr_claims(const char *path, const ReadOptions *options) {
  (void)options;
  char plain[PATH_MAX];
  if (!zarr_path(path, plain)) return false;
  if (path_ends_with(plain, ".zarr") && is_folder(plain)) return true;
  keep_existing(plain);
  return plain[0] != '\0' && is_node(plain);
}

typedef struct Walk {
  Catalog catalog;
  char path[PATH_MAX];
  size_t root;   // the length of the part of `path` that is not listed
  size_t groups; // so far, since links may make loops
  bool levels;   // whether to list all arrays, or only the finest of each image
} Walk;

static void list_array(Walk *walk) {
  size_t shape[ARRAY_MAX_RANK];
  cJSON *metadata = json_read(walk->path, ".zarray");
  const int rank = zarr_lengths(metadata, "shape", shape);
  if (rank != 0) catalog_add(&walk->catalog, walk->path + walk->root, rank, shape);
  cJSON_Delete(metadata);
}

static bool list_group(Walk *walk);

static bool list_member(Walk *walk, const char *name) {
  const size_t length = strlen(walk->path);
  bool ok = true;
  if (snprintf(walk->path + length, PATH_MAX - length, "/%s", name) < (int)(PATH_MAX - length)) {
    if (zarr_has(walk->path, ".zarray")) {
      list_array(walk);
    } else if (zarr_has(walk->path, ".zgroup")) {
      ok = list_group(walk);
    }
  }
  walk->path[length] = '\0';
  return ok;
}

static int is_visible(const struct dirent *entry) {
  return entry->d_name[0] != '.';
}

static bool list_members(Walk *walk) {
  struct dirent **entries = NULL;
  const int count = scandir(walk->path, &entries, is_visible, versionsort);
  bool ok = count >= 0 || FAIL("%s", strerror(errno));
  for (int k = 0; k < count; k++) {
    ok = ok && list_member(walk, entries[k]->d_name);
    free(entries[k]);
  }
  free(entries);
  return ok;
}

static bool list_group(Walk *walk) {
  enum { MOST_GROUPS = 20000 };
  if (walk->groups++ == MOST_GROUPS)
    return FAIL("it has over %d groups: name an array", MOST_GROUPS);
  cJSON *attributes = task_continues() ? json_read(walk->path, ".zattrs") : NULL;
  if (attributes == NULL) return false;
  const char *level = walk->levels ? NULL : ome_first_level(attributes);
  const size_t length = strlen(walk->path);
  bool ok = true;
  if (level == NULL) {
    ok = list_members(walk);
  } else {
    (void)snprintf(walk->path + length, PATH_MAX - length, "/%s", level);
    ok = zarr_has(walk->path, ".zarray") ||
         FAIL("its multiscales name the array '%.80s', which is missing", level);
    if (ok) list_array(walk);
    walk->path[length] = '\0';
  }
  cJSON_Delete(attributes);
  return ok;
}

// Leaves the array's folder in the walk's path.
static bool find_array(const char *path, Walk *walk) {
  char plain[PATH_MAX];
  char found[PATH_MAX];
  if (!zarr_path(path, plain)) return false;
  memcpy(found, plain, sizeof found);
  keep_existing(found);
  const char *missing = plain + strlen(found);
  if (realpath(found, walk->path) == NULL) return FAIL("%s", strerror(errno));
  if (zarr_has(found, ".zarray"))
    return *missing == '\0' || FAIL("'%s' is an array, and has no '%s' in it", found, missing + 1);
  if (zarr_has(found, "zarr.json") && !zarr_has(found, ".zgroup"))
    return FAIL("it is a Zarr v3 store; brin reads Zarr v2, which zarr_format=2 writes");
  if (!zarr_has(found, ".zgroup"))
    return FAIL("it is not a Zarr store: it has no .zarray or .zgroup");
  walk->root = strlen(walk->path) + 1;
  walk->levels = *missing != '\0';
  if (!list_group(walk)) return false;
  if (*missing != '\0') {
    error_set("'%s' has no '%s'; ", found, missing + 1);
    return catalog_fail(&walk->catalog, "array");
  }
  if (!catalog_choose(&walk->catalog, "array", plain, "/")) return false;
  walk->path[walk->root - 1] = '/';
  memcpy(walk->path + walk->root, walk->catalog.best, strlen(walk->catalog.best) + 1);
  return true;
}

Image *zarr_open(const char *path, const ReadOptions *options) {
  Walk walk = {.root = 0};
  return find_array(path, &walk) ? zarr_array_open(walk.path, options) : NULL;
}
