// Which files of a folder make up the image, and in what order, by their names alone. docs/tiff.md
// has the rules.
//
// What would mix two images is an error. What is only doubtful, such as a gap, is a warning.
#pragma once

#include "io/slices/slice_series.h"

// Parses the names, of which only `text` is set, and drops stray files. The list is left in natural
// order.
bool slice_order_prepare(const char *path, SliceList *list, const ReadOptions *options);

// Keeps the files of the chosen channel and series, with z running fastest.
bool slice_order_choose(const char *path, SliceList *list, const ReadOptions *options,
                        SliceOrder *order);
