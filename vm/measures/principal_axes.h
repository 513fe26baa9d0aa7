// The principal axes of a set of voxels: the axes of the solid ellipsoid that has the same second
// moments about its centre. Each voxel counts as a solid cell, so no axis has length zero.
#pragma once

#include "measures/groups.h"

// The numbers of one axis: its full length in physical units, and then a unit vector in the world,
// whose largest coordinate is positive.
enum { AXIS_NUMBERS = 4 };

// A 2D image of float64, with group 1 at x = 0, group 2 at x = 1, and so on. Along y come the
// numbers of each axis, longest first. Refuses a partition of more than three dimensions.
Image *principal_axes(const Groups *groups);
