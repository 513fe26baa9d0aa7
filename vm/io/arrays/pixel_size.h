// The size of a pixel in TIFF and PNG files, which often give no step along z, or give a resolution
// that is meant for a printer.
#pragma once

#include "image/image.h"

// Sets the steps along x, y and z, from sizes in units of so many nanometres, or 0 for no unit. A
// size that is not positive is an unknown step.
void pixel_size_set(Geometry *geometry, const double sizes[3], const double nanometres[3]);

// Whether programs write this many dots per inch when they know no size: 72, 96, or ITK's 25.4.
bool dpi_is_default(double dpi);

// Whether this many dots per inch give the size of a pixel. If they are a usual setting of a
// printer they do not, and a warning says so unless `quiet`.
bool dpi_is_measured(double dpi, bool quiet);

// As geometry_text_apply, for a file that brin wrote. A plane has no step along z.
void pixel_size_apply_text(const char *text, Image *image);

// Warns if the image is a volume with some steps, but none along z.
void pixel_size_warn_of_z(const char *path, const Image *image);
