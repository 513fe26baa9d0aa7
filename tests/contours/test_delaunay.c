// The exact predicates, the triangulation of a plane, and that of a slab, against brute force.
#include "contours/slab.h"
#include "support/support.h"

#include <string.h>

static VoronoiSite random_site(Random *random, int bits) {
  const int64_t half = INT64_C(1) << (bits - 1);
  const int64_t x = (int64_t)(random_next(random) >> (64 - bits)) - half;
  return (VoronoiSite){x, (int64_t)(random_next(random) >> (64 - bits)) - half, 0};
}

static Wide wide_cross(Bisector a, Bisector b) {
  return wide_from((Int128)a.x * b.y - (Int128)a.y * b.x);
}

static int wide_sign(Wide value) {
  const Wide zero = wide_from(0);
  if (memcmp(&value, &zero, sizeof zero) == 0) return 0;
  return value.limbs[WIDE_LIMBS - 1] >> 63 != 0 ? -1 : 1;
}

static void test_sides_are_exact(void **state) {
  (void)state;
  Random random = {1};
  int ties = 0;
  for (int round = 0; round < 20000; round++) {
    // Few distinct points, far apart and nudged by a unit, give ties and near ties.
    const VoronoiSite step = random_site(&random, 57);
    VoronoiSite sites[4];
    for (int k = 0; k < 4; k++) {
      const VoronoiSite place = random_site(&random, 2);
      sites[k] = (VoronoiSite){place.x * step.x - place.y * step.y,
                               place.x * step.y + place.y * step.x, 0};
      if (round % 3 == 0) sites[k] = random_site(&random, 60);
    }
    sites[3].x += round % 2;
    const Bisector a = bisector(sites[0], sites[1]);
    const Bisector b = bisector(sites[0], sites[2]);
    const Bisector c = bisector(sites[1], sites[3]);
    if (wide_sign(wide_cross(a, b)) == 0) continue;
    Wide sum = wide_multiply(wide_from(c.lift), wide_cross(a, b));
    sum = wide_subtract(sum, wide_multiply(wide_from(b.lift), wide_cross(a, c)));
    sum = wide_subtract(sum, wide_multiply(wide_from(a.lift), wide_cross(c, b)));
    assert_int_equal(bisector_side(a, b, c), wide_sign(sum) * wide_sign(wide_cross(a, b)));
    ties += wide_sign(sum) == 0;
  }
  assert_true(ties > 100);
}

// A loop round the origin that every ray meets once; with `grid`, on whole coordinates.
static Section random_star(Random *random, double height, bool grid) {
  Section section = {.height = height};
  const int count = 3 + (int)random_below(random, 20);
  for (int k = 0; k < count; k++) {
    const double radius = 10 + 4 * (double)random_below(random, 6);
    const double angle = 6.283185307179586 * k / count;
    PlanePoint point = {{radius * cos(angle), radius * sin(angle)}};
    if (grid) point = (PlanePoint){{round(point.at[0]), round(point.at[1])}};
    REQUIRE(VECTOR_PUSH(&section.points, point));
  }
  REQUIRE(VECTOR_PUSH(&section.ends, (uint32_t)count));
  return section;
}

static void check_plane(const TriangulatedPlane *plane) {
  const Delaunay *delaunay = &plane->delaunay;
  const VoronoiSite *sites = delaunay->sites.items;
  assert_int_equal(plane_triangles(plane), 2 * delaunay->sites.count - 4);
  for (uint32_t edge = 3 * BACK_TRIANGLES; edge < delaunay->edges.count; edge++) {
    assert_int_equal(edge_from(delaunay, edge_twin(delaunay, edge)), edge_to(delaunay, edge));
    const VoronoiSite a = sites[edge_from(delaunay, edge)];
    const VoronoiSite b = sites[edge_to(delaunay, edge)];
    const VoronoiSite c = sites[edge_facing(delaunay, edge)];
    assert_true(site_turn(a, b, c) > 0);
    for (size_t k = 0; k < delaunay->sites.count; k++) {
      assert_true(bisector_side(bisector(a, b), bisector(a, c), bisector(a, sites[k])) >= 0);
    }
  }
  for (uint32_t site = FRAME_SITES; site < plane->points.count; site++) {
    const uint32_t edge = delaunay_find(delaunay, site, plane->points.items[site].next);
    REQUIRE(edge != NO_INDEX);
    assert_int_equal(plane_edge_kind(plane, edge), EDGE_CONTOUR);
  }
}

