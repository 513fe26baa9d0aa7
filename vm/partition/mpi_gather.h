// Summarising one image with all the ranks of a team. Each reads an equal range of slices, and the
// slice before it.
#pragma once

#include "partition/summary.h"

// On the first rank, which gets the summary of the whole image. The team then parts.
bool summary_gather(Summary *summary, const Image *labels, const PartitionOptions *options);

// On another rank, once mpi_await_work has said that there is some.
bool summary_contribute(const Image *labels);
