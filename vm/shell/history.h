// The entries typed at the prompt: readline's list, and the file that keeps it between runs.
// If the file cannot be read or written, the prompt works without it.
#pragma once

// Loads the file: $PROGRAM_HISTORY, or else PROGRAM/history in the XDG state folder.
void history_open(const char *program);

// Adds the entry to the list and to the file at once, so that a crash loses nothing.
void history_remember(const char *entry);
