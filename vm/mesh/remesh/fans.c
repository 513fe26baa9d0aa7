#include "mesh/remesh/fans.h"

enum { SEARCH_STEPS = 64 };

// The sine of the least angle between a fan's direction and its triangles.
static const double least_slope = 0.1;

static bool bounds(const Star *star, int triangle, uint32_t region) {
  return star->regions[triangle].back == region || star->regions[triangle].front == region;
}

// The first or second other corner of a triangle, when it is turned to face out of the region.
static uint32_t end_of(const Star *star, int triangle, uint32_t region, int which) {
  return star->ends[triangle][which ^ (star->regions[triangle].back != region)];
}

bool star_is_pinched(const Star *star, uint32_t region) {
  uint32_t from[MAX_STAR];
  uint32_t to[MAX_STAR];
  int count = 0;
  for (int t = 0; t < star->count; t++) {
    if (!bounds(star, t, region)) continue;
    from[count] = end_of(star, t, region, 0);
    to[count++] = end_of(star, t, region, 1);
  }
  int at = 0;
  for (int length = 1; length <= count; length++) {
    int matches = 0;
    const uint32_t wanted = to[at];
    for (int k = 0; k < count; k++) {
      matches += from[k] == wanted;
      at = from[k] == wanted ? k : at;
    }
    if (matches != 1 || (at == 0) != (length == count)) return true;
  }
  return false;
}

// The unit vectors from the vertex to the two ends of each triangle of the region.
typedef Point Spokes[MAX_STAR][2];

// Turning about the second edge of the triangle into the region, the first triangle that is met.
static int find_following(const Star *star, uint32_t region, Spokes spokes, int triangle) {
  const Point inward = point_cross(spokes[triangle][1], spokes[triangle][0]);
  const Point along = point_cross(inward, spokes[triangle][1]);
  int following = -1;
  double least = INFINITY;
  for (int t = 0; t < star->count; t++) {
    if (!bounds(star, t, region)) continue;
    if (end_of(star, t, region, 0) != end_of(star, triangle, region, 1)) continue;
    const double x = vector_dot(spokes[t][1].at, along.at);
    const double y = vector_dot(spokes[t][1].at, inward.at);
    const double turn = 1 - x / (fabs(x) + fabs(y)); // grows with the angle, up to a half turn
    const double order = y >= 0 ? turn : 4 - turn;
    if (order < least) {
      least = order;
      following = t;
    }
  }
  return following;
}

// Finds a unit vector that has a clearly positive product with each of the normals, by Gilbert's
// search for the point of their convex hull that is nearest to the origin.
static bool find_direction(const Point *normals, int count, Point *direction) {
  Point near = normals[0];
  for (int step = 0; step < SEARCH_STEPS; step++) {
    const double length = point_length(near);
    if (!(length > least_slope)) return false;
    int worst = 0;
    for (int k = 1; k < count; k++) {
      if (vector_dot(normals[k].at, near.at) < vector_dot(normals[worst].at, near.at)) worst = k;
    }
    const double slope = vector_dot(normals[worst].at, near.at) / length;
    if (slope > least_slope && slope > length / 2) {
      *direction = near;
      vector_normalize(direction->at);
      return true;
    }
    const Point toward = point_minus(normals[worst], near);
    const double share = -vector_dot(near.at, toward.at) / vector_dot(toward.at, toward.at);
    for (int k = 0; k < 3; k++) near.at[k] += share * toward.at[k];
  }
  return false;
}

// Of the spherical triangle with these unit vectors as corners.
static double solid_angle(Point a, Point b, Point c) {
  return 2 * atan2(fabs(vector_dot(a.at, point_cross(b, c).at)),
                   1 + vector_dot(a.at, b.at) + vector_dot(b.at, c.at) + vector_dot(c.at, a.at));
}

// Each fan moves into the region, unless the region lies between the fans, as a ring does. The
// solid angles on the region's side of the fans then add up to more than a sphere.
static bool find_directions(Fans *fans, Spokes spokes, const int *firsts) {
  double total = 0;
  for (int fan = 0; fan < fans->count; fan++) {
    Point normals[MAX_STAR];
    int count = 0;
    int t = firsts[fan];
    do {
      normals[count] = point_cross(spokes[t][1], spokes[t][0]);
      vector_normalize(normals[count++].at);
      t = fans->following[t];
    } while (t != firsts[fan]);
    if (!find_direction(normals, count, &fans->away[fan])) return false;
    for (int k = 0; k < count; k++, t = fans->following[t]) {
      total += solid_angle(fans->away[fan], spokes[t][0], spokes[t][1]);
    }
  }
  for (int fan = 0; total > 4 * M_PI && fan < fans->count; fan++) {
    fans->away[fan] = point_minus((Point){{0}}, fans->away[fan]);
  }
  return true;
}

// The triangle of the region, and not yet of a fan, whose ends have the least numbers; or -1.
// Starting there makes the result independent of the order of the star.
static int first_left(const Fans *fans, const Star *star, uint32_t region) {
  int first = -1;
  uint64_t least = UINT64_MAX;
  for (int t = 0; t < star->count; t++) {
    const uint64_t key = (uint64_t)star->ends[t][0] << 32 | star->ends[t][1];
    if (!bounds(star, t, region) || fans->of_triangle[t] >= 0 || key > least) continue;
    least = key;
    first = t;
  }
  return first;
}

bool fans_find(Fans *fans, const Star *star, uint32_t region, const Point *points,
               uint32_t vertex) {
  Spokes spokes;
  for (int t = 0; t < star->count; t++) {
    fans->of_triangle[t] = -1;
    for (int which = 0; which < 2 && bounds(star, t, region); which++) {
      spokes[t][which] = point_minus(points[end_of(star, t, region, which)], points[vertex]);
      vector_normalize(spokes[t][which].at);
    }
  }
  int firsts[MAX_FANS] = {0};
  fans->count = 0;
  for (int first = 0; (first = first_left(fans, star, region)) >= 0; fans->count++) {
    if (fans->count == MAX_FANS) return false;
    firsts[fans->count] = first;
    int t = first;
    do {
      fans->of_triangle[t] = fans->count;
      t = fans->following[t] = find_following(star, region, spokes, t);
    } while (t >= 0 && fans->of_triangle[t] < 0);
    if (t != first) return false;
  }
  return fans->count < 2 || find_directions(fans, spokes, firsts);
}
