// The progress line on standard error: how far the work is, and how long its stage will still take.
// It shows what the engine reports through base/task.h.
#pragma once

// Shows the line from now on. Where standard error is no terminal, only passes over large images
// are reported, in plain lines at least ten seconds apart.
void progress_start(void);

// Names the step at hand; the engine's stages appear after it. A negative `fraction` means that
// none is known: that report is drawn at once, and the others ten times a second at most.
void progress_report(const char *step, double fraction);

// Writes a line that stays, if progress is shown.
void progress_note(const char *text);

// Wipes the line.
void progress_stop(void);
