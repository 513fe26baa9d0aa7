#include "regions/region_box.h"

#include "base/task.h"

Image *spans_box(const Partition *partition, const Spans *spans, PixelType type, int64_t *from) {
  const int n = partition->lattice.dimension;
  Extent extents[IMAGE_MAX_DIMENSION];
  size_t shape[IMAGE_MAX_DIMENSION];
  extents_of_spans(extents, &partition->lattice, spans);
  for (int axis = 0; axis < n; axis++) {
    from[axis] = extents[axis].low - 1;
    shape[axis] = (size_t)(extents[axis].high - extents[axis].low + 3);
  }
  Image *box = image_new(n, shape, type);
  if (box != NULL) box->geometry = partition->geometry;
  return box;
}

size_t box_index(const Image *box, const int64_t *from, const Lattice *lattice, Site site) {
  int64_t position[IMAGE_MAX_DIMENSION];
  lattice_position(lattice, site, position);
  size_t index = 0;
  for (int axis = box->dimension - 1; axis >= 0; axis--)
    index = index * box->shape[axis] + (size_t)(position[axis] - from[axis]);
  return index;
}

bool spans_visit(const Spans *spans, const Lattice *lattice, const Image *image, SpanVisit *visit,
                 void *context) {
  Image *held = NULL;
  Image recast;
  Slices slices = {.image = &recast};
  const Site layer = lattice_layer(lattice);
  size_t loaded = 0; // where the slices of the view end
  bool ok = image_with_dimension(image, lattice->dimension, &recast, &held);
  for (size_t k = 0; ok && k < spans->count; k++) {
    const Span span = spans->items[k];
    const size_t slice = span.first / layer - 1;
    if (slice >= loaded) {
      const size_t rest = spans->items[spans->count - 1].first / layer - slice;
      loaded = slice + (image_batch(&recast) < rest ? image_batch(&recast) : rest);
      ok = slices_load(&slices, slice, loaded - slice);
    }
    ok = ok && task_continues() &&
         visit(context, span, &slices.view,
               lattice_voxel(lattice, span.first) - image_first_voxel(&slices.view));
  }
  slices_free(&slices);
  image_free(held);
  return ok;
}

typedef struct Cutting {
  Image *box;
  const int64_t *from;
  const Lattice *lattice;
} Cutting;

static bool copy_span(void *context, Span span, const Image *view, size_t index) {
  const Cutting *cutting = context;
  const size_t size = pixel_type_size(cutting->box->type);
  char *voxels = (char *)cutting->box->data +
                 size * box_index(cutting->box, cutting->from, cutting->lattice, span.first);
  if (view == NULL) memset(voxels, 1, span.end - span.first);
  if (view != NULL)
    memcpy(voxels, (char *)view->data + size * index, size * (span.end - span.first));
  return true;
}

Image *region_box(Segmentation *segmentation, RegionId region, const Image *image, int64_t *from) {
  const Partition *partition = segmentation->partition;
  Spans runs = {0};
  Cutting cutting = {.from = from, .lattice = &partition->lattice};
  if (region_runs(segmentation, region, &runs))
    cutting.box = spans_box(partition, &runs, image != NULL ? image->type : PIXEL_UINT8, from);
  const bool ok = cutting.box != NULL && (image == NULL || spans_visit(&runs, cutting.lattice,
                                                                       image, copy_span, &cutting));
  for (size_t k = 0; ok && image == NULL && k < runs.count; k++)
    copy_span(&cutting, runs.items[k], NULL, 0);
  VECTOR_FREE(&runs);
  if (!ok) image_free(cutting.box);
  return ok ? cutting.box : NULL;
}

typedef struct Masking {
  const Lattice *lattice;
  IndexList *sites;
} Masking;

static bool list_mask(void *context, const Image *view) {
  const Masking *masking = context;
  const Lattice *lattice = masking->lattice;
  for (size_t index = 0; index < view->size; index++) {
    if (index % lattice->shape[0] == 0 && !task_continues()) return false;
    if (image_get(view, index) == 0) continue;
    size_t position[IMAGE_MAX_DIMENSION];
    size_t rest = image_first_voxel(view) + index;
    for (int axis = 0; axis < lattice->dimension; rest /= lattice->shape[axis++])
      position[axis] = rest % lattice->shape[axis];
    if (!VECTOR_PUSH(masking->sites, lattice_site(lattice, position))) return false;
  }
  return true;
}

bool mask_sites(const Image *mask, const Lattice *lattice, IndexList *sites) {
  return image_visit(mask, "reading the mask", list_mask, &(Masking){lattice, sites});
}
