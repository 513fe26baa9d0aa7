// What the description of a TIFF file's first page says of the others: which slice, time and
// channel each one is, and how large a voxel is.
#pragma once

#include "io/images/tiff_page.h"

enum { TIFF_MAX_AXES = IMAGE_MAX_DIMENSION - 2 };

// A step along an axis is `stride` planes on.
typedef struct TiffAxis {
  size_t length, stride;
} TiffAxis;

typedef struct TiffLayout {
  TiffAxis axes[TIFF_MAX_AXES]; // z, t and so on
  TiffAxis channel;
  size_t planes;
  size_t *pages; // of each plane, SIZE_MAX where it has none; NULL if they are the same. Owned.
  Geometry geometry;
} TiffLayout;

// `page` is the current page, the first of the image. `series` counts from 0.
bool tiff_layout(TiffLayout *layout, const char *description, TIFF *tiff, const TiffPage *page,
                 size_t pages, size_t series);

bool tiff_is_ome(const char *description);

typedef struct OmeSurvey {
  size_t count;      // of the series
  size_t first_page; // of the one that was asked for; SIZE_MAX if it names none
} OmeSurvey;

// Damaged XML is surveyed as far as it goes.
bool tiff_survey_ome(const char *xml, size_t series, OmeSurvey *survey);

// The part of `tiff_layout` for OME-XML, and what it shares with the rest.
bool tiff_layout_ome(TiffLayout *layout, const char *xml, const TiffPage *page, size_t pages,
                     size_t series);

// Makes `axis` the slowest so far.
bool tiff_layout_add(TiffLayout *layout, TiffAxis *axis, double length);

// Sets the spacing of x, y and z from sizes in named units, which end at a newline and may be NULL.
// A size that is not positive is unknown.
void tiff_layout_measure(TiffLayout *layout, const double sizes[3], const char *const units[3]);
