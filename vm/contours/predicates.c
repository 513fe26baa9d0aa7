#include "contours/predicates.h"

// A signed number of 256 bits.
typedef struct Sum {
  Int128 high;
  Uint128 low;
} Sum;

static void add_middle(Sum *sum, Int128 term) {
  const Uint128 low = (Uint128)term << 64;
  sum->low += low;
  sum->high += (term >> 64) + (sum->low < low);
}

// The factors are below 2^123 in magnitude.
static void add_wide_product(Sum *sum, Int128 a, Int128 b) {
  const Int128 a_high = (int64_t)(a >> 64);
  const Int128 b_high = (int64_t)(b >> 64);
  const Uint128 low = (Uint128)(uint64_t)a * (uint64_t)b;
  sum->low += low;
  sum->high += a_high * b_high + (sum->low < low);
  add_middle(sum, a_high * (Int128)(uint64_t)b + b_high * (Int128)(uint64_t)a);
}

static Int128 cross(Bisector a, Bisector b) {
  return (Int128)a.x * b.y - (Int128)a.y * b.x;
}

int bisector_side(Bisector first, Bisector second, Bisector judge) {
  const Int128 turn = cross(first, second);
  Sum sum = {0, 0};
  add_wide_product(&sum, first.lift, cross(second, judge));
  add_wide_product(&sum, second.lift, cross(judge, first));
  add_wide_product(&sum, judge.lift, turn);
  if (sum.high == 0 && sum.low == 0) return 0;
  return (sum.high < 0) == (turn < 0) ? 1 : -1;
}

static double rounded_difference(Int128 a, Int128 b, Int128 c, Int128 d) {
  Sum sum = {0, 0};
  add_wide_product(&sum, a, b);
  add_wide_product(&sum, -c, d);
  const Int128 low = (Int128)sum.low; // signed, so that a small negative sum cancels nothing
  return (double)(sum.high + (low < 0)) * 0x1p128 + (double)low;
}

void bisector_crossing(Bisector first, Bisector second, double crossing[2]) {
  const double divisor = 2 * (double)cross(first, second);
  crossing[0] = rounded_difference(first.lift, second.y, second.lift, first.y) / divisor;
  crossing[1] = rounded_difference(second.lift, first.x, first.lift, second.x) / divisor;
}
