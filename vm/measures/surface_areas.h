// The area and the mean curvature of the smooth surfaces that the contacts of a segmentation
// sample. measures/surfel_normals.h has the method. In 2D an area is a length.
#pragma once

#include "measures/surfel_normals.h"
#include "regions/segmentation.h"

// An entry for each contact, in the order of segmentation_contacts. They are found on first use, in
// one pass, and kept. They depend on the regions alone, and not on the pieces, threads or batches.
const SurfaceMeasures *segmentation_surfaces(Segmentation *segmentation);

// The two regions must touch.
bool contact_surface(Segmentation *segmentation, RegionId a, RegionId b, SurfaceMeasures *measures);

// The sum over all contacts of the region, those with the outside and the background too.
bool region_surface_area(Segmentation *segmentation, RegionId region, double *area);

// The area of the ball or disc of that volume, divided by `area`; but at most 1.
double sphericity(int dimension, double volume, double area);
