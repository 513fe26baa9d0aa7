// How much memory the machine, the control group and the limits of the process leave.
#include "base/memory.h"

#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum { LINE = PATH_MAX };

static size_t least(size_t a, size_t b) {
  return a < b ? a : b;
}

// Leaves in `line` the first line of the file that holds `key`, and returns what follows the key.
static char *find_line(const char *path, const char *key, char line[LINE]) {
  FILE *file = fopen(path, "re");
  char *found = NULL;
  while (file != NULL && found == NULL && fgets(line, LINE, file) != NULL)
    found = strstr(line, key);
  if (file != NULL) (void)fclose(file);
  return found != NULL ? found + strlen(key) : NULL;
}

static size_t read_number(const char *path, const char *key, size_t unit, size_t otherwise) {
  char line[LINE];
  const char *digits = find_line(path, key, line);
  char *end = NULL;
  const size_t number = digits != NULL ? strtoull(digits, &end, 10) : 0;
  return digits != NULL && end != digits ? number * unit : otherwise;
}

// What is left of a limit, given the key of the matching usage in /proc/self/status.
static size_t left_of(size_t limit, const char *usage) {
  return limit - least(limit, read_number("/proc/self/status", usage, 1024, 0));
}

// The least memory limit of the process's control group and of the groups above it.
static size_t group_limit(const char *key, const char *mount, const char *name) {
  char line[LINE];
  char *group = find_line("/proc/self/cgroup", key, line);
  size_t limit = SIZE_MAX;
  for (char *end = group != NULL ? strchr(group, '\n') : NULL; end != NULL;
       end = strrchr(group, '/')) {
    char path[2 * LINE];
    *end = '\0';
    (void)snprintf(path, sizeof path, "%s%s/%s", mount, group, name);
    limit = least(limit, read_number(path, "", 1, SIZE_MAX));
  }
  return limit;
}

static size_t left_under_ulimit(void) {
  struct rlimit space;
  struct rlimit data;
  if (getrlimit(RLIMIT_AS, &space) != 0 || getrlimit(RLIMIT_DATA, &data) != 0) return SIZE_MAX;
  return least(left_of(space.rlim_cur, "VmSize:"), left_of(data.rlim_cur, "VmData:"));
}

size_t memory_available(void) {
  const size_t installed = (size_t)sysconf(_SC_PHYS_PAGES) * (size_t)sysconf(_SC_PAGESIZE);
  const size_t of_machine = read_number("/proc/meminfo", "MemAvailable:", 1024, installed);
  const size_t of_group =
      least(group_limit("0::", "/sys/fs/cgroup", "memory.max"),
            group_limit(":memory:", "/sys/fs/cgroup/memory", "memory.limit_in_bytes"));
  return least(least(of_machine, left_of(of_group, "VmRSS:")), left_under_ulimit());
}
