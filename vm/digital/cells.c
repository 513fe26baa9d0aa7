#include "digital/cells.h"

uint64_t code_number(const Complex *complex, CodePoint point) {
  uint64_t number = 0;
  for (int axis = 2; axis >= 0; axis--) {
    number = number * code_side(complex, axis) + (uint64_t)(point.at[axis] + CODE_MARGIN);
  }
  return number + 1;
}

CodePoint code_point(const Complex *complex, uint64_t number) {
  CodePoint point;
  number--;
  for (int axis = 0; axis < 3; axis++) {
    point.at[axis] = (int64_t)(number % code_side(complex, axis)) - CODE_MARGIN;
    number /= code_side(complex, axis);
  }
  return point;
}

CodePoint code_of_site(const Complex *complex, uint64_t site) {
  uint64_t pointel[3];
  site_pointel(complex, site, pointel);
  CodePoint point;
  for (int axis = 0; axis < 3; axis++) point.at[axis] = 4 * (int64_t)pointel[axis] - 2;
  return point;
}

Axes code_tangent(CodePoint point) {
  Axes tangent = 0;
  for (int axis = 0; axis < 3; axis++) tangent |= (Axes)(point.at[axis] % 4 == 0) << axis;
  return tangent;
}

static int odd_coordinates(CodePoint point) {
  return (point.at[0] % 2 != 0) + (point.at[1] % 2 != 0) + (point.at[2] % 2 != 0);
}

// Bit k tells whether J holds the point 4k steps further along x. Past the end of the row, the bits
// belong to later rows.
static uint64_t points_from(const Complex *complex, CodePoint point) {
  const uint64_t site = complex_site(complex, (size_t)(point.at[0] + CODE_MARGIN) / 4,
                                     (size_t)(point.at[1] + CODE_MARGIN) / 4,
                                     (size_t)(point.at[2] + CODE_MARGIN) / 4);
  return odd_coordinates(point) > 0 ? thick_cells(complex, site, code_tangent(point))
                                    : cubical_cells(complex, site, code_tangent(point));
}

bool code_has(const Complex *complex, CodePoint point) {
  for (int axis = 0; axis < 3; axis++) {
    if (point.at[axis] < -CODE_MARGIN || point.at[axis] >= 4 * (int64_t)complex->shape[axis]) {
      return false;
    }
  }
  return (points_from(complex, point) & 1) != 0;
}

// Moves along x to the first point of J at or after `point`.
static bool seek_in_row(const Complex *complex, CodePoint *point) {
  const int64_t end = 4 * (int64_t)complex->shape[0];
  for (int64_t from = point->at[0]; from < end; from += 256) {
    int64_t least = end;
    for (int64_t x = from; x < from + 4 && x < least; x++) {
      point->at[0] = x;
      const uint64_t points = points_from(complex, *point);
      if (points == 0) continue;
      const int64_t found = x + 4 * (int64_t)word_lowest(points);
      if (found < least) least = found;
    }
    point->at[0] = least;
    if (least < end) return true;
  }
  return false;
}

uint64_t code_next(const Complex *complex, uint64_t after) {
  CodePoint point = code_point(complex, after + 1);
  if (after >= code_side(complex, 0) * code_side(complex, 1) * code_side(complex, 2)) return 0;
  for (; point.at[2] < 4 * (int64_t)complex->shape[2]; point.at[2]++) {
    for (; point.at[1] < 4 * (int64_t)complex->shape[1]; point.at[1]++) {
      if (seek_in_row(complex, &point)) return code_number(complex, point);
      point.at[0] = -CODE_MARGIN;
    }
    point.at[1] = -CODE_MARGIN;
  }
  return 0;
}

// Directions count from 0 to 5: down x, up x, down y and so on.
static CodePoint moved(CodePoint point, int direction, int64_t distance) {
  point.at[direction / 2] += direction % 2 == 0 ? -distance : distance;
  return point;
}

int code_dimension(const Complex *complex, CodePoint cell) {
  const int odd = odd_coordinates(cell);
  if (odd > 0) return 3 - odd;
  // Only a thick cell has neighbours along its normal axes, and it has them all: test one.
  const Axes tangent = code_tangent(cell);
  const bool thick =
      tangent != ALL_AXES && code_has(complex, moved(cell, 2 * (int)word_lowest(~tangent), 1));
  return thick ? 3 : (int)word_count(tangent);
}

