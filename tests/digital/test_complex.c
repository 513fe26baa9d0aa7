// The complexes, against their construction carried out cell by cell.
#include "base/index_map.h"
#include "digital/code.h"
#include "digital/kind.h"
#include "image/operations.h"
#include "support/support.h"

#include <string.h>

static bool voxel_at(const Image *mask, const int64_t *centre) {
  size_t place[3];
  for (int axis = 0; axis < 3; axis++) {
    place[axis] = (size_t)(centre[axis] / 4);
    if (centre[axis] < 0 || place[axis] >= mask->shape[axis]) return false;
  }
  return image_get(mask, image_index(mask, place)) != 0;
}

static bool face_connected(unsigned set) {
  unsigned reached = set & -set;
  for (int round = 0; round < 8; round++) {
    for (unsigned k = 0; k < 8; k++) {
      if ((reached >> k & 1) != 0) reached |= set & (1U << (k ^ 1) | 1U << (k ^ 2) | 1U << (k ^ 4));
    }
  }
  return reached == set;
}

static bool critical_window(unsigned window) {
  for (unsigned k = 0; k < 8; k++) {
    for (unsigned a = 1; a < 8; a *= 2) {
      const unsigned b = a == 4 ? 1 : 2 * a;
      const unsigned square = 1U << k | 1U << (k ^ a) | 1U << (k ^ b) | 1U << (k ^ a ^ b);
      if ((window & square) == (1U << k | 1U << (k ^ a ^ b))) return true;
    }
  }
  return !face_connected(window) || !face_connected(~window & 255);
}

// Goes two steps, up on the `high` axes and else down, along the axes where p is 0 modulo 4 or not.
static CodePoint towards(CodePoint p, unsigned high, bool tangent) {
  for (int axis = 0; axis < 3; axis++) {
    if ((p.at[axis] % 4 == 0) == tangent) p.at[axis] += (high >> axis & 1) != 0 ? 2 : -2;
  }
  return p;
}

static unsigned voxels_around(const Image *mask, CodePoint p) {
  unsigned window = 0;
  for (unsigned k = 0; k < 8; k++) window |= (unsigned)voxel_at(mask, towards(p, k, false).at) << k;
  return window;
}

static bool plain_thick(const Image *mask, CodePoint p) {
  bool thick = false;
  for (unsigned k = 0; k < 8; k++)
    thick |= critical_window(voxels_around(mask, towards(p, k, true)));
  return thick && voxels_around(mask, p) != 0;
}

static CodePoint barycentre(CodePoint point) {
  for (int axis = 0; axis < 3; axis++) {
    if (point.at[axis] % 2 != 0) point.at[axis] += (point.at[axis] + 1) % 4 == 0 ? -1 : 1;
  }
  return point;
}

// -1 where J has no such point.
static int plain_dimension(const Image *mask, bool repaired, CodePoint point) {
  const CodePoint p = barycentre(point);
  const bool thick = repaired && plain_thick(mask, p);
  if (!thick && (voxels_around(mask, p) == 0 || memcmp(&p, &point, sizeof p) != 0)) return -1;
  int dimension = 0;
  for (int axis = 0; axis < 3; axis++) {
    dimension += p.at[axis] % 4 == 0 || (thick && p.at[axis] == point.at[axis]);
  }
  return dimension;
}

static void plain_facets(const Image *mask, const Complex *complex, CodePoint point,
                         IndexList *facets) {
  const CodePoint p = barycentre(point);
  const int dimension = plain_dimension(mask, complex->repaired, point);
  for (int side = 0; side < 6; side++) {
    const int axis = side / 2;
    const int64_t sign = side % 2 == 0 ? -1 : 1;
    CodePoint facet = point;
    facet.at[axis] += sign;
    if (p.at[axis] % 4 == 0) {
      CodePoint face = p;
      face.at[axis] += 2 * sign;
      if (!complex->repaired || !plain_thick(mask, face)) facet = face;
    } else if (point.at[axis] != p.at[axis] || !complex->repaired || !plain_thick(mask, p)) {
      continue;
    }
    if (plain_dimension(mask, complex->repaired, facet) != dimension - 1) continue;
    REQUIRE(VECTOR_PUSH(facets, code_number(complex, facet)));
  }
  index_list_sort_unique(facets);
}

// Over Z/2, the boundary of a boundary is empty if each face of a facet lies in two facets.
static void check_diamonds(const Complex *complex, const IndexList *facets) {
  IndexMap times = {0};
  for (size_t k = 0; k < facets->count; k++) {
    CodePoint faces[MAX_FACETS];
    const int count = code_facets(complex, code_point(complex, facets->items[k]), faces);
    for (int f = 0; f < count; f++) {
      uint64_t *slot = index_map_slot(&times, code_number(complex, faces[f]));
      REQUIRE(slot != NULL);
      ++*slot;
    }
  }
  for (size_t k = 0; k < times.capacity; k++) {
    if (times.slots[k].key != 0) assert_int_equal(times.slots[k].value, 2);
  }
  index_map_free(&times);
}

