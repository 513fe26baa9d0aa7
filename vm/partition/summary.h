// All that one reading finds in a range of slices. Summaries of neighbouring ranges join into one,
// whether they come from the batches of a file or from the ranks of a team.
#pragma once

#include "extract/faces.h"
#include "partition/fragments.h"
#include "regions/extent.h"
#include "regions/surfel_counts.h"

// What to look for, beyond the regions. It travels between ranks, so it holds no pointer.
typedef struct PartitionOptions {
  PixelValue outside; // where this label touches the border, it joins the outside
  bool has_outside;
  bool explicit_map; // refuse early an image whose vertices have more darts than one holds
  bool faces;        // of a 3D image
  bool junctions;    // of a 2D image
  bool straight;     // see junction_add
  bool measures;     // contacts and extents
} PartitionOptions;

// The slices that were read at once.
typedef struct Batch {
  size_t first, end;
  size_t first_fragment;
  uint64_t checksum;
} Batch;

// The region of a voxel at a vertex.
typedef struct Sample {
  Site voxel;
  RegionId region;
} Sample;

// Regions are fragments, until summary_stitch.
typedef struct Summary {
  VECTOR(Batch) batches;
  uint64_t surfels;
  uint64_t darts; // at least, to refuse early what no explicit map holds
  // Checksums of the ghost and of the last slice, where another rank reads them too.
  uint64_t first_seam, last_seam;
  Fragments fragments;
  Faces faces;
  Junctions junctions;
  VECTOR(Sample) samples; // with the junctions, unless the image is one block
  SurfelCounts counts;
  VECTOR(Extent) extents; // by fragment, even after the stitch
} Summary;

// Adds the slices from `first` to `end`. If they are the whole image and one batch, their block
// goes to `whole`, unless that is NULL.
bool summary_read(Summary *summary, const Image *labels, const PartitionOptions *options,
                  size_t first, size_t end, Block *whole);

// Adds the summary of the slices that come next. What is left of that is only for summary_free.
bool summary_append(Summary *summary, Summary *next);

// Turns `fragments.seams.sets` into the region of each fragment, and renames the rest by it.
bool summary_stitch(Summary *summary, uint32_t *region_count);

bool summary_exchange(Summary *summary, Transfer transfer);
void summary_free(Summary *summary);