static VoronoiSite shifted_site(const SlabMesh *slab, uint32_t corner) {
  const int side = slab_side(slab, corner);
  const VoronoiSite site =
      slab->planes[side]->delaunay.sites.items[corner - slab_first(slab, side)];
  return side == LOWER ? site : site_moved(site, slab->shift);
}

// A sphere is empty if, seen from its centre, each plane has no point nearer than the corners.
static void check_sphere(const SlabMesh *slab, const Tetrahedron *tetrahedron) {
  Bisector lines[3];
  int count = 0;
  for (int k = 0; k < 3; k++) {
    const uint32_t *ends = &tetrahedron->corners[k];
    if (slab_side(slab, ends[0]) != slab_side(slab, ends[1])) continue;
    lines[count++] = bisector(shifted_site(slab, ends[0]), shifted_site(slab, ends[1]));
  }
  REQUIRE(count == 2);
  for (uint32_t site = 0; site < slab_sites(slab); site++) {
    const VoronoiSite corner =
        shifted_site(slab, slab_corner_on(tetrahedron, slab_side(slab, site)));
    assert_true(bisector_side(lines[0], lines[1], bisector(corner, shifted_site(slab, site))) >= 0);
  }
}

static void check_slab(const SlabMesh *slab) {
  size_t cones = 0;
  for (uint32_t t = 0; t < slab->tetrahedra.count; t++) {
    const Tetrahedron *tetrahedron = &slab->tetrahedra.items[t];
    assert_true(slab_scaled_volume(slab, tetrahedron) > 1e-9);
    check_sphere(slab, tetrahedron);
    for (int side = LOWER; side <= UPPER; side++) {
      if (tetrahedron->traces[side] != TRACE_INTERNAL) continue;
      const bool cone = tetrahedron->traces[!side] == TRACE_POINT;
      int neighbours = 0;
      for (int k = 0; k < 4; k++) neighbours += tetrahedron->neighbours[k] != NO_INDEX;
      cones += cone;
      assert_true(neighbours >= 2 || cone);
    }
  }
  // A polygon has two triangles fewer than points, and each must have its tetrahedron.
  assert_int_equal(cones, slab_sites(slab) - 2 * (FRAME_SITES + 2));
}

static void test_random_slabs_are_delaunay(void **state) {
  (void)state;
  Random random = {2};
  for (int round = 0; round < 60; round++) {
    Section sections[2];
    for (int side = LOWER; side <= UPPER; side++)
      sections[side] = random_star(&random, side, round % 2);
    const Stack stack = {.sections = {sections, 2, 2}};
    const SiteScale scale = site_scale_of_stack(&stack);
    TriangulatedPlane planes[2] = {0};
    for (int side = LOWER; side <= UPPER; side++) {
      REQUIRE(plane_triangulate(&planes[side], &sections[side], &scale));
      check_plane(&planes[side]);
    }
    SlabMesh slab = {.planes = {&planes[LOWER], &planes[round % 5 == 0 ? LOWER : UPPER]},
                     .scale = &scale};
    REQUIRE(slab_triangulate(&slab));
    check_slab(&slab);
    VECTOR_FREE(&slab.tetrahedra);
    for (int side = LOWER; side <= UPPER; side++) {
      plane_free(&planes[side]);
      VECTOR_FREE(&sections[side].points);
      VECTOR_FREE(&sections[side].ends);
    }
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(test_sides_are_exact),
                                     cmocka_unit_test(test_random_slabs_are_delaunay)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
