#include "partition/seams.h"

#include "base/error.h"
#include "base/union_find.h"

bool seams_init(Seams *seams, size_t fragments, const uint32_t *in, size_t in_count,
                const uint32_t *out, size_t out_count) {
  uint32_t *sets = sets_new(fragments);
  *seams = (Seams){.sets = {sets, fragments, fragments}};
  return sets != NULL && VECTOR_APPEND(&seams->in, in, in_count) &&
         VECTOR_APPEND(&seams->out, out, out_count);
}

bool seams_append(Seams *seams, Seams *next) {
  if (seams->sets.items == NULL) {
    *seams = *next;
    *next = (Seams){0};
    return true;
  }
  if (seams->out.count != next->in.count) return FAIL("two readings of one slice differ");
  if (seams->sets.count + next->sets.count > INT32_MAX)
    return FAIL("the slabs of the image have 2^31 or more pieces of regions, or of faces");
  if (!VECTOR_RESERVE(&seams->sets, next->sets.count)) return false;
  const uint32_t offset = (uint32_t)seams->sets.count;
  for (size_t k = 0; k < next->sets.count; k++)
    seams->sets.items[seams->sets.count++] = offset + next->sets.items[k];
  for (size_t k = 0; k < next->in.count; k++)
    sets_unite(seams->sets.items, seams->out.items[k], offset + next->in.items[k]);
  for (size_t k = 0; k < next->out.count; k++) next->out.items[k] += offset;
  const Numbers stitched = seams->out;
  seams->out = next->out;
  next->out = stitched;
  return true;
}

bool seams_exchange(Seams *seams, Transfer transfer) {
  return TRANSFER_VECTOR(transfer, &seams->sets) && TRANSFER_VECTOR(transfer, &seams->in) &&
         TRANSFER_VECTOR(transfer, &seams->out);
}

void seams_free(Seams *seams) {
  VECTOR_FREE(&seams->sets);
  VECTOR_FREE(&seams->in);
  VECTOR_FREE(&seams->out);
}
