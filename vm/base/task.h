// Progress reports and cancelling, for work that takes long.
#pragma once

#include <stdbool.h>

// Cancels all work until task_resume is called. It is safe in a signal handler.
void task_cancel(void);
void task_resume(void);

// False, with the error "interrupted", once cancelled. Long loops poll it, from any thread.
bool task_continues(void);

// Whether the last failure came from cancelling, or from a lack of memory. Such a failure of a
// check says nothing about what was checked.
bool task_was_cut_short(void);

// `stage` is a short phrase such as "merging regions"; `fraction` runs from 0 to 1.
typedef void TaskObserver(const char *stage, double fraction);
void task_observe(TaskObserver *observer);

// Tells the observer, if there is one, and then polls as `task_continues` does.
bool task_progress(const char *stage, double fraction);

// A pass goes over a large image in batches, and runs the same stages on each batch. During a pass,
// task_progress tells the observer nothing, and task_pass_progress reports on the pass as a whole.
// If passes nest, only the outermost reports.
void task_begin_pass(void);
bool task_pass_progress(const char *stage, double fraction);
void task_end_pass(void);
bool task_in_pass(void);

// Wall time in seconds, from an arbitrary start.
double task_clock(void);
