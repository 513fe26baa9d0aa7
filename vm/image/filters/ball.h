// The *ball* of a filter: the voxels whose centres are within a radius of the centre of one voxel,
// in the image's unit. The axes are taken to be at right angles.
#pragma once

#include "image/image.h"

// Fails if the radius is negative. Warns if it is positive, but reaches no other voxel.
bool ball_check_radius(const Image *image, double radius);

// The greatest squared distance within the radius. It allows for rounding, so that three steps of
// 0.1 are within 0.3.
double ball_square(double radius);

// How many steps of `spacing` fit in a distance whose square is `square`, and at most `most`.
size_t ball_reach(double square, double spacing, size_t most);
