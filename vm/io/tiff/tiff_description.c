#include "io/tiff/tiff_description.h"

#include "base/error.h"
#include "base/warning.h"
#include "io/arrays/geometry_text.h"
#include "io/arrays/pixel_size.h"
#include "io/tiff/tiff_microscopes.h"
#include "io/tiff/tiff_ome.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_SHAPED_AXES = 32 };

static const char CHANNEL_AXES[] = "CSE"; // tifffile's channel, sample and wavelength

// The size of a pixel, where the resolution counts pixels per `length`; 0 if there is none. libtiff
// rounds a resolution to a float, so this takes the shortest decimal that explains it.
static double pixel_size(TIFF *tiff, uint32_t tag, double length) {
  float resolution = 0;
  if (!TIFFGetField(tiff, tag, &resolution) || resolution <= 0) return 0;
  for (int digits = 1; digits < 8; digits++) {
    char text[32];
    (void)snprintf(text, sizeof text, "%.*g", digits, length / (double)resolution);
    const double size = strtod(text, NULL);
    if ((float)(length / size) == resolution) return size;
  }
  return length / (double)resolution;
}

static uint16_t resolution_unit(TIFF *tiff) {
  uint16_t unit = 0;
  return TIFFGetField(tiff, TIFFTAG_RESOLUTIONUNIT, &unit) ? unit : RESUNIT_NONE;
}

static bool is_from_itk(TIFF *tiff) {
  const char *software = NULL;
  return TIFFGetField(tiff, TIFFTAG_SOFTWARE, &software) && software != NULL &&
         strcmp(software, "InsightToolkit") == 0;
}

static void measure_by_tags(TiffLayout *layout, const TiffHeader *header) {
  TIFF *tiff = header->file->tiff;
  const bool inches = resolution_unit(tiff) == RESUNIT_INCH;
  if (!inches && resolution_unit(tiff) != RESUNIT_CENTIMETER) return;
  const double length = inches ? 25.4 : 1;
  const double sizes[3] = {pixel_size(tiff, TIFFTAG_XRESOLUTION, length),
                           pixel_size(tiff, TIFFTAG_YRESOLUTION, length)};
  if (sizes[0] == 0) return;
  const double dpi = (inches ? 25.4 : 2.54) / sizes[0];
  // A user who gives the spacing does not mean it in the unit of a resolution that may be unmeant.
  if (inches && header->options->spacings > 0) return;
  if (sizes[0] == sizes[1] && dpi_is_default(dpi) && (inches || dpi > 26)) return;
  if (inches && sizes[0] == sizes[1] && !is_from_itk(tiff) && !dpi_is_measured(dpi, header->quiet))
    return;
  const char *unit = inches ? "mm" : "cm";
  tiff_layout_measure(layout, sizes, (const char *const[]){unit, unit, NULL});
}

bool tiff_is_imagej(const char *description) {
  return text_value_of(description, "ImageJ") != NULL ||
         text_value_of(description, "SCIFIO") != NULL;
}

double tiff_imagej_number(const char *description, const char *key, double otherwise) {
  const char *value = text_value_of(description, key);
  return value != NULL ? strtod(value, NULL) : otherwise;
}

// Whether the resolution is per centimetre, as its tag says, although the description has another
// `unit`. ImageJ believes the tag beside "um". Beside other spellings, the `size` tells.
static bool is_per_centimetre(const TiffHeader *header, const char *unit, double size) {
  const LengthUnit named = length_unit_parse(unit);
  if (resolution_unit(header->file->tiff) != RESUNIT_CENTIMETER || named == UNIT_UNKNOWN ||
      named == UNIT_CENTIMETRE)
    return false;
  const bool small = named == UNIT_MICROMETRE || named == UNIT_NANOMETRE;
  if (strncmp(unit, "um", 2) == 0 || (small && size < 1e-3)) return true;
  if (!header->quiet && header->options->spacings == 0) {
    warning_add("the resolution is per cm by its tag, but per %s by ImageJ's description, which is "
                "believed: check the spacing",
                length_unit_name(named));
  }
  return false;
}

