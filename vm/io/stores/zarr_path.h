// Paths within a Zarr store. A store is a tree of folders, each of which is an array or a group.
#pragma once

#include <limits.h>
#include <stdbool.h>

// Whether the folder has an entry of that name.
bool zarr_has(const char *folder, const char *name);

// Turns "x.zarr:/0" into the plain path "x.zarr/0", and drops any slashes at the end.
bool zarr_path(const char *path, char plain[PATH_MAX]);

// Cuts the last name off a path. False if it has no other.
bool zarr_parent(char *path);

// Whether the folder is an array or a group, of Zarr v2 or v3.
bool zarr_is_node(const char *folder);
