// Progress reports and cancelling, for work that takes long.
#pragma once

#include <stdbool.h>

// Safe in a signal handler. Holds until `task_resume`.
void task_cancel(void);
void task_resume(void);

// False, with the error "interrupted", once cancelled. Long loops poll it, from any thread.
bool task_continues(void);

// Whether the last failure came from cancelling, or from a lack of memory. A check that fails so
// has found nothing out.
bool task_was_cut_short(void);

// `stage` is a short phrase such as "merging regions"; `fraction` runs from 0 to 1.
typedef void TaskObserver(const char *stage, double fraction);
void task_observe(TaskObserver *observer);

// Tells the observer, if there is one, and then polls as `task_continues` does.
bool task_progress(const char *stage, double fraction);

// A pass over a large image runs the same stages on each batch. Until it ends, the observer hears
// only of the pass itself, or of the outermost if they nest.
void task_begin_pass(void);
bool task_pass_progress(const char *stage, double fraction);
void task_end_pass(void);
bool task_in_pass(void);

// Wall time in seconds, from an arbitrary start.
double task_clock(void);
