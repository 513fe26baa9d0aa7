// The place of an image in the world: the size and direction of its voxels, and where it starts.
//
// A file may state all of that, some of it, or none. What it does not state has a stand-in: a
// spacing of 1, the origin at 0, and the axes of the world as directions.
#pragma once

#include "image/units.h"

#include <stdbool.h>
#include <stddef.h>

enum { IMAGE_MAX_DIMENSION = 7 };

// What the x, y and z of the world point to: right, anterior and superior, as in NIfTI, or left,
// posterior and superior, as in DICOM and ITK. Saved files hold these numbers.
typedef enum Space { SPACE_UNKNOWN, SPACE_RAS, SPACE_LPS } Space;

// What a NIfTI header says beyond one affine map. Viewers differ on whether they trust the sform or
// the qform, so an image overlays its source in all of them only if both are written back.
typedef struct NiftiForms {
  bool present;
  int sform_code, qform_code, time_unit;
  double quaternion[3], offset[3], pixdim[3], handedness; // the qform
  double shift[3]; // voxels cropped off the low sides since the qform was read
} NiftiForms;

// The centre of voxel v lies at origin + sum of direction[axis] * spacing[axis] * v[axis].
typedef struct Geometry {
  double spacing[IMAGE_MAX_DIMENSION];
  double origin[3];
  double direction[3][3]; // a unit vector for each of the first three axes, in geometry_space
  LengthUnit unit;
  // Bit k, for the first three axes: the file gives other steps, but none along axis k.
  unsigned unknown_steps;
  bool oriented; // the directions were stated, even if they are those of the world
  // For an image whose file states no orientation: the space in which ITK places that file.
  Space assumed_space;
  NiftiForms nifti;
} Geometry;

// Unit spacing and the identity orientation, none of it stated.
Geometry geometry_default(void);

// Whether the directions and the origin mean something, as they do not in most TIFF files.
bool geometry_is_oriented(const Geometry *geometry);

// The space of the origin and the directions: RAS, unless LPS is assumed.
Space geometry_space(const Geometry *geometry);

// Reverses a world coordinate; 0 and 1 together convert between LPS and RAS.
void geometry_mirror(Geometry *geometry, int coordinate);

// Converts the origin and the directions from RAS to LPS, or back.
void geometry_exchange_space(Geometry *geometry);

// Whether the spacing is more than its stand-in, along any of the first `dimension` axes.
bool geometry_has_spacing(const Geometry *geometry, int dimension);

// Makes the voxel `from` the first.
void geometry_move_origin(Geometry *geometry, int dimension, const size_t *from);

// The area of a side of a voxel across an axis, and the volume of a voxel. On a sheared grid they
// are less than the products of the spacings.
double geometry_side_area(const Geometry *geometry, int dimension, int axis);
double geometry_voxel_volume(const Geometry *geometry, int dimension);

// For whatever gives a length, an area, a volume or a position: warns if it rests on a stand-in
// among steps that are known.
void geometry_warn_of_unknown_steps(const Geometry *geometry, int dimension);