static void check_cell(const Image *mask, const Complex *complex, CodePoint point, int dimension) {
  assert_int_equal(code_dimension(complex, point), dimension);
  if (dimension == 0) return;
  IndexList facets = {0};
  IndexList expected = {0};
  REQUIRE(code_incident(complex, point, dimension - 1, &facets));
  plain_facets(mask, complex, point, &expected);
  assert_int_equal(facets.count, expected.count);
  assert_memory_equal(facets.items, expected.items, facets.count * sizeof *facets.items);
  check_diamonds(complex, &facets);
  VECTOR_FREE(&facets);
  VECTOR_FREE(&expected);
}

static void check_decoding(const Image *mask, const Complex *complex, bool tight) {
  const CodeBox box = code_box(complex, tight);
  Image *code = code_image(complex, box, false);
  REQUIRE(code != NULL);
  Complex *decoded = code_decode(code, NULL);
  REQUIRE(decoded != NULL);
  assert_memory_equal(decoded->counts, complex->counts, sizeof complex->counts);
  Image *again = complex_mask(decoded);
  REQUIRE(again != NULL);
  assert_true(tight || image_equals(again, mask));
  image_free(again);
  complex_free(decoded);
  image_free(code);
}

static void check_complex(const Image *mask, bool repaired) {
  Complex *complex = complex_new(mask, repaired);
  REQUIRE(complex != NULL);
  uint64_t counts[4] = {0};
  uint64_t last = 0;
  const uint64_t points = code_side(complex, 0) * code_side(complex, 1) * code_side(complex, 2);
  for (uint64_t number = 1; number <= points; number++) {
    const CodePoint point = code_point(complex, number);
    const int dimension = plain_dimension(mask, repaired, point);
    assert_int_equal(code_has(complex, point), dimension >= 0);
    if (dimension < 0) continue;
    assert_int_equal(code_next(complex, last), number);
    last = number;
    counts[dimension]++;
    check_cell(mask, complex, point, dimension);
  }
  assert_int_equal(code_next(complex, last), 0);
  assert_memory_equal(counts, complex->counts, sizeof counts);
  check_decoding(mask, complex, false);
  check_decoding(mask, complex, true);
  complex_free(complex);
}

static Image *window_image(unsigned window) {
  Image *mask = image_new(3, (size_t[]){2, 2, 2}, PIXEL_UINT8);
  REQUIRE(mask != NULL);
  for (size_t k = 0; k < 8; k++) image_set(mask, k, window >> k & 1);
  return mask;
}

static void test_every_window(void **state) {
  (void)state;
  int critical = 0;
  for (unsigned window = 0; window < 256; window++) {
    Image *mask = window_image(window);
    check_complex(mask, true);
    critical += critical_window(window);
    image_free(mask);
  }
  assert_int_equal(critical, 128);
}

static void test_random_volumes(void **state) {
  (void)state;
  Random random = {6};
  for (int round = 0; round < 24; round++) {
    Image *mask = random_image(&random, 3, 4, 2, round % 3 * 0.3);
    check_complex(mask, round % 4 != 0);
    image_free(mask);
  }
}

// Rows that are longer than a word of sites.
static void test_long_rows(void **state) {
  (void)state;
  Random random = {7};
  Image *mask = image_new(3, (size_t[]){150, 2, 1}, PIXEL_UINT8);
  REQUIRE(mask != NULL);
  for (size_t k = 0; k < mask->size; k++) {
    image_set(mask, k, (k % 150 < 8 || k % 150 > 120) && random_below(&random, 2) == 0);
  }
  check_complex(mask, true);
  image_free(mask);
}

static void test_all_27_polyhedra_occur(void **state) {
  (void)state;
  Random random = {8};
  const char *seen[64];
  size_t count = 0;
  for (int round = 0; round < 1000 && count < 27; round++) {
    Image *mask = random_image(&random, 3, 12, 2, round % 3 * 0.2);
    Complex *complex = complex_new(mask, true);
    REQUIRE(complex != NULL);
    for (uint64_t cell = code_next(complex, 0); cell != 0; cell = code_next(complex, cell)) {
      const CodePoint point = code_point(complex, cell);
      if (code_dimension(complex, point) < 3) continue;
      size_t k = 0;
      while (k < count && strcmp(seen[k], code_kind(complex, point)) != 0) k++;
      if (k == count && count < 64) seen[count++] = code_kind(complex, point);
    }
    complex_free(complex);
    image_free(mask);
  }
  assert_int_equal(count, 27);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_every_window), cmocka_unit_test(test_random_volumes),
      cmocka_unit_test(test_long_rows), cmocka_unit_test(test_all_27_polyhedra_occur)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
