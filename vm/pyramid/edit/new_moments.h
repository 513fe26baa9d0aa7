// The moments of the pieces after an edit. Only the voxels of the new pieces are read.
#pragma once

#include "pyramid/edit/new_pieces.h"

// Fills in the moments of an image by piece, given those before the edit. Fails if the image is
// NULL, or no longer has those moments. `name` names the image in those errors.
bool new_pieces_moments(const NewPieces *pieces, const Image *image, const char *name,
                        const Moments *before, Moments *moments);
