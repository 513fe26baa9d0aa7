#include "contours/section_cleaning.h"
#include "support/support.h"

enum { GRID = 6, MOST_EDGES = 24 };

// Exact for the points of the grid, and ample for those that part loops.
static long double turn(PlanePoint a, PlanePoint b, PlanePoint c) {
  return ((long double)b.at[0] - a.at[0]) * ((long double)c.at[1] - a.at[1]) -
         ((long double)b.at[1] - a.at[1]) * ((long double)c.at[0] - a.at[0]);
}

static bool cross(PlaneEdge a, PlaneEdge b) {
  return turn(a.ends[0], a.ends[1], b.ends[0]) * turn(a.ends[0], a.ends[1], b.ends[1]) < 0 &&
         turn(b.ends[0], b.ends[1], a.ends[0]) * turn(b.ends[0], b.ends[1], a.ends[1]) < 0;
}

static bool holds(PlaneEdge edge, PlanePoint point) {
  for (int k = 0; k < 2; k++) {
    if ((edge.ends[0].at[k] - point.at[k]) * (edge.ends[1].at[k] - point.at[k]) > 0) return false;
  }
  return turn(edge.ends[0], edge.ends[1], point) == 0;
}

static int winding(const PlaneEdge *edges, size_t count, PlanePoint point) {
  int sum = 0;
  for (size_t k = 0; k < count; k++) {
    const PlanePoint *ends = edges[k].ends;
    const int rise = (ends[1].at[1] > point.at[1]) - (ends[0].at[1] > point.at[1]);
    if (rise * turn(ends[0], ends[1], point) > 0) sum += rise;
  }
  return sum;
}

static void check_section(const Section *section, const PlaneEdge *drawn, size_t count) {
  PlaneEdge edges[16 * MOST_EDGES] = {0};
  const PlanePoint *points = section->points.items;
  const size_t total = section->points.count;
  for (uint32_t loop = 0, first = 0; loop < section->ends.count; loop++) {
    const uint32_t end = section->ends.items[loop];
    assert_true(end >= first + 3);
    for (uint32_t k = first; k < end; k++) {
      edges[k] = (PlaneEdge){{points[k], points[k + 1 < end ? k + 1 : first]}};
    }
    first = end;
  }
  for (size_t a = 0; a < total; a++) {
    size_t held = 0;
    for (size_t b = 0; b < total; b++) {
      assert_false(cross(edges[a], edges[b]));
      held += holds(edges[a], points[b]);
    }
    assert_int_equal(held, 2);
  }
  // No edge between points of the grid comes near these.
  for (int y = 0; y < 2 * GRID; y++) {
    for (int x = 0; x < 2 * GRID; x++) {
      const PlanePoint probe = {{x / 2.0 + 0.0137, y / 2.0 + 0.1291}};
      assert_int_equal(winding(edges, total, probe), winding(drawn, count, probe) & 1);
    }
  }
}

static size_t draw_paths(Random *random, PlaneEdge *edges) {
  size_t count = 0;
  for (uint64_t paths = 1 + random_below(random, 4); paths > 0; paths--) {
    const size_t length = 2 + random_below(random, 5);
    const uint64_t reach = 2 + random_below(random, GRID - 3);
    const uint64_t shift[] = {random_below(random, 3), random_below(random, 3)};
    for (size_t k = 0; k < length; k++) {
      PlanePoint point;
      for (int i = 0; i < 2; i++) point.at[i] = (double)(shift[i] + random_below(random, reach));
      edges[count + k].ends[1] = edges[count + (k + 1) % length].ends[0] = point;
    }
    count += length;
  }
  return count;
}

static void random_paths_give_simple_loops_or_truly_cross(void **state) {
  (void)state;
  Random random = {7};
  size_t touches = 0;
  size_t refused = 0;
  for (int trial = 0; trial < 20000; trial++) {
    PlaneEdge drawn[MOST_EDGES] = {0};
    const size_t count = draw_paths(&random, drawn);
    PlaneEdges edges = {memory_copy(drawn, count, sizeof *drawn), count, count};
    Section section = {0};
    Cleaning cleaning = {0};
    if (section_from_edges(&section, &edges, &cleaning)) {
      check_section(&section, drawn, count);
      touches += cleaning.touches;
    } else {
      bool crossing = false;
      for (size_t k = 0; k < count * count; k++)
        crossing |= cross(drawn[k / count], drawn[k % count]);
      assert_true(cleaning.crossed && crossing);
      refused++;
    }
    section_free(&section);
    VECTOR_FREE(&edges);
  }
  assert_true(touches > 1000 && refused > 1000);
  assert_int_equal(memory_in_use(), 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(random_paths_give_simple_loops_or_truly_cross)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
