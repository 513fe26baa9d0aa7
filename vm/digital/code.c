#include "digital/code.h"

#include "base/error.h"
#include "base/task.h"

#include <inttypes.h>
#include <string.h>

// Far beyond any image, and far from overflow.
#define FARTHEST_POINT (INT64_C(1) << 40)

CodeBox code_box(const Complex *complex, bool tight) {
  CodeBox box = {.from = {{-CODE_MARGIN, -CODE_MARGIN, -CODE_MARGIN}}};
  for (int axis = 0; axis < 3; axis++) box.shape[axis] = code_side(complex, axis);
  if (!tight || complex->counts[0] == 0) return box;
  int64_t low[3] = {INT64_MAX, INT64_MAX, INT64_MAX};
  int64_t high[3] = {INT64_MIN, INT64_MIN, INT64_MIN};
  for (uint64_t site = complex->first; site < complex->end; site += 64) {
    const uint64_t cubes = thick_cells(complex, site, 0);
    FOR_EACH_BIT (rest, cubical_cells(complex, site, 0)) {
      const CodePoint vertex = code_of_site(complex, site + word_lowest(rest));
      const int64_t reach = (int64_t)(cubes >> word_lowest(rest) & 1);
      for (int axis = 0; axis < 3; axis++) {
        if (vertex.at[axis] - reach < low[axis]) low[axis] = vertex.at[axis] - reach;
        if (vertex.at[axis] + reach > high[axis]) high[axis] = vertex.at[axis] + reach;
      }
    }
  }
  for (int axis = 0; axis < 3; axis++) {
    box.from.at[axis] = low[axis];
    box.shape[axis] = (size_t)(high[axis] - low[axis] + 1);
  }
  return box;
}

// The geometry of a lattice `scale` times as coarse, that starts at `from` times `unit` voxels.
static Geometry rescaled(Geometry geometry, CodePoint from, double unit, double scale) {
  for (int axis = 0; axis < 3; axis++) {
    const double shift = (double)from.at[axis] * unit * geometry.spacing[axis];
    for (int k = 0; k < 3; k++) geometry.origin[k] += geometry.direction[axis][k] * shift;
    geometry.spacing[axis] *= scale;
  }
  geometry.nifti = (NiftiForms){0};
  return geometry;
}

// False where the box does not hold the point.
static bool index_in_box(const CodeBox *box, CodePoint point, size_t *index) {
  *index = 0;
  for (int axis = 2; axis >= 0; axis--) {
    const size_t place = (size_t)(point.at[axis] - box->from.at[axis]);
    if (place >= box->shape[axis]) return false;
    *index = *index * box->shape[axis] + place;
  }
  return true;
}

Image *code_image(const Complex *complex, CodeBox box, bool grey) {
  Image *image = image_new(3, box.shape, grey ? PIXEL_INT8 : PIXEL_UINT8);
  if (image == NULL) return NULL;
  image->geometry = rescaled(complex->geometry, box.from, 0.25, 0.25);
  int8_t *values = image->data;
  if (grey) memset(values, -1, image->size);
  for (uint64_t cell = code_next(complex, 0); cell != 0; cell = code_next(complex, cell)) {
    const CodePoint point = code_point(complex, cell);
    size_t index = 0;
    if (!index_in_box(&box, point, &index)) continue;
    values[index] = (int8_t)(grey ? code_dimension(complex, point) : 1);
    if (!task_continues()) {
      image_free(image);
      return NULL;
    }
  }
  return image;
}

// What one pass over a code tells.
typedef struct CodeSummary {
  uint64_t points;
  size_t least[3];  // the first plane with a point, across each axis
  bool touching[3]; // two points of that plane are neighbours
  bool repaired;    // two points anywhere are neighbours, which only happens in P(I)
} CodeSummary;

static void summarise_point(const Image *code, const size_t place[3], CodeSummary *summary) {
  const size_t index = image_index(code, place);
  const size_t steps[3] = {1, code->shape[0], code->shape[0] * code->shape[1]};
  for (int axis = 0; axis < 3; axis++) {
    const int along = (axis + 1) % 3;
    const bool touching = place[along] > 0 && image_get(code, index - steps[along]) != 0;
    summary->repaired |= touching;
    if (summary->points == 0 || place[axis] < summary->least[axis]) {
      summary->least[axis] = place[axis];
      summary->touching[axis] = false;
    }
    summary->touching[axis] |= touching && place[axis] == summary->least[axis];
  }
  summary->points++;
}

