// The search for crossings against a plain one, and faults that no script can make.
#include "mesh/crossings.h"
#include "mesh/surfels.h"
#include "mesh/triangle_pair.h"
#include "mesh/validate.h"
#include "support/support.h"

static bool is_above(Point a, Point b, Point c, Point point) {
  return vector_dot(triangle_normal(a, b, c).at, point_minus(point, a).at) > 0;
}

// For points in general position: whether an edge of one passes through the other.
static bool pierces(const Mesh *mesh, uint32_t one, uint32_t other) {
  const Point a = mesh_corner(mesh, other, 0);
  const Point b = mesh_corner(mesh, other, 1);
  const Point c = mesh_corner(mesh, other, 2);
  for (int k = 0; k < 3; k++) {
    bool attached = false;
    for (int j = 0; j < 6; j++) {
      attached |= mesh->triangles.items[one].corners[(k + j / 3) % 3] ==
                  mesh->triangles.items[other].corners[j % 3];
    }
    const Point p = mesh_corner(mesh, one, k);
    const Point q = mesh_corner(mesh, one, (k + 1) % 3);
    if (!attached && is_above(a, b, c, p) != is_above(a, b, c, q) &&
        is_above(p, q, a, b) == is_above(p, q, b, c) &&
        is_above(p, q, b, c) == is_above(p, q, c, a)) {
      return true;
    }
  }
  return false;
}

// Short strips of triangles, so that some share a vertex or an edge.
static Mesh *random_strips(Random *random) {
  Mesh *mesh = mesh_new();
  REQUIRE(mesh != NULL);
  Point base = {{0}};
  for (uint32_t v = 0; v < 500; v++) {
    Point point;
    for (int k = 0; k < 3; k++) {
      if (v % 5 == 0) base.at[k] = 3 * random_unit(random);
      point.at[k] = base.at[k] + random_unit(random);
    }
    REQUIRE(VECTOR_PUSH(&mesh->vertices, point));
    if (v % 5 >= 2) REQUIRE(VECTOR_PUSH(&mesh->triangles, (Triangle){{v - 2, v - 1, v}}));
  }
  return mesh;
}

static void compare_search(Crossings *crossings, const Mesh *mesh, const bool *moved) {
  REQUIRE(crossings_find(crossings, moved));
  size_t crossed = 0;
  for (uint32_t t = 0; t < mesh->triangles.count; t++) {
    bool expected = false;
    for (uint32_t other = 0; other < mesh->triangles.count; other++) {
      if (moved != NULL && !moved[t] && !moved[other]) continue;
      expected = expected || pierces(mesh, t, other) || pierces(mesh, other, t);
    }
    assert_int_equal(crossings_include(crossings, t), expected);
    crossed += expected;
  }
  assert_in_range(crossed, 1, mesh->triangles.count - 1);
}

static void crossings_are_those_of_a_plain_search(void **state) {
  (void)state;
  for (uint64_t seed = 0; seed < 10; seed++) {
    Random random = {seed};
    Mesh *mesh = random_strips(&random);
    Crossings *crossings = crossings_new(mesh, 1e-13);
    REQUIRE(crossings != NULL);
    compare_search(crossings, mesh, NULL);
    bool moved[300] = {false};
    for (size_t v = 250; v < 350; v++) mesh->vertices.items[v].at[v % 3] += 1;
    for (size_t t = 150; t < 210; t++) moved[t] = true;
    compare_search(crossings, mesh, moved);
    crossings_free(crossings);
    mesh_free(mesh);
  }
}

static void coplanar_triangles_meet_where_they_overlap(void **state) {
  (void)state;
  Point points[] = {{{0, 0, 0}}, {{4, 0, 0}},  {{0, 4, 0}}, {{1, 1, 0}},  {{2, 1, 0}},
                    {{1, 2, 0}}, {{-1, 0, 0}}, {{3, 3, 0}}, {{0, -1, 0}}, {{5, 0, 0}}};
  const struct {
    Triangle other;
    bool meets;
  } cases[] = {{{{3, 4, 5}}, true},  {{{0, 4, 5}}, true}, {{{0, 1, 3}}, true},
               {{{2, 1, 0}}, true},  {{{0, 8, 9}}, true}, {{{0, 6, 8}}, false},
               {{{1, 7, 2}}, false}, {{{1, 9, 7}}, false}};
  for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
    Triangle triangles[] = {{{0, 1, 2}}, cases[k].other};
    const Mesh mesh = {.vertices = {.items = points}, .triangles = {.items = triangles}};
    assert_int_equal(triangles_meet(&mesh, 0, 1, 1e-13), cases[k].meets);
    assert_int_equal(triangles_meet(&mesh, 1, 0, 1e-13), cases[k].meets);
  }
}

static void a_wrong_region_on_any_triangle_is_noticed(void **state) {
  (void)state;
  Random random = {1};
  Image *labels = random_image(&random, 3, 5, 3, 0.3);
  Segmentation *segmentation = segmentation_new(labels, NULL, NULL);
  REQUIRE(segmentation != NULL);
  Mesh *mesh = mesh_of_segmentation(segmentation);
  REQUIRE(mesh != NULL && mesh_validate(mesh, true));
  for (size_t t = 0; t < mesh->triangles.count; t++) {
    mesh->regions.items[t].back++;
    assert_false(mesh_validate(mesh, false));
    assert_error("is not closed and oriented");
    mesh->regions.items[t].back--;
  }
  mesh_free(mesh);
  segmentation_release(segmentation);
  image_free(labels);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(crossings_are_those_of_a_plain_search),
                                     cmocka_unit_test(coplanar_triangles_meet_where_they_overlap),
                                     cmocka_unit_test(a_wrong_region_on_any_triangle_is_noticed)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
