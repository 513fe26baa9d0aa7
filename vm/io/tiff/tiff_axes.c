#include "io/tiff/tiff_axes.h"

#include "io/arrays/array_source.h"

#include <string.h>

enum { COLUMNS, ROWS, SAMPLES, PAGE_AXES, MOST_AXES = TIFF_MAX_AXES + PAGE_AXES };

// Whether `letters` have the stated letter of each axis longer than 1, in order. Any others then
// name axes of length 1, which a TIFF file need not store.
static bool letters_agree(int rank, const size_t *lengths, const int *stated, const char *letters) {
  for (int k = rank - 1; k >= 0 && letters != NULL; k--) {
    if (lengths[k] == 1) continue;
    letters = stated[k] <= TIME_AXIS ? strchr(letters, "cxyzt"[stated[k] - CHANNEL_AXIS]) : NULL;
    if (letters != NULL) letters++;
  }
  return letters != NULL;
}

static bool name_axes(TiffAxes *axes, const TiffPage *page, const char *letters) {
  int order[MOST_AXES]; // the stored axes
  int rank = 0;
  const bool interleaved = page->samples > 1 && !page->planar;
  if (interleaved) order[rank++] = SAMPLES;
  for (int k = 0; k < axes->rank; k++) {
    if (k != SAMPLES || (page->samples > 1 && !interleaved)) order[rank++] = k;
  }
  size_t lengths[MOST_AXES] = {0};
  int stated[MOST_AXES] = {0};
  int named[MOST_AXES];
  for (int k = 0; k < rank; k++) {
    lengths[k] = axes->lengths[order[k]];
    stated[k] = axes->stated[order[k]];
  }
  memcpy(axes->named, axes->stated, sizeof axes->named);
  if (!file_axes_name(rank, lengths, stated, letters, named))
    return letters_agree(rank, lengths, stated, letters);
  for (int k = 0; k < rank; k++) axes->named[order[k]] = named[k];
  return true;
}

static void find_places(TiffAxes *axes) {
  for (int axis = 2; axis < IMAGE_MAX_DIMENSION; axis++) axes->further[axis - 2] = (TiffAxis){1, 0};
  size_t channel = axes->channel;
  size_t stride = 1;
  axes->count = 1;
  for (int k = SAMPLES; k < axes->rank; stride *= axes->lengths[k++]) {
    const size_t length = axes->lengths[k];
    if (axes->upright && axes->named[k] == CHANNEL_AXIS) {
      axes->first += channel % length * stride;
      channel /= length;
      continue;
    }
    axes->count *= length;
    if (axes->upright && length > 1) axes->further[axes->named[k] - 2] = (TiffAxis){length, stride};
  }
  if (!axes->upright) axes->further[0] = (TiffAxis){axes->count, 1};
  axes->spreads_samples = !axes->upright || axes->named[SAMPLES] != CHANNEL_AXIS;
}

bool tiff_axes_choose(TiffAxes *axes, const TiffLayout *layout, const TiffPage *page, bool rgb,
                      const ReadOptions *options) {
  *axes = (TiffAxes){.rank = PAGE_AXES + layout->rank,
                     .lengths = {page->width, page->height, page->samples},
                     .stated = {0, 1, CHANNEL_AXIS},
                     .upright = true};
  memcpy(axes->lengths + PAGE_AXES, layout->lengths, sizeof layout->lengths);
  memcpy(axes->stated + PAGE_AXES, layout->stated, sizeof layout->stated);
  if (!name_axes(axes, page, options->axes[0] != '\0' ? options->axes : layout->letters))
    return false;
  size_t channels = 1;
  for (int k = 0; k < axes->rank; k++) {
    const int axis = axes->named[k];
    if (axes->lengths[k] == 1) continue;
    if (axis == CHANNEL_AXIS) channels *= axes->lengths[k];
    axes->renamed |= axis != axes->stated[k];
    axes->upright &= k < SAMPLES ? axis == k : axis == CHANNEL_AXIS || axis >= Z_AXIS;
  }
  const char *names = NULL;
  if (rgb && axes->named[SAMPLES] == CHANNEL_AXIS && channels == page->samples) {
    if (channels == 3) names = "red, green, blue";
    if (channels == 4) names = "red, green, blue, alpha";
  }
  if (!read_options_channel(options, channels, names, &axes->channel)) return false;
  find_places(axes);
  return true;
}

size_t tiff_axes_locate(const TiffAxes *axes, size_t index) {
  size_t place = axes->first;
  for (int k = 0; k < IMAGE_MAX_DIMENSION - 2; k++) {
    place += index % axes->further[k].length * axes->further[k].stride;
    index /= axes->further[k].length;
  }
  return place;
}

Image *tiff_axes_arrange(TiffAxes axes, Image *stack) {
  stack = image_loaded(stack);
  if (stack == NULL) return NULL;
  Array array = {.type = stack->type,
                 .big_endian = HOST_BIG_ENDIAN,
                 .geometry = stack->geometry,
                 .channel = axes.channel};
  // Each axis that is kept has one of the five letters.
  for (int k = 0; k < axes.rank; k++) {
    if (axes.lengths[k] == 1 && axes.named[k] == CHANNEL_AXIS) continue;
    array.named_axes[array.rank] = axes.named[k];
    array_add_axis(&array, axes.lengths[k], axes.stated[k]);
  }
  Image *image = array_arrange(&array, stack->data);
  image_free(stack);
  return image;
}
