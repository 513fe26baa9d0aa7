// Formats that brin knows but does not read. Each function returns whether the file or folder is of
// such a format, and then sets an error that names the format and a way to convert it.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// For the formats that one of brin's readers would take for its own, and read wrongly.
bool refuse_lookalike(const char *path, const uint8_t *head, size_t length);

// For a file that no reader could read. `head` is its first bytes, after any gzip is undone.
bool refuse_foreign_file(const char *path, const uint8_t *head, size_t length);

// For a folder that could not be read as slices.
bool refuse_foreign_folder(const char *path);
