// The layouts that the programs of microscopes give in tags or descriptions of their own: Zeiss
// LSM, MetaMorph STK and MetaSeries, and Olympus FluoView, whose header Andor iQ also writes.
#pragma once

#include "io/tiff/tiff_layout.h"

// Adds the axes of such a file to `layout`, and sets its spacing. It adds none for other files, or
// where the header does not account for the pages.
bool tiff_layout_microscope(TiffLayout *layout, const TiffHeader *header);