static void measure_imagej(TiffLayout *layout, const TiffHeader *header) {
  const char *description = header->description;
  TIFF *tiff = header->file->tiff;
  Geometry *geometry = &layout->geometry;
  const char *units[3] = {text_value_of(description, "unit"), text_value_of(description, "yunit"),
                          text_value_of(description, "zunit")};
  // ImageJ leaves out a step of 1, whether or not anyone measured it. So that of a stack is kept as
  // the stand-in.
  const bool has_step = text_value_of(description, "spacing") != NULL;
  double sizes[3] = {pixel_size(tiff, TIFFTAG_XRESOLUTION, 1),
                     pixel_size(tiff, TIFFTAG_YRESOLUTION, 1),
                     fabs(tiff_imagej_number(description, "spacing", layout->planes > 1))};
  for (int axis = 1; axis < 3; axis++) units[axis] = units[axis] != NULL ? units[axis] : units[0];
  if (units[0] != NULL && is_per_centimetre(header, units[0], sizes[0])) {
    for (int axis = 0; axis < 2; axis++)
      sizes[axis] = unit_convert(sizes[axis], unit_nanometres("cm"), length_unit_parse(units[0]));
    units[1] = units[0];
  }
  const bool by_tag = units[0] == NULL && resolution_unit(tiff) != RESUNIT_NONE;
  if (by_tag && sizes[0] > 0 &&
      dpi_is_default((resolution_unit(tiff) == RESUNIT_INCH ? 1 : 2.54) / sizes[0]))
    sizes[0] = sizes[1] = 0;
  tiff_layout_measure(layout, sizes, units);
  if (by_tag && resolution_unit(tiff) == RESUNIT_CENTIMETER && sizes[0] > 0 && sizes[0] != 1 &&
      !has_step && header->options->spacings == 0)
    geometry->unit = UNIT_CENTIMETRE;
  if (!has_step && geometry_has_spacing(geometry, 3)) geometry->unknown_steps |= 1U << Z_AXIS;
  static const char *const origins[] = {"xorigin", "yorigin", "zorigin"}; // in pixels
  for (int axis = 0; axis < 3; axis++) {
    const double origin =
        -tiff_imagej_number(description, origins[axis], 0) * geometry->spacing[axis];
    if (isnormal(origin)) geometry->origin[axis] = origin;
  }
  tiff_layout_time(layout, tiff_imagej_number(description, "finterval", 0));
}

static bool lay_out_imagej(TiffLayout *layout, const TiffHeader *header) {
  const char *description = header->description;
  const size_t pages = header->pages;
  const double images = tiff_imagej_number(description, "images", (double)pages);
  const double frames = tiff_imagej_number(description, "frames", 1);
  double channels = tiff_imagej_number(description, "channels", 1);
  const double slices = tiff_imagej_number(description, "slices", images / channels / frames);
  // Some writers count the samples of a colour page as channels.
  if (channels == header->page->samples && slices * frames == (double)pages) channels = 1;
  const char *order = text_value_of(description, "order"); // the fastest first
  if (order == NULL || strspn(order, "czt") != 3 || order[0] == order[1] || order[0] == order[2] ||
      order[1] == order[2])
    order = "czt";
  for (int k = 0; k < 3; k++) {
    if ((order[k] == 'c' && !tiff_layout_add(layout, CHANNEL_AXIS, channels)) ||
        (order[k] == 'z' && !tiff_layout_add(layout, Z_AXIS, slices)) ||
        (order[k] == 't' && !tiff_layout_add(layout, TIME_AXIS, frames)))
      return false;
  }
  measure_imagej(layout, header);
  return layout->planes >= pages ||
         FAIL("its ImageJ description covers %zu of its %zu pages", layout->planes, pages);
}

