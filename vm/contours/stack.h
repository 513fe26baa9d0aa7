// Contours on parallel planes, made ready for reconstruction.
#pragma once

#include "base/vector.h"
#include "mesh/mesh.h"

typedef struct PlanePoint {
  double at[2];
} PlanePoint;

static inline double plane_distance(PlanePoint a, PlanePoint b) {
  return hypot(a.at[0] - b.at[0], a.at[1] - b.at[1]);
}

// The contours of one plane, as simple loops of either orientation that neither cross nor touch.
// No point occurs twice. The inside is even-odd. A section without loops parts the solid.
typedef struct Section {
  double height;
  VECTOR(PlanePoint) points;
  VECTOR(uint32_t) ends; // loop k runs from the end of loop k - 1 to just before ends[k]
} Section;

typedef struct Stack {
  char *name;
  Point axes[3];            // orthonormal and right-handed; the last is the planes' normal
  VECTOR(Section) sections; // by rising height
  double thickness;         // of a slice, where the source tells; otherwise 0
  VECTOR(char *) warnings;  // sentences about what was skipped or mended
} Stack;

// Without sections, and with the identity for axes. It copies the name.
Stack *stack_new(const char *name);
void stack_free(Stack *stack);

bool stack_warn(Stack *stack, const char *format, ...) __attribute__((format(printf, 2, 3)));

// Sets the axes for planes across a vector that is not zero. Across z they are the identity.
void stack_set_normal(Stack *stack, Point normal);

// Drops the empty sections at both ends, and warns of the places where loops were parted.
bool stack_finish(Stack *stack, size_t touches);

// The sections' areas, integrated by the trapezoid rule.
double stack_trapezoid_volume(const Stack *stack);

static inline PlanePoint stack_project(const Stack *stack, Point point) {
  return (PlanePoint){
      {vector_dot(point.at, stack->axes[0].at), vector_dot(point.at, stack->axes[1].at)}};
}

static inline Point stack_place(const Stack *stack, PlanePoint point, double height) {
  Point place;
  for (int k = 0; k < 3; k++) {
    place.at[k] = point.at[0] * stack->axes[0].at[k] + point.at[1] * stack->axes[1].at[k] +
                  height * stack->axes[2].at[k];
  }
  return place;
}
