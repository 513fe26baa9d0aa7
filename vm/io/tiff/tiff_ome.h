// The OME-XML in the description of a TIFF file. A file holds one or more images, called *series*.
// Each series has a Pixels element, which gives its axes, and TiffData elements within that, which
// give the page of each plane.
#pragma once

#include "io/tiff/tiff_layout.h"

bool tiff_is_ome(const char *description);

typedef struct OmeSeries {
  size_t count;      // of the series
  char names[400];   // a list of their numbers and names, for messages
  size_t index;      // of the one that was asked for, from 0; SIZE_MAX if none has that name
  size_t first_page; // of that one; SIZE_MAX if it names none
} OmeSeries;

// Counts the series, and finds the one that `options` ask for, or else the first. Damaged XML is
// read as far as it goes.
bool tiff_find_ome_series(const char *xml, const ReadOptions *options, OmeSeries *found);

// The part of tiff_read_description for OME-XML.
bool tiff_layout_ome(TiffLayout *layout, const char *xml, const TiffPage *page, size_t pages,
                     size_t series);
