#include "io/images/tiff_description.h"

#include "base/error.h"
#include "io/arrays/geometry_text.h"
#include "io/images/tiff_ome.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char CHANNEL_AXES[] = "CSE"; // tifffile's channel, sample and wavelength

// libtiff rounds a resolution to a float, so this takes the shortest decimal that explains it.
static double pixel_size(TIFF *tiff, uint32_t tag) {
  float resolution = 0;
  if (!TIFFGetField(tiff, tag, &resolution) || resolution <= 0) return 0;
  for (int digits = 1; digits < 8; digits++) {
    char text[32];
    (void)snprintf(text, sizeof text, "%.*g", digits, 1 / (double)resolution);
    const double size = strtod(text, NULL);
    if ((float)(1 / size) == resolution) return size;
  }
  return 1 / (double)resolution;
}

// Dots per inch are left out: they are nearly always a printer's.
static void measure_by_tags(TiffLayout *layout, TIFF *tiff) {
  uint16_t unit = 0;
  if (!TIFFGetField(tiff, TIFFTAG_RESOLUTIONUNIT, &unit) || unit != RESUNIT_CENTIMETER) return;
  const double sizes[3] = {pixel_size(tiff, TIFFTAG_XRESOLUTION),
                           pixel_size(tiff, TIFFTAG_YRESOLUTION)};
  tiff_layout_measure(layout, sizes, (const char *const[]){"cm", "cm", "cm"});
}

static double number(const char *description, const char *key, double otherwise) {
  const char *value = text_value_of(description, key);
  return value != NULL ? strtod(value, NULL) : otherwise;
}

static void measure_imagej(TiffLayout *layout, const char *description, TIFF *tiff) {
  const char *units[3] = {text_value_of(description, "unit"), text_value_of(description, "yunit"),
                          text_value_of(description, "zunit")};
  const double sizes[3] = {pixel_size(tiff, TIFFTAG_XRESOLUTION),
                           pixel_size(tiff, TIFFTAG_YRESOLUTION),
                           fabs(number(description, "spacing", 1))};
  for (int axis = 1; axis < 3; axis++) units[axis] = units[axis] != NULL ? units[axis] : units[0];
  tiff_layout_measure(layout, sizes, units);
  Geometry *geometry = &layout->geometry;
  static const char *const origins[] = {"xorigin", "yorigin", "zorigin"}; // in pixels
  for (int axis = 0; axis < 3; axis++) {
    const double origin = -number(description, origins[axis], 0) * geometry->spacing[axis];
    if (isnormal(origin)) geometry->origin[axis] = origin;
  }
  const double interval = number(description, "finterval", 0);
  if (isnormal(interval) && interval > 0) geometry->spacing[3] = interval;
}

static bool lay_out_imagej(TiffLayout *layout, const char *description, const TiffPage *page,
                           size_t pages) {
  const double images = number(description, "images", (double)pages);
  const double frames = number(description, "frames", 1);
  double channels = number(description, "channels", 1);
  const double slices = number(description, "slices", images / channels / frames);
  // Some writers count the samples of a colour page as channels.
  if (channels == page->samples && slices * frames == (double)pages) channels = 1;
  return tiff_layout_add(layout, &layout->channel, channels) &&
         tiff_layout_add(layout, &layout->axes[0], slices) &&
         tiff_layout_add(layout, &layout->axes[1], frames) &&
         (layout->planes >= pages ||
          FAIL("its ImageJ description covers %zu of its %zu pages", layout->planes, pages));
}

// tifffile writes JSON such as {"shape": [5, 2, 64, 64], "axes": "ZCYX"}, slowest axis first.
// Returns the number of axes that run over pages, or 0 if there is no telling.
static int read_shape(const char *description, const TiffPage *page, double *shape, int most,
                      const char **names) {
  static const char shape_key[] = "\"shape\": [";
  static const char axes_key[] = "\"axes\": \"";
  const char *next = description[0] == '{' ? strstr(description, shape_key) : NULL;
  if (next == NULL) return 0;
  next += strlen(shape_key) - 1;
  int count = 0;
  while (count < most && (*next == '[' || *next == ',')) {
    char *end = NULL;
    shape[count++] = strtod(next + 1, &end);
    next = end;
  }
  *names = strstr(description, axes_key);
  if (*names != NULL) *names += strlen(axes_key);
  if (*names != NULL && strcspn(*names, "\"") != (size_t)count) *names = NULL;
  const double area = (double)page->width * page->height * page->samples;
  double within = 1;
  for (int taken = 0; count > 0 && (within < area || taken < 2); taken++) within *= shape[--count];
  if (within != area) *names = NULL;
  return within == area ? count : 0;
}

// tifffile makes a page of the last two axes, even where one of them is named as channels.
static bool has_channels_as_side(const double *shape, const char *names, const TiffPage *page) {
  for (size_t k = 0; page->samples == 1 && names[k] != '"' && names[k] != '\0'; k++) {
    if (strchr(CHANNEL_AXES, names[k]) != NULL && shape[k] > 1) return true;
  }
  return false;
}

static bool lay_out_shaped(TiffLayout *layout, const double *shape, int count, const char *names) {
  const char *time = names != NULL ? memchr(names, 'T', (size_t)count) : NULL;
  int next = 0;
  for (int k = count - 1; k >= 0; k--) {
    TiffAxis *axis = &layout->channel;
    if (names != NULL && &names[k] == time) {
      axis = &layout->axes[1];
    } else if (names == NULL || strchr(CHANNEL_AXES, names[k]) == NULL) {
      if (next == 1 && time != NULL) next++;
      if (next == TIFF_MAX_AXES) return FAIL("it has more than %d axes", IMAGE_MAX_DIMENSION);
      axis = &layout->axes[next++];
    }
    if (shape[k] == 1) continue;
    if (axis->length > 1) return FAIL("it has more than one axis of channels");
    if (!tiff_layout_add(layout, axis, shape[k])) return false;
  }
  return true;
}

bool tiff_read_description(TiffLayout *layout, const char *description, TIFF *tiff,
                           const TiffPage *page, size_t pages, size_t series) {
  *layout = (TiffLayout){.channel = {1, 0}, .planes = 1, .geometry = geometry_default()};
  for (int axis = 0; axis < TIFF_MAX_AXES; axis++) layout->axes[axis].length = 1;
  if (tiff_is_ome(description)) return tiff_layout_ome(layout, description, page, pages, series);
  if (text_value_of(description, "ImageJ") != NULL ||
      text_value_of(description, "SCIFIO") != NULL) {
    measure_imagej(layout, description, tiff);
    return lay_out_imagej(layout, description, page, pages);
  }
  measure_by_tags(layout, tiff);
  enum { MOST = 32 };
  double shape[MOST];
  const char *names = NULL;
  const int count = read_shape(description, page, shape, MOST, &names);
  if (names != NULL && has_channels_as_side(shape + count, names + count, page))
    return FAIL("its channels are stored as a side of its pages: save them as the first axis");
  if (count == 0) return tiff_layout_add(layout, &layout->axes[0], (double)pages);
  return lay_out_shaped(layout, shape, count, names) &&
         (layout->planes >= pages ||
          FAIL("it holds several arrays: the first covers %zu of its %zu pages", layout->planes,
               pages));
}
