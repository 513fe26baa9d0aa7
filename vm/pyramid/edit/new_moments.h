// The moments of the pieces after an edit. Only the voxels of the pieces that changed are read.
// These functions fail if an image is NULL, or no longer has the moments that it had.
#pragma once

#include "pyramid/edit/new_pieces.h"

// Gives the finest segmentation of the new pieces its moments. `channels` has the grey images.
bool new_grey_moments(const NewPieces *pieces, const Image *const *channels, Segmentation *finest);

// The moments of another image by piece, given those before the edit. `name` names it in errors.
Moments *new_image_moments(const NewPieces *pieces, const Image *image, const char *name,
                           const Moments *before);
