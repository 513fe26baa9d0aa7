// What the commands need of the file system and the terminal. This is also the home of the private
// class Staging, which holds the files of an output folder until all are written.
#include "base/memory.h"
#include "bindings/core/arguments.h"
#include "bindings/system/exports.h"
#include "io/files/progress.h"
#include "io/files/staging.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>

static void release_staging(void *staging) {
  staging_close(staging);
}

// staging(folder) gives the object, the folder's tidy name, and the place for pending files
int native_staging(lua_State *L) {
  const char *folder = check_string(L, 1, "the folder");
  Staging *staging = object_new(L, &staging_class, sizeof *staging);
  engine_check(L, staging_open(staging, folder));
  lua_pushstring(L, staging->folder);
  lua_pushstring(L, staging->pending);
  return 3;
}

// staging:publish(names) is one call, so that Ctrl-C cannot stop it halfway
static int publish_staging(lua_State *L) {
  Staging *staging = object_check(L, 1, &staging_class);
  const size_t count = check_list(L, 2, "the names");
  const char **names = lua_newuserdatauv(L, count * sizeof *names, 0);
  for (size_t k = 0; k < count; k++) {
    lua_rawgeti(L, 2, (lua_Integer)k + 1);
    names[k] = check_string(L, -1, "a name");
    lua_pop(L, 1);
  }
  engine_check(L, staging_publish(staging, names, count));
  return 0;
}

static int close_staging(lua_State *L) {
  staging_close(object_check(L, 1, &staging_class));
  return 0;
}

static void release_listing(void *scratch) {
  DIR **listing = scratch;
  if (*listing != NULL) closedir(*listing);
  *listing = NULL;
}

// list(folder) gives the names in it, in no order
int native_list(lua_State *L) {
  const char *folder = check_string(L, 1, "the folder");
  DIR **listing = scratch_new(L, sizeof(DIR *), release_listing);
  *listing = opendir(folder);
  if (*listing == NULL) raise_error(L, "cannot list %s: %s", folder, strerror(errno));
  lua_newtable(L);
  lua_Integer count = 0;
  for (const struct dirent *entry = NULL; (entry = readdir(*listing)) != NULL;) {
    if (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0) continue;
    lua_pushstring(L, entry->d_name);
    lua_rawseti(L, -2, ++count);
  }
  release_listing(listing);
  return 1;
}

// Finds the file of a path such as scan.h5:/dataset.
static bool stat_container(const char *path, struct stat *status) {
  char file[PATH_MAX];
  for (const char *end = strchr(path, ':'); end != NULL; end = strchr(end + 1, ':')) {
    (void)snprintf(file, sizeof file, "%.*s", (int)(end - path), path);
    if (stat(file, status) == 0 && S_ISREG(status->st_mode)) return true;
  }
  return false;
}

// identify(path) gives a string that is the same for every name of one file or of a dataset in it,
// whether it is a folder, and whether it is a pipe; nothing if there is no such file
int native_identify(lua_State *L) {
  struct stat status;
  const char *path = check_string(L, 1, "the path");
  if (stat(path, &status) != 0 && !stat_container(path, &status)) return 0;
  lua_pushfstring(L, "%I:%I", (lua_Integer)status.st_dev, (lua_Integer)status.st_ino);
  lua_pushboolean(L, S_ISDIR(status.st_mode));
  lua_pushboolean(L, S_ISFIFO(status.st_mode));
  return 3;
}

// print(text) raises if standard output does not take it
int native_print(lua_State *L) {
  size_t length = 0;
  const char *text = luaL_checklstring(L, 1, &length);
  if (fwrite(text, 1, length, stdout) == length && fflush(stdout) == 0) return 0;
  clearerr(stdout); // or the shell would report it again on exit
  raise_error(L, "cannot write to standard output: %s", strerror(errno));
}

// show_progress(shown)
int native_show_progress(lua_State *L) {
  progress_stop();
  if (lua_toboolean(L, 1)) progress_start();
  return 0;
}

// progress(step [, fraction])
int native_progress(lua_State *L) {
  const double fraction = lua_isnoneornil(L, 2) ? -1 : (double)check_number(L, 2, "the fraction");
  progress_report(check_string(L, 1, "the step"), fraction);
  return 0;
}

// note(text) writes a line among the progress
int native_note(lua_State *L) {
  progress_note(check_string(L, 1, "the note"));
  return 0;
}

// memory() gives about how many more bytes the process can hold
int native_memory(lua_State *L) {
  lua_pushnumber(L, (lua_Number)memory_available());
  return 1;
}

static const luaL_Reg staging_methods[] = {
    {"publish", publish_staging}, {"close", close_staging}, {NULL, NULL}};

const Class staging_class = {
    .name = "Staging", .methods = staging_methods, .release = release_staging};
