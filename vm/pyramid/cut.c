#include "pyramid/cut.h"

#include "base/task.h"
#include "regions/paint.h"
#include "regions/region.h"

// A region of any segmentation is known by its first piece.
typedef struct Cut {
  double lambda;
  double *energies; // by first piece: of the best partition of the region, in the last segmentation
  RegionId *owners; // by piece: its region in the best partition so far
} Cut;

// Goes on from `fine` to the next segmentation. For the first one, `fine` is NULL.
static bool add_segmentation(const Cut *cut, const Segmentation *fine, Segmentation *coarse) {
  for (RegionId part = 1; fine != NULL && part <= fine->object_count; part++) {
    const RegionId piece = fine->first_pieces[part];
    const RegionId first = coarse->first_pieces[coarse->owners[piece]];
    if (first != piece) cut->energies[first] += cut->energies[piece];
  }
  uint64_t *whole = bits_new(coarse->count + (size_t)1);
  bool ok = whole != NULL;
  for (RegionId region = 1; ok && region <= coarse->object_count; region++) {
    double area = 0;
    ok = region_area(coarse, region, &area) && task_continues();
    const double own = region_error(coarse, region) + cut->lambda * area / 2;
    double *best = &cut->energies[coarse->first_pieces[region]];
    if (fine != NULL && own > *best) continue;
    *best = own;
    bits_set(whole, region);
  }
  for (RegionId piece = 1; ok && piece <= coarse->partition->region_count; piece++) {
    const RegionId region = coarse->owners[piece];
    if (bits_get(whole, region)) cut->owners[piece] = coarse->first_pieces[region];
  }
  memory_free(whole);
  return ok;
}

// Pieces that belong to no region, as those of the background, keep the label 0.
static Image *paint_cut(const Cut *cut, const Segmentation *finest) {
  const size_t places = finest->count + (size_t)1;
  uint32_t count = 0;
  for (RegionId piece = 1; piece < places; piece++) {
    const RegionId first = cut->owners[piece];
    cut->owners[piece] = first == piece ? ++count : cut->owners[first];
  }
  Image *labels = image_new(1, &places, pixel_type_of_ids(count));
  if (labels == NULL) return NULL;
  for (RegionId piece = 1; piece < places; piece++) image_set(labels, piece, cut->owners[piece]);
  Image *image = paint_values(finest, labels);
  image_free(labels);
  return image;
}

Image *pyramid_cut(const Pyramid *pyramid, double lambda) {
  const Segmentation *finest = pyramid->levels.items[0]->segmentation;
  const size_t places = finest->count + (size_t)1;
  const Cut cut = {lambda, memory_zeroed(places, sizeof(double)),
                   memory_zeroed(places, sizeof(RegionId))};
  bool ok = cut.energies != NULL && cut.owners != NULL;
  const Segmentation *last = NULL;
  for (size_t level = 0; ok && level < pyramid->levels.count; level++) {
    Segmentation *segmentation = pyramid->levels.items[level]->segmentation;
    ok = segmentation == last || add_segmentation(&cut, last, segmentation);
    last = segmentation;
  }
  Image *image = ok ? paint_cut(&cut, finest) : NULL;
  memory_free(cut.energies);
  memory_free(cut.owners);
  return image;
}
