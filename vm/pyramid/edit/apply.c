#include "pyramid/edit/apply.h"

#include "base/task.h"
#include "base/union_find.h"
#include "pyramid/edit/new_moments.h"
#include "regions/region.h"

static bool make_finest(const RegionEdit *edit, const Image *const *channels,
                        const NewPieces *pieces, EditedSegmentation *result) {
  Segmentation *before = edit->segmentations[0];
  if (pieces->partition == NULL) {
    result->segmentation = segmentation_retain(before);
    return true;
  }
  result->segmentation = segmentation_of_partition(pieces->partition);
  result->sources = pieces->sources;
  return result->segmentation != NULL && new_grey_moments(pieces, channels, result->segmentation);
}

// For each region of `fine`, the new segmentation k - 1, gives a key that is equal for those that
// share a region of segmentation k. A key is an old region, or after those a run of the edit.
static uint32_t *find_keys(const RegionEdit *edit, const NewPieces *pieces, size_t k,
                           const Segmentation *fine) {
  const Segmentation *before = edit->segmentations[k];
  uint32_t *keys = memory_new(fine->count + (size_t)1, sizeof *keys);
  uint32_t *firsts =
      k <= edit->highest ? region_edit_connect(edit, k) : sets_new(before->count + (size_t)1);
  if (keys == NULL || firsts == NULL) {
    memory_free(keys);
    memory_free(firsts);
    return NULL;
  }
  const RunRole *roles = edit->roles.items;
  const bool joins = edit->joins && k > edit->highest;
  for (size_t run = 0; joins && run < edit->runs.count; run++) {
    sets_unite(firsts, before->owners[edit->runs.items[0].region],
               before->owners[edit->runs.items[run].region]);
  }
  for (size_t region = 0; region <= fine->count; region++) {
    const RegionId piece = fine->first_pieces[region];
    keys[region] = before->owners[pieces->sources != NULL ? pieces->sources[piece] : piece];
  }
  for (size_t run = 0; run < edit->runs.count; run++) {
    keys[fine->owners[pieces->of_runs[run]]] =
        k <= edit->highest ? before->count + 1 + firsts[run] : before->owners[roles[run].like];
  }
  for (size_t region = 0; joins && region <= fine->count; region++)
    keys[region] = sets_find(firsts, keys[region]);
  memory_free(firsts);
  return keys;
}

static Segmentation *merge_by_keys(Segmentation *fine, uint32_t *keys, size_t key_count) {
  RegionId *firsts = keys != NULL ? memory_zeroed(key_count, sizeof *firsts) : NULL;
  for (RegionId region = 1; firsts != NULL && region <= fine->count; region++) {
    if (firsts[keys[region]] == 0) firsts[keys[region]] = region;
    keys[region] = firsts[keys[region]];
  }
  Segmentation *coarse = firsts != NULL ? segmentation_merge(fine, keys) : NULL;
  memory_free(firsts);
  memory_free(keys);
  return coarse;
}

static RegionId *find_sources(const RegionEdit *edit, size_t k, const EditedSegmentation *fine,
                              const Segmentation *coarse) {
  const Segmentation *before = edit->segmentations[k];
  const RegionId *old_pieces = edit->segmentations[k - 1]->first_pieces;
  RegionId *sources = memory_zeroed(coarse->count + (size_t)1, sizeof *sources);
  for (RegionId part = 1; sources != NULL && part <= fine->segmentation->count; part++) {
    const RegionId piece = fine->segmentation->first_pieces[part];
    const RegionId region = coarse->owners[piece];
    const RegionId old =
        before->owners[old_pieces[fine->sources != NULL ? fine->sources[part] : part]];
    const bool same =
        coarse->first_pieces[region] == piece
            ? region_moments(coarse, region).count == region_moments(before, old).count
            : sources[region] == old;
    sources[region] = same ? old : 0;
  }
  return sources;
}

static bool make_coarser(const RegionEdit *edit, const NewPieces *pieces, size_t k,
                         const EditedSegmentation *fine, EditedSegmentation *result) {
  Segmentation *before = edit->segmentations[k];
  Segmentation *coarse = result->segmentation =
      merge_by_keys(fine->segmentation, find_keys(edit, pieces, k, fine->segmentation),
                    before->count + edit->runs.count + 1);
  if (coarse == NULL) return false;
  const size_t bytes = (coarse->partition->region_count + (size_t)1) * sizeof(RegionId);
  if (fine->sources == NULL && memcmp(coarse->owners, before->owners, bytes) == 0) {
    segmentation_release(coarse);
    result->segmentation = segmentation_retain(before);
    return true;
  }
  if (before == edit->segmentations[k - 1] && coarse->count == fine->segmentation->count) {
    segmentation_release(coarse);
    result->segmentation = segmentation_retain(fine->segmentation);
  }
  result->sources = find_sources(edit, k, fine, result->segmentation);
  return result->sources != NULL;
}

bool region_edit_apply(const RegionEdit *edit, const Image *const *channels, Edited *edited) {
  bool ok = VECTOR_RESERVE(&edited->list, edit->count) && new_pieces_find(&edited->pieces, edit);
  for (size_t k = 0; ok && k < edit->count; k++) {
    EditedSegmentation *result = &edited->list.items[edited->list.count++];
    *result = (EditedSegmentation){0};
    ok = task_continues() && (k == 0 ? make_finest(edit, channels, &edited->pieces, result)
                                     : make_coarser(edit, &edited->pieces, k, result - 1, result));
  }
  return ok;
}

bool edited_attach(const Edited *edited, const AttachedImage *before, const char *name,
                   AttachedImage *attached) {
  attached->finest = segmentation_retain(edited->list.items[0].segmentation);
  attached->image = before->image;
  attached->of_pieces = new_image_moments(&edited->pieces, before->image, name, before->of_pieces);
  return attached->of_pieces != NULL;
}

void edited_free(Edited *edited) {
  new_pieces_free(&edited->pieces);
  for (size_t k = 0; k < edited->list.count; k++) {
    segmentation_release(edited->list.items[k].segmentation);
    if (k > 0) memory_free(edited->list.items[k].sources); // the first are those of `pieces`
  }
  VECTOR_FREE(&edited->list);
}
