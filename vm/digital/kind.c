#include "digital/kind.h"

#include "image/vector3.h"

// The least image of a set of corners under the 48 symmetries of the cube.
static unsigned least_form(unsigned corners) {
  unsigned least = corners;
  for (unsigned symmetry = 0; symmetry < 48; symmetry++) {
    const int *order = axis_orders[symmetry / 8];
    unsigned image = 0;
    FOR_EACH_BIT (rest, corners) {
      const Axes high = word_lowest(rest) ^ symmetry % 8;
      image |= 1U << ((high & 1) << order[0] | (high >> 1 & 1) << order[1] | high >> 2 << order[2]);
    }
    if (image < least) least = image;
  }
  return least;
}

// The 22 classes are ranked by how many corners moved in, and then by their least form.
static const char *hexahedron_name(unsigned cubes) {
  static const char *const names[22] = {"voxel", "h2",  "h3",  "h4",  "h5",  "h6",  "h7",  "h8",
                                        "h9",    "h10", "h11", "h12", "h13", "h14", "h15", "h16",
                                        "h17",   "h18", "h19", "h20", "h21", "cube"};
  static _Thread_local const char *known[256];
  if (known[0] == NULL) {
    int rank = 0;
    for (uint32_t count = 0; count <= 8; count++) {
      for (unsigned set = 0; set < 256; set++) {
        if (word_count(set) != count) continue;
        const unsigned form = least_form(set);
        known[set] = form == set ? names[rank++] : known[form];
      }
    }
  }
  return known[cubes];
}

static const char *polyhedron_name(Axes tangent, unsigned cubes) {
  const uint32_t count = word_count(cubes);
  if (tangent == ALL_AXES) return hexahedron_name(cubes);
  if (count == 1U << word_count(tangent)) return "cube";
  if (word_count(tangent) == 1) return "pyramid";
  if (count != 2) return count == 1 ? "p1" : "p4";
  const Axes between = word_lowest(cubes) ^ word_lowest(cubes & (cubes - 1));
  return between == tangent ? "p3" : "p2";
}

const char *code_kind(const Complex *complex, CodePoint cell) {
  const int dimension = code_dimension(complex, cell);
  if (dimension < 2) return dimension == 0 ? "vertex" : "edge";
  const Axes tangent = code_tangent(cell);
  const unsigned cubes = code_cubes(complex, cell);
  if (dimension == 3) return polyhedron_name(tangent, cubes);
  if (cubes == 0 || word_count(cubes) == 1U << word_count(tangent)) return "square";
  return word_count(tangent) == 1 ? "triangle" : "quadrangle";
}