// Whether the point is in J, and is the centre of a cubical cell of dimension `index`: the paper's
// set E with that index.
static bool is_even_point(const Complex *complex, CodePoint point, int index) {
  return odd_coordinates(point) == 0 && (int)word_count(code_tangent(point)) == index &&
         code_has(complex, point);
}

// Rounds each odd coordinate to 2 modulo 4. Step 2.2 of proposition 3 searches all diagonal
// neighbours for a facet, but only this one can be it.
static CodePoint nearest_barycentre(CodePoint point) {
  for (int axis = 0; axis < 3; axis++) {
    if (point.at[axis] % 2 != 0) point.at[axis] = (point.at[axis] + CODE_MARGIN) / 4 * 4 - 2;
  }
  return point;
}

int code_facets(const Complex *complex, CodePoint cell, CodePoint facets[MAX_FACETS]) {
  const int below = code_dimension(complex, cell) - 1;
  // The printed step 2.2 gives false facets for the triangular sides of a pyramid: it takes the
  // pyramid itself for an edge. So those skip the step.
  const bool side = odd_coordinates(cell) == 1 && word_count(code_tangent(cell)) == 1;
  int count = 0;
  for (int direction = 0; direction < 6 && below >= 0; direction++) {
    const CodePoint next = moved(cell, direction, 1);
    if (code_has(complex, next)) {
      if (odd_coordinates(next) == 3 - below) facets[count++] = next;
    } else if (is_even_point(complex, moved(cell, direction, 2), below)) {
      facets[count++] = moved(cell, direction, 2);
    } else if (!side && odd_coordinates(next) >= 2 &&
               is_even_point(complex, nearest_barycentre(next), below)) {
      facets[count++] = nearest_barycentre(next);
    }
  }
  return count;
}

static bool add_facets(const Complex *complex, CodePoint cell, IndexList *cells) {
  CodePoint facets[MAX_FACETS];
  const int count = code_facets(complex, cell, facets);
  for (int k = 0; k < count; k++) {
    if (!VECTOR_PUSH(cells, code_number(complex, facets[k]))) return false;
  }
  return true;
}

// No facet is more than two steps away along any axis.
static bool add_cofacets(const Complex *complex, CodePoint cell, IndexList *cells) {
  const uint64_t number = code_number(complex, cell);
  for (int k = 0; k < 125; k++) {
    const CodePoint other = {
        {cell.at[0] + k % 5 - 2, cell.at[1] + k / 5 % 5 - 2, cell.at[2] + k / 25 - 2}};
    CodePoint facets[MAX_FACETS];
    const int count = code_has(complex, other) ? code_facets(complex, other, facets) : 0;
    for (int f = 0; f < count; f++) {
      if (code_number(complex, facets[f]) != number) continue;
      if (!VECTOR_PUSH(cells, code_number(complex, other))) return false;
    }
  }
  return true;
}

bool code_incident(const Complex *complex, CodePoint cell, int i, IndexList *cells) {
  bool done = VECTOR_PUSH(cells, code_number(complex, cell));
  for (int at = code_dimension(complex, cell); done && at != i; at += at < i ? 1 : -1) {
    IndexList former = *cells;
    *cells = (IndexList){0};
    for (size_t k = 0; done && k < former.count; k++) {
      const CodePoint point = code_point(complex, former.items[k]);
      done = at < i ? add_cofacets(complex, point, cells) : add_facets(complex, point, cells);
    }
    VECTOR_FREE(&former);
    index_list_sort_unique(cells);
  }
  return done;
}

unsigned code_cubes(const Complex *complex, CodePoint point) {
  const Axes tangent = code_tangent(point);
  unsigned cubes = 0;
  for (Axes high = 0; high <= ALL_AXES; high++) {
    if ((high & ~tangent) != 0) continue;
    CodePoint vertex = nearest_barycentre(point);
    for (int axis = 0; axis < 3; axis++) {
      if ((tangent >> axis & 1) != 0) vertex = moved(vertex, 2 * axis + (int)(high >> axis & 1), 2);
    }
    cubes |= (unsigned)(code_dimension(complex, vertex) == 3) << high;
  }
  return cubes;
}
