// The option `axes`, by which the user says what the axes of a file are. Every reader applies it
// through these functions; array_prepare and chunked_prepare do so for theirs.
//
// A reader lists the `rank` stored axes, the fastest first: their `lengths`, and what the file
// `stated` each to be, which is an axis of the image (0 to 3 are x, y, z and t) or CHANNEL_AXIS.
#pragma once

#include "image/image.h"

enum { CHANNEL_AXIS = -1, TIME_AXIS = 3, MOST_AXIS_LETTERS = 5 };

// Ends a message about an axis that may have been taken for the wrong thing.
#define AXES_ADVICE "`axes =` or --axes says what the axes of a file are, as in --axes zyx"

// Checks the user's text, and copies it in lower case.
bool file_axes_parse(const char *text, char letters[MOST_AXIS_LETTERS + 1]);

// Fills `axes` with what each stored axis is by `letters`, or with `stated` if `letters` is empty.
// An axis of length 1 that has no letter becomes a CHANNEL_AXIS, and so no axis of the image.
bool file_axes_name(int rank, const size_t *lengths, const int *stated, const char *letters,
                    int *axes);

// Sets the dimension, shape and size of `layout` by `axes`. Its geometry must be that of the axes
// as `stated`, and is changed so that steps and directions stay with their stored axes. An axis of
// the image that no stored axis fills has length 1.
void file_axes_layout(int rank, const size_t *lengths, const int *stated, const int *axes,
                      Image *layout);
