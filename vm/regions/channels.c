#include "regions/channels.h"

#include "base/error.h"
#include "base/index_map.h"
#include "base/task.h"

#include <math.h>
#include <string.h>

double channels_mean(const Channels *channels) {
  if (channels->count == 1) return moments_mean(channels->first);
  long double sum = 0;
  for (size_t k = 0; k < channels->count; k++) sum += moments_mean(channel_moments(channels, k));
  return (double)(sum / (long double)channels->count);
}

// M2 M0 - M1^2, which is the squared error times the count. It is exact while it fits 64 bits.
static long double scaled_error(const Moments *moments) {
  if (moments->rounded || moments->squares_carry != 0 || moments->squares >> 80 != 0)
    return moments_error(moments) * (long double)moments->count;
  const Uint128 scaled = moments->squares * moments->count - (Uint128)(moments->sum * moments->sum);
  return scaled >> 64 == 0 ? (long double)(uint64_t)scaled : (long double)scaled;
}

double channels_error(const Channels *channels) {
  if (channels->count == 1) return moments_error(channels->first);
  long double sum = 0;
  for (size_t k = 0; k < channels->count; k++) sum += scaled_error(channel_moments(channels, k));
  return (double)(sum / (long double)channels->first->count);
}

static Moments union_in(const Channels *a, const Channels *b, size_t channel) {
  return moments_union(channel_moments(a, channel), channel_moments(b, channel));
}

double channels_union_error(const Channels *a, const Channels *b) {
  long double sum = 0;
  for (size_t k = 0; k < a->count; k++) {
    const Moments both = union_in(a, b, k);
    if (a->count == 1) return moments_error(&both);
    sum += scaled_error(&both);
  }
  return (double)(sum / (long double)(a->first->count + b->first->count));
}

// Whether a cost is so near the bound that only whole numbers can decide, and all channels are
// such.
static bool needs_whole_numbers(const Channels *channels, double cost, long double bound) {
  if (fabsl(cost - bound) > cost * 1e-9) return false;
  for (size_t k = 0; k < channels->count; k++) {
    if (channel_moments(channels, k)->rounded) return false;
  }
  return true;
}

static Wide add_product(Wide sum, Wide a, Wide b) {
  return wide_subtract(sum, wide_multiply(a, wide_subtract(wide_from(0), b)));
}

bool channels_union_error_below(const Channels *a, const Channels *b, long double bound) {
  const double error = channels_union_error(a, b);
  if (!needs_whole_numbers(a, error, bound)) return error < bound;
  const Wide count = wide_from(a->first->count + b->first->count);
  Wide sum = wide_from(0);
  for (size_t k = 0; k < a->count; k++) {
    const Moments both = union_in(a, b, k);
    const Wide squares = {
        {(uint64_t)both.squares, (uint64_t)(both.squares >> 64), both.squares_carry}};
    sum = add_product(add_product(sum, squares, count), wide_from(both.sum), wide_from(-both.sum));
  }
  return wide_ratio_below(sum, count, bound);
}

// M1a M0b - M1b M0a, or its negative: the difference of the means times both counts.
static long double scaled_gap(const Moments *a, const Moments *b) {
  if (!a->rounded && a->sum == (int64_t)a->sum && b->sum == (int64_t)b->sum) {
    const Int128 gap =
        (Int128)(int64_t)a->sum * (int64_t)b->count - (Int128)(int64_t)b->sum * (int64_t)a->count;
    if (gap == (int64_t)gap) return (long double)(int64_t)gap;
  }
  return moments_gap(a, b) * (long double)a->count * (long double)b->count;
}

static long double scaled_squared_gap(const Channels *a, const Channels *b) {
  long double sum = 0;
  for (size_t k = 0; k < a->count; k++) {
    const long double gap = scaled_gap(channel_moments(a, k), channel_moments(b, k));
    sum += gap * gap;
  }
  return sum;
}

double channels_growth(const Channels *a, const Channels *b) {
  if (a->count == 1) return moments_growth(a->first, b->first);
  const long double m = (long double)a->first->count;
  const long double n = (long double)b->first->count;
  return (double)(scaled_squared_gap(a, b) / (m * n * (m + n)));
}

