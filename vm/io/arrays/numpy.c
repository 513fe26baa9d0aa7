#include "io/arrays/numpy.h"

#include "base/error.h"
#include "base/warning.h"

#include <string.h>

NumpyType numpy_type(PixelType type) {
  const size_t width = pixel_type_size(type);
  return (NumpyType){
      {"<>|"[width == 1 ? 2 : HOST_BIG_ENDIAN], pixel_type_name(type)[0], (char)('0' + width)}};
}

bool numpy_type_read(const char *name, PixelType *stored, ArrayCoding *coding, bool *big_endian) {
  if (*name == '[') return FAIL("it holds records; brin needs one real number a voxel");
  *big_endian = *name == '>' || (*name != '<' && HOST_BIG_ENDIAN);
  const char *code = name + strspn(name, "<>|=");
  const size_t length = strcspn(code, "'\"");
  *coding = CODING_PLAIN;
  if (length == 2 && strncmp(code, "b1", 2) == 0) *coding = CODING_BOOLEAN, code = "u1";
  if (length == 2 && strncmp(code, "f2", 2) == 0) *coding = CODING_HALF, code = "u2";
  for (*stored = PIXEL_UINT8; length == 2 && *stored <= PIXEL_FLOAT64; (*stored)++) {
    if (strncmp(code, numpy_type(*stored).text + 1, 2) == 0) return true;
  }
  return FAIL("its type is '%.*s'; brin reads booleans, integers and floats of up to 64 bits",
              (int)at_most(strcspn(name, "'\""), 20), name);
}

bool numpy_ends_in_channels(const size_t *shape, int rank, bool chosen) {
  enum { LEAST_PICTURE_SIDE = 16 };
  if (rank < 3 || shape[rank - 1] > MOST_COLOURS) return false;
  return chosen || (shape[rank - 1] >= 3 && shape[rank - 2] >= LEAST_PICTURE_SIDE &&
                    shape[rank - 3] >= LEAST_PICTURE_SIDE);
}

bool numpy_has_short_axis(const size_t *shape, int rank) {
  return rank > 3 && shape[rank - 1] <= MOST_COLOURS && shape[rank - 2] > MOST_COLOURS &&
         shape[rank - 3] > MOST_COLOURS;
}

void numpy_warn_of_short_axis(const size_t *shape, int rank) {
  if (!numpy_has_short_axis(shape, rank)) return;
  warning_add(
      "the last of the file's %d axes has length %zu, and is taken for x: if it counts channels, "
      "say so with `axes =` or --axes, as in --axes zyxc",
      rank, shape[rank - 1]);
}
