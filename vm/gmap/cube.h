// The darts of one n-cube, numbered as in section 4, "Implicit Encoding of the Pixel-Grid", of
// Bogner, Hladuvka and Kropatsch, "Implicit Encoding and Simplification/Reduction of nGmaps".
#pragma once

#include "image/image.h"

// The positional dart description of section 4.2. It names the dart's facet of the cube, by the
// axis across that facet and the end of that axis; then the facet of that facet, and so on down to
// the dart's vertex.
typedef struct CubeDescription {
  uint8_t axis[IMAGE_MAX_DIMENSION];
  bool up[IMAGE_MAX_DIMENSION];
} CubeDescription;

typedef struct CubeDart {
  uint32_t alpha[IMAGE_MAX_DIMENSION + 1]; // alpha n is a dart of the next cube
  uint8_t facet_axis;
  bool facet_up;
  uint8_t edge_axis;
  uint8_t corner; // bit a: its vertex is at the high end of axis a
} CubeDart;

// The direction in which the dart's edge leaves its vertex: twice the axis, plus one if it points
// up the axis.
static inline unsigned cube_direction(const CubeDart *dart) {
  return 2U * dart->edge_axis + (~(unsigned)dart->corner >> dart->edge_axis & 1);
}

// The number of darts of an n-cube: 2^n n!
uint32_t cube_size(int dimension);

CubeDescription cube_describe(int dimension, uint32_t number);
uint32_t cube_number(int dimension, const CubeDescription *description);

// The table of the cube's darts, made on first use and kept. Call it outside parallel work.
const CubeDart *cube_darts(int dimension);
