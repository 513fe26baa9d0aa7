// Shares the reading of one image among MPI ranks. Each rank summarises an equal range of slices,
// and rank 0 joins the summaries in order.
#pragma once

#include "partition/summary.h"

// On rank 0: sends the other ranks their ranges, and adds the whole image to the summary. The other
// ranks are then let go.
bool summary_gather(Summary *summary, const Image *labels, const PartitionOptions *options);

// On another rank, once mpi_await_work has said that there is work. `known` holds every collector
// that rank 0 may ask for.
bool summary_contribute(const Image *labels, const Collectors *known);
