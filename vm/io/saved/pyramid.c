// The blocks of a pyramid: moments, sums along contacts, and merges.
#include "base/error.h"
#include "base/union_find.h"
#include "io/saved/blocks.h"

#include <math.h>

enum { EXACT_BYTES = 40, ROUNDED_BYTES = 16, CONTACT_BYTES = 16, MERGE_BYTES = 24 };

static void put_wide(SavedBytes *bytes, Uint128 value) {
  saved_put(bytes, (uint64_t)value, 8);
  saved_put(bytes, (uint64_t)(value >> 64), 8);
}

static Uint128 take_wide(SavedSpan *span) {
  const uint64_t low = saved_take(span, 8);
  return (Uint128)saved_take(span, 8) << 64 | low;
}

bool pack_moments(const Moments *moments, size_t pieces, SavedBytes *bytes) {
  if (!VECTOR_RESERVE(bytes, 1 + EXACT_BYTES * pieces)) return false;
  saved_put(bytes, moments[1].rounded, 1);
  for (const Moments *one = moments + 1; one <= moments + pieces; one++) {
    if (one->rounded) {
      saved_put_reals(bytes, (const double[]){one->mean, one->error}, 2);
    } else {
      put_wide(bytes, (Uint128)one->sum);
      put_wide(bytes, one->squares);
      saved_put(bytes, one->squares_carry, 8);
    }
  }
  return true;
}

// False where no voxels could have these moments.
static bool take_moments(SavedSpan *span, Moments *one) {
  if (one->rounded) {
    saved_take_reals(span, &one->mean, 1);
    saved_take_reals(span, &one->error, 1);
    return isfinite(one->mean) && one->error >= 0;
  }
  one->sum = (Int128)take_wide(span);
  one->squares = take_wide(span);
  const uint64_t carry = saved_take(span, 8);
  one->squares_carry = carry & INT64_MAX;
  const Wide sum = wide_from(one->sum);
  const Wide squares = {
      {(uint64_t)one->squares, (uint64_t)(one->squares >> 64), one->squares_carry}};
  const Wide spread =
      wide_subtract(wide_multiply(squares, wide_from(one->count)), wide_multiply(sum, sum));
  return carry < one->count && spread.limbs[WIDE_LIMBS - 1] >> 63 == 0;
}

bool unpack_moments(SavedSpan span, Moments *moments, size_t pieces) {
  const uint64_t form = span.length > 0 ? saved_take(&span, 1) : UINT64_MAX;
  if (form > 1 || span.length != pieces * (form == 1 ? ROUNDED_BYTES : EXACT_BYTES))
    return FAIL("the moments do not fit the regions");
  for (size_t piece = 1; piece <= pieces; piece++) {
    moments[piece] = (Moments){.count = moments[piece].count, .rounded = form == 1};
    if (!take_moments(&span, &moments[piece]))
      return FAIL("the moments of region %zu are impossible", piece);
  }
  return true;
}

static bool is_near(long double a, long double b, long double scale) {
  return a == b || fabsl(a - b) <= 1e-11L * scale;
}

bool moments_agree(const Moments *a, const Moments *b, size_t pieces) {
  for (size_t piece = 1; piece <= pieces; piece++) {
    const Moments *x = &a[piece];
    const Moments *y = &b[piece];
    if (!x->rounded && !y->rounded) {
      if (!moments_equal(x, y)) return false;
      continue;
    }
    const long double squares = moments_squares(x);
    if (!is_near(moments_sum(x), moments_sum(y), sqrtl(squares * x->count)) ||
        !is_near(moments_error(x), moments_error(y), squares))
      return false;
  }
  return true;
}

bool pack_contact_sums(const AttachedImage *attached, SavedBytes *bytes) {
  const Contacts *contacts = &attached->finest->contacts;
  if (!VECTOR_RESERVE(bytes, CONTACT_BYTES * contacts->list.count)) return false;
  for (size_t k = 0; k < contacts->list.count; k++) {
    saved_put(bytes, contacts->list.items[k].a, 4);
    saved_put(bytes, contacts->list.items[k].b, 4);
    saved_put_reals(bytes, &attached->of_contacts[k], 1);
  }
  return true;
}

bool unpack_contact_sums(SavedSpan span, AttachedImage *attached) {
  const Contacts *contacts = &attached->finest->contacts;
  if (span.length != CONTACT_BYTES * contacts->list.count)
    return FAIL("the sums of an attached image do not fit the contacts");
  attached->image = NULL;
  IndexMap waiting = {0}; // the number of each contact, from 1
  bool ok = index_map_reserve(&waiting, contacts->list.count + 1);
  for (size_t k = 0; ok && k < contacts->list.count; k++) {
    const Contact *contact = &contacts->list.items[k];
    *index_map_slot(&waiting, pair_key(contact->a, contact->b)) = k + 1;
    attached->of_contacts[k] = NAN;
  }
  while (ok && span.length > 0) {
    const RegionId a = (RegionId)saved_take(&span, 4);
    const RegionId b = (RegionId)saved_take(&span, 4);
    const uint64_t number = a != b ? index_map_get(&waiting, pair_key(a, b)) : 0;
    double sum = 0;
    saved_take_reals(&span, &sum, 1);
    ok = (number != 0 && isnan(attached->of_contacts[number - 1]) && !isnan(sum)) ||
         FAIL("the sum between regions %u and %u is wrong", a, b);
    if (ok) attached->of_contacts[number - 1] = sum;
  }
  index_map_free(&waiting);
  return ok;
}

bool pack_plan(const Plan *plan, SavedBytes *bytes) {
  if (!VECTOR_RESERVE(bytes, MERGE_BYTES * plan->count)) return false;
  for (size_t k = 0; k < plan->count; k++) {
    const Merge *merge = &plan->items[k];
    saved_put(bytes, merge->a, 4);
    saved_put(bytes, merge->b, 4);
    saved_put_reals(bytes, (const double[]){merge->cost, merge->growth}, 2);
  }
  return true;
}

bool unpack_plan(SavedSpan span, Segmentation *segmentation, Plan *plan) {
  if (span.length % MERGE_BYTES != 0) return FAIL("the last merge is incomplete");
  uint32_t *sets = sets_new(segmentation->count + (size_t)1);
  bool ok = sets != NULL;
  while (ok && span.length > 0) {
    const RegionId a = (RegionId)saved_take(&span, 4);
    Merge merge = {.a = a, .b = (RegionId)saved_take(&span, 4)};
    saved_take_reals(&span, &merge.cost, 1);
    saved_take_reals(&span, &merge.growth, 1);
    ok = ((a != OUTSIDE && a < merge.b && merge.b <= segmentation->count && sets[a] == a &&
           sets[merge.b] == merge.b) ||
          FAIL("regions %u and %u cannot merge", a, merge.b)) &&
         VECTOR_PUSH(plan, merge);
    if (ok) sets_unite(sets, a, merge.b);
  }
  // Planning the same unions checks that faces join them.
  Plan again = {0};
  ok = ok && plan_sets(segmentation, sets, &again);
  VECTOR_FREE(&again);
  memory_free(sets);
  return ok;
}