// tifffile writes JSON such as {"shape": [5, 2, 64, 64], "axes": "ZCYX"}, slowest axis first.
// Returns the number of axes that run over pages, or -1 if there is no telling.
static int read_shape(const char *description, const TiffPage *page, double *shape, int most,
                      const char **names) {
  static const char shape_key[] = "\"shape\": [";
  static const char axes_key[] = "\"axes\": \"";
  const char *next = description[0] == '{' ? strstr(description, shape_key) : NULL;
  if (next == NULL) return -1;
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
  return within == area ? count : -1;
}

// tifffile makes a page of the last axes, whatever their names. If the names are not those of rows,
// columns and samples, they become the layout's letters.
static bool name_page_axes(TiffLayout *layout, const TiffHeader *header, const double *shape,
                           int count, const char *names) {
  char letters[MOST_SHAPED_AXES + 1] = "";
  size_t used = 0;
  bool page_has_channels = false;
  for (int k = 0; names[k] != '"' && names[k] != '\0'; k++) {
    const bool channels = strchr(CHANNEL_AXES, names[k]) != NULL;
    if (shape[k] <= 1) continue;
    letters[used++] = (char)(channels ? 'c' : tolower((unsigned char)names[k]));
    page_has_channels |= channels && k >= count;
  }
  const bool as_side = page_has_channels && header->page->samples == 1;
  const bool as_samples =
      !page_has_channels && header->page->samples > 1 && !header->options->has_channel;
  const bool turned = strchr(letters, 'x') && strchr(letters, 'y') && !strstr(letters, "yx");
  if (!(as_side || as_samples || turned) || file_axes_parse(letters, layout->letters)) return true;
  layout->letters[0] = '\0';
  return !as_side || header->options->axes[0] != '\0' ||
         FAIL("its channels are stored as a side of its pages: save them as the first axis; "
              "or " AXES_ADVICE);
}

static bool lay_out_shaped(TiffLayout *layout, const double *shape, int count, const char *names) {
  const char *time = names != NULL ? memchr(names, 'T', (size_t)count) : NULL;
  int next = Z_AXIS;
  for (int k = count - 1; k >= 0; k--) {
    int axis = CHANNEL_AXIS;
    if (names != NULL && &names[k] == time) {
      axis = TIME_AXIS;
    } else if (names == NULL || strchr(CHANNEL_AXES, names[k]) == NULL) {
      if (next == TIME_AXIS && time != NULL) next++;
      axis = next++;
    }
    if (!tiff_layout_add(layout, axis, shape[k])) return false;
  }
  return true;
}

bool tiff_read_description(TiffLayout *layout, const TiffHeader *header) {
  const char *description = header->description;
  *layout = (TiffLayout){.planes = 1, .repeats = 1, .geometry = geometry_default()};
  if (tiff_is_ome(description))
    return tiff_layout_ome(layout, description, header->page, header->pages, header->series);
  if (tiff_is_imagej(description)) return lay_out_imagej(layout, header);
  if (!tiff_layout_microscope(layout, header)) return false;
  if (!geometry_has_spacing(&layout->geometry, 3)) measure_by_tags(layout, header);
  if (layout->rank > 0) return true;
  double shape[MOST_SHAPED_AXES] = {0};
  const char *names = NULL;
  const int count = read_shape(description, header->page, shape, MOST_SHAPED_AXES, &names);
  if (names != NULL && !name_page_axes(layout, header, shape, count, names)) return false;
  // Planes that were appended one by one are a stack, unless one is asked for as a series.
  if (count < 0 || (count == 0 && header->pages > 1 && header->options->series == 0)) {
    layout->letters[0] = '\0';
    return tiff_layout_add(layout, Z_AXIS, (double)header->pages);
  }
  return lay_out_shaped(layout, shape, count, names);
}