static bool summarise_code(const Image *code, CodeSummary *summary) {
  double *row = memory_new(code->shape[0], sizeof *row);
  bool going = row != NULL;
  for (size_t k = 0; going && k < code->shape[1] * code->shape[2]; k++) {
    image_get_run(code, k * code->shape[0], code->shape[0], row);
    for (size_t x = 0; x < code->shape[0]; x++) {
      if (row[x] == 0) continue;
      summarise_point(code, (size_t[]){x, k % code->shape[1], k / code->shape[1]}, summary);
    }
    going = task_continues();
  }
  memory_free(row);
  return going;
}

// Infers the grid point of the image's first voxel. Across each axis, the first plane with points
// holds either cells of Q(I), which are apart and at 2 modulo 4, or the sides of cubes, whose
// points touch and are at 1 modulo 4.
static CodePoint find_start(const CodeSummary *summary) {
  CodePoint from = {{-CODE_MARGIN, -CODE_MARGIN, -CODE_MARGIN}};
  for (int axis = 0; axis < 3 && summary->points > 0; axis++) {
    from.at[axis] = -(int64_t)((summary->least[axis] + (summary->touching[axis] ? 3 : 2)) % 4);
  }
  return from;
}

static Image *voxels_of_code(const Image *code, const CodeBox *box) {
  size_t shape[3];
  CodePoint back;
  for (int axis = 0; axis < 3; axis++) {
    if (box->from.at[axis] < -FARTHEST_POINT || box->from.at[axis] > FARTHEST_POINT) {
      error_set("the code's first point is too far from the origin");
      return NULL;
    }
    const int64_t last = box->from.at[axis] + (int64_t)box->shape[axis] - 1;
    shape[axis] = last < 0 ? 1 : (size_t)last / 4 + 1;
    back.at[axis] = -box->from.at[axis];
  }
  Image *mask = image_new(3, shape, PIXEL_UINT8);
  if (mask == NULL) return NULL;
  mask->geometry = rescaled(code->geometry, back, 1, 4);
  for (size_t k = 0; k < mask->size; k++) {
    const CodePoint centre = {{(int64_t)(4 * (k % shape[0])),
                               (int64_t)(4 * (k / shape[0] % shape[1])),
                               (int64_t)(4 * (k / shape[0] / shape[1]))}};
    size_t index = 0;
    if (index_in_box(box, centre, &index)) image_set(mask, k, image_get(code, index) != 0);
  }
  return mask;
}

// Fails unless the image, which has `points` voxels that are not zero, is the code of the complex.
static bool check_code(const Complex *complex, const Image *code, const CodeBox *box,
                       uint64_t points) {
  for (uint64_t cell = code_next(complex, 0); cell != 0; cell = code_next(complex, cell)) {
    const CodePoint point = code_point(complex, cell);
    size_t index = 0;
    if (!task_continues()) return false;
    if (!index_in_box(box, point, &index)) {
      return FAIL("the image is not the code of a complex: its border cuts a cell");
    }
    if (image_get(code, index) == 0) {
      return FAIL("the image is not the code of a complex: it lacks the point at %s",
                  image_position_text(code, index).text);
    }
    points--;
  }
  return points == 0 || FAIL("the image is not the code of a complex: %" PRIu64
                             " of its points belong to no voxel's cells",
                             points);
}

Complex *code_decode(const Image *code, const CodePoint *from) {
  if (code->dimension != 3) {
    error_set("the code of a complex has 3 dimensions, but this image has %d", code->dimension);
    return NULL;
  }
  CodeSummary summary = {0};
  if (!image_check_finite(code) || !summarise_code(code, &summary)) return NULL;
  const CodeBox box = {from != NULL ? *from : find_start(&summary),
                       {code->shape[0], code->shape[1], code->shape[2]}};
  Image *mask = voxels_of_code(code, &box);
  Complex *complex = mask != NULL ? complex_new(mask, summary.repaired) : NULL;
  image_free(mask);
  if (complex == NULL || !check_code(complex, code, &box, summary.points)) {
    complex_free(complex);
    return NULL;
  }
  complex->repaired |= complex->critical_count == 0;
  return complex;
}
