#include "pyramid/deferred.h"

#include "base/error.h"
#include "partition/patch.h"
#include "pyramid/level_changes.h"

#include <stdatomic.h>

typedef struct DeferredLevel {
  ImageMap level;
  bool one_level;
  IndexList kernel[2]; // for a user's kernel: the origin of a dart of each vertex, and of each edge
  ImageMap *result;
} DeferredLevel;

static void release(Map *map) {
  DeferredLevel *self = (DeferredLevel *)map;
  VECTOR_FREE(&self->kernel[0]);
  VECTOR_FREE(&self->kernel[1]);
  image_map_release(self->result);
  image_map_clear(&self->level);
}

static bool note_kernel(DeferredLevel *self, const ImageMap *model) {
  if (model->map.dimension > 3) {
    return FAIL(
        "level %d was made by a kernel, which an edit cannot repeat in %d dimensions: pop it",
        model->level, model->map.dimension);
  }
  bool ok = true;
  for (int i = 0; ok && i < model->map.dimension - 1; i++) {
    IndexList *darts = &self->kernel[i];
    ok = model->map.is_deferred
             ? index_list_append(darts, &((const DeferredLevel *)model)->kernel[i])
             : level_dropped_cells(model, i, darts);
    for (size_t k = 0; ok && !model->map.is_deferred && k < darts->count; k++)
      darts->items[k] = image_map_origin(model->below, darts->items[k]);
  }
  return ok;
}

static bool add_deferred(Pyramid *pyramid, const ImageMap *model, Segmentation *segmentation) {
  static const ImageMapOps ops = {.map = {.release = release, .of_image = true}};
  static atomic_uint_fast64_t made;
  ImageMap *below = pyramid->levels.count > 0 ? pyramid_top(pyramid) : NULL;
  ImageMap *level = image_map_new(&ops, sizeof(DeferredLevel), segmentation, below);
  if (level == NULL) return false;
  pyramid->levels.items[pyramid->levels.count++] = level;
  if (below != NULL) below->above = level;
  level->map.is_deferred = true;
  level->serial = ++made;
  const bool newly_merges = below != NULL && segmentation != below->segmentation &&
                            model->segmentation == model->below->segmentation;
  level->step = newly_merges ? STEP_MERGE : model->step;
  level->simplified = model->simplified;
  level->stage = model->stage;
  level->ends_stage = model->ends_stage;
  ((DeferredLevel *)level)->one_level = pyramid->one_level;
  segmentation->measures_locally =
      level->map.dimension <= 3 && segmentation->partition->cache == NULL;
  return level->step != STEP_KERNEL || note_kernel((DeferredLevel *)level, model);
}

bool pyramid_defer(Pyramid *pyramid, const Pyramid *model, size_t count,
                   Segmentation *const *replacements) {
  pyramid->one_level = model->one_level;
  bool ok = VECTOR_RESERVE(&pyramid->levels, count);
  for (size_t number = 0, k = 0; ok && number < count; number++) {
    const ImageMap *level = model->levels.items[number];
    k += number > 0 && level_has_own_regions(level);
    ok = add_deferred(pyramid, level, replacements != NULL ? replacements[k] : level->segmentation);
  }
  return ok;
}

ImageMap *deferred_result(const ImageMap *deferred) {
  return ((const DeferredLevel *)deferred)->result;
}

static bool take_step(Pyramid *pyramid, const ImageMap *level) {
  switch (level->step) {
  case STEP_MERGE: return pyramid_push_segmentation(pyramid, level->segmentation);
  case STEP_KERNEL:
    return pyramid_push_needless(pyramid, level->segmentation,
                                 ((const DeferredLevel *)level)->kernel);
  case STEP_SIMPLIFY: return pyramid_push_simplified(pyramid, level->simplified);
  default: return level->level > 0 || pyramid_start(pyramid, level->segmentation);
  }
}

ImageMap *deferred_build(ImageMap *deferred) {
  if (deferred_result(deferred) != NULL) return deferred_result(deferred);
  ImageMap *first = deferred;
  while (first->below != NULL) first = first->below;
  Pyramid built = {.one_level = ((DeferredLevel *)first)->one_level};
  bool ok = partition_settle(first->segmentation->partition) &&
            segmentation_own_moments(first->segmentation);
  for (const ImageMap *level = first; ok && level != NULL; level = level->above)
    ok = take_step(&built, level);
  if (!ok || built.levels.items == NULL) {
    pyramid_free(&built);
    return NULL;
  }
  size_t count = 0;
  for (ImageMap *level = first; level != NULL; level = level->above) {
    ((DeferredLevel *)level)->result = built.levels.items[count];
    built.levels.items[count++]->serial = level->serial;
  }
  // The collector may have freed the pyramid, and with it the upper levels of the first
  // segmentation.
  pyramid_truncate(&built, count);
  VECTOR_FREE(&built.levels);
  return deferred_result(deferred);
}

bool pyramid_build(Pyramid *pyramid) {
  if (pyramid->levels.count == 0 || !pyramid_top(pyramid)->map.is_deferred) return true;
  if (deferred_build(pyramid_top(pyramid)) == NULL) return false;
  for (size_t k = pyramid->levels.count; k-- > 0;) {
    ImageMap *deferred = pyramid->levels.items[k];
    pyramid->levels.items[k] = (ImageMap *)map_retain(&deferred_result(deferred)->map);
    image_map_release(deferred);
  }
  return true;
}