bool channels_growth_below(const Channels *a, const Channels *b, long double bound) {
  const double growth = channels_growth(a, b);
  if (!needs_whole_numbers(a, growth, bound)) return growth < bound;
  const Wide m = wide_from(a->first->count);
  const Wide n = wide_from(b->first->count);
  Wide sum = wide_from(0);
  for (size_t k = 0; k < a->count; k++) {
    const Wide gap = wide_subtract(wide_multiply(wide_from(channel_moments(a, k)->sum), n),
                                   wide_multiply(wide_from(channel_moments(b, k)->sum), m));
    sum = add_product(sum, gap, gap);
  }
  const Wide both = wide_from(a->first->count + b->first->count);
  return wide_ratio_below(sum, wide_multiply(wide_multiply(m, n), both), bound);
}

double channels_gap(const Channels *a, const Channels *b) {
  if (a->count == 1) return moments_gap(a->first, b->first);
  const long double counts = (long double)a->first->count * (long double)b->first->count;
  return (double)sqrtl(scaled_squared_gap(a, b) / (counts * counts));
}

bool channels_equal(const Channels *a, const Channels *b) {
  for (size_t k = 0; k < a->count; k++) {
    if (!moments_equal(channel_moments(a, k), channel_moments(b, k))) return false;
  }
  return true;
}

double channels_distance(const Channels *channels, const double *point, double *rounding) {
  long double squares = 0;
  *rounding = 0;
  for (size_t k = 0; k < channels->count; k++) {
    const double mean = moments_mean(channel_moments(channels, k));
    const long double gap = (long double)mean - point[k];
    squares += gap * gap;
    *rounding += (fabs(mean) + fabs(point[k])) * 1e-15;
  }
  return (double)sqrtl(squares);
}

static uint64_t hash_colour(const Image *const *images, size_t count, size_t voxel) {
  uint64_t hash = 0;
  for (size_t k = 0; k < count; k++) {
    const PixelValue value = image_get(images[k], voxel);
    // Two doubles hold any value. Adding zero makes the two zeros one.
    const double parts[] = {(double)value + 0.0, (double)(value - (double)value)};
    uint64_t bits[2];
    memcpy(bits, parts, sizeof bits);
    for (size_t part = 0; part < 2; part++) {
      hash = (hash ^ bits[part]) * 0x9e3779b97f4a7c15U;
      hash ^= hash >> 32;
    }
  }
  return hash;
}

// The first voxel so far that has the colour of `voxel`. `firsts` has 1 more than each such voxel,
// under the first odd key from the colour's hash that no other colour has taken.
static bool find_colour(IndexMap *firsts, const Image *const *images, size_t count, size_t voxel,
                        size_t *first) {
  for (uint64_t key = hash_colour(images, count, voxel) | 1;; key += 2) {
    uint64_t *slot = index_map_slot(firsts, key);
    if (slot == NULL) return false;
    if (*slot == 0) *slot = voxel + 1;
    *first = *slot - 1;
    size_t k = 0;
    while (k < count && image_get(images[k], *first) == image_get(images[k], voxel)) k++;
    if (k == count) return true;
  }
}

Image *channels_label_colours(const Image *const *images, size_t count) {
  bool ok = true;
  for (size_t k = 0; ok && k < count; k++)
    ok = image_check_finite(images[k]) || FAIL("channel %zu: %s", k + 1, error_message());
  Image *labels = ok ? image_new_like(images[0], PIXEL_UINT32) : NULL;
  if (labels == NULL) return NULL;
  uint32_t *numbers = labels->data;
  uint32_t colours = 0;
  IndexMap firsts = {0};
  for (size_t voxel = 0, first = 0; ok && voxel < labels->size; voxel++) {
    ok = find_colour(&firsts, images, count, voxel, &first) &&
         (colours < UINT32_MAX || FAIL("the image has too many colours")) &&
         (voxel % 4096 != 0 ||
          task_progress("finding colours", (double)voxel / (double)labels->size));
    if (ok) numbers[voxel] = first == voxel ? ++colours : numbers[first];
  }
  index_map_free(&firsts);
  if (ok) return labels;
  image_free(labels);
  return NULL;
}
