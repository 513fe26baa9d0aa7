#include "io/tiff/tiff_ome.h"

#include "base/error.h"
#include "base/memory.h"

#include <expat.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_PLACINGS = 256 }; // how often the XML may assign a page to a plane, on average

typedef struct Ome {
  TiffLayout *layout;
  const TiffPage *page;
  size_t pages;
  size_t skipped; // series yet to pass over
  size_t placed;  // planes so far, with repeats
  bool begun, ended, failed;
  char own_uuid[64];
  // The TiffData element that is open.
  size_t first_plane, first_page, count;
  bool in_uuid;
  char uuid[64];
} Ome;

bool tiff_is_ome(const char *description) {
  return description[strspn(description, " \t\r\n\xef\xbb\xbf")] == '<' &&
         (strstr(description, "<OME") != NULL || strstr(description, ":OME ") != NULL);
}

static bool is_element(const char *name, const char *wanted) {
  const char *colon = strchr(name, ':');
  return strcmp(colon != NULL ? colon + 1 : name, wanted) == 0;
}

static const char *attribute(const char **attributes, const char *name, const char *otherwise) {
  for (; *attributes != NULL; attributes += 2) {
    if (strcmp(*attributes, name) == 0) return attributes[1];
  }
  return otherwise;
}

static double number(const char **attributes, const char *name, double otherwise) {
  const char *text = attribute(attributes, name, NULL);
  return text != NULL ? strtod(text, NULL) : otherwise;
}

static void measure(TiffLayout *layout, const char **attributes) {
  const double sizes[3] = {number(attributes, "PhysicalSizeX", 0),
                           number(attributes, "PhysicalSizeY", 0),
                           number(attributes, "PhysicalSizeZ", 0)};
  const char *const units[3] = {attribute(attributes, "PhysicalSizeXUnit", "um"),
                                attribute(attributes, "PhysicalSizeYUnit", "um"),
                                attribute(attributes, "PhysicalSizeZUnit", "um")};
  tiff_layout_measure(layout, sizes, units);
  tiff_layout_time(layout, number(attributes, "TimeIncrement", 0));
}

static bool begin_pixels(Ome *ome, const char **attributes) {
  TiffLayout *layout = ome->layout;
  measure(layout, attributes);
  ome->begun = true;
  const char *order = attribute(attributes, "DimensionOrder", "");
  if (strlen(order) != 5 || strncmp(order, "XY", 2) != 0 || strchr(order, 'Z') == NULL ||
      strchr(order, 'C') == NULL || strchr(order, 'T') == NULL)
    return FAIL("its OME-XML has the unknown DimensionOrder '%.20s'", order);
  if (number(attributes, "SizeX", 0) != ome->page->width ||
      number(attributes, "SizeY", 0) != ome->page->height)
    return FAIL("its OME-XML and its first page disagree on the size of a plane");
  for (const char *letter = order + 2; *letter != '\0'; letter++) {
    const char name[] = {'S', 'i', 'z', 'e', *letter, '\0'};
    double length = number(attributes, name, 1);
    if (*letter == 'C') length = ceil(length / ome->page->samples); // SizeC counts samples
    const int axis = *letter == 'C' ? CHANNEL_AXIS : Z_AXIS + (*letter == 'T');
    if (!tiff_layout_add(layout, axis, length)) return false;
  }
  return true;
}

static bool begin_data(Ome *ome, const char **attributes) {
  const TiffLayout *layout = ome->layout;
  const double page = number(attributes, "IFD", 0);
  const double all = attribute(attributes, "IFD", NULL) != NULL ? 1 : (double)ome->pages;
  const double count = number(attributes, "PlaneCount", number(attributes, "NumPlanes", all));
  const TiffAxis axes[3] = {tiff_layout_axis(layout, Z_AXIS), tiff_layout_axis(layout, TIME_AXIS),
                            tiff_layout_axis(layout, CHANNEL_AXIS)};
  static const char *const names[3] = {"FirstZ", "FirstT", "FirstC"};
  ome->first_plane = 0;
  for (int k = 0; k < 3; k++) {
    const double first = number(attributes, names[k], 0);
    if (!(first >= 0 && first < (double)axes[k].length))
      return FAIL("its OME-XML has a plane at %s = %g, outside the image", names[k], first);
    ome->first_plane += (size_t)first * axes[k].stride;
  }
  if (!(page >= 0 && page <= UINT32_MAX && count >= 0 && count <= UINT32_MAX))
    return FAIL("its OME-XML has an impossible IFD or PlaneCount");
  ome->first_page = (size_t)page;
  ome->count = (size_t)count;
  ome->uuid[0] = '\0';
  return true;
}

static bool end_data(Ome *ome) {
  TiffLayout *layout = ome->layout;
  if (ome->uuid[0] != '\0' && ome->own_uuid[0] != '\0' &&
      strstr(ome->uuid, ome->own_uuid) == NULL) {
    if (ome->pages > 1) return FAIL("its OME image is spread over several files: join them first");
    // One plane of a set of files is a slice, as in a folder.
    layout->rank = 0;
    layout->planes = 1;
    memory_free(layout->pages);
    layout->pages = NULL;
    ome->ended = true;
    return true;
  }
  if (layout->planes > ome->pages) return true; // refused later, without the memory for it
  if (layout->pages == NULL) {
    layout->pages = memory_new(layout->planes, sizeof *layout->pages);
    if (layout->pages == NULL) return false;
    memset(layout->pages, 0xff, layout->planes * sizeof *layout->pages);
  }
  const size_t count = at_most(ome->count, layout->planes - ome->first_plane);
  ome->placed += count;
  if (ome->placed / MOST_PLACINGS > layout->planes)
    return FAIL("its OME-XML places its planes over and over");
  for (size_t k = 0; k < count; k++) layout->pages[ome->first_plane + k] = ome->first_page + k;
  return true;
}

static void on_start(void *context, const char *name, const char **attributes) {
  Ome *ome = context;
  if (ome->failed || ome->ended) return;
  ome->in_uuid = is_element(name, "UUID");
  if (is_element(name, "OME"))
    (void)snprintf(ome->own_uuid, sizeof ome->own_uuid, "%s", attribute(attributes, "UUID", ""));
  if (!ome->begun && is_element(name, "Pixels") && ome->skipped-- == 0)
    ome->failed = !begin_pixels(ome, attributes);
  if (ome->begun && is_element(name, "TiffData")) ome->failed = !begin_data(ome, attributes);
}

static void on_end(void *context, const char *name) {
  Ome *ome = context;
  ome->in_uuid = false;
  if (ome->failed || ome->ended || !ome->begun) return;
  if (is_element(name, "TiffData")) ome->failed = !end_data(ome);
  if (is_element(name, "Pixels")) ome->ended = true;
}

static void on_text(void *context, const char *text, int length) {
  Ome *ome = context;
  size_t used = strlen(ome->uuid);
  for (int k = 0; ome->in_uuid && k < length && used + 1 < sizeof ome->uuid; k++) {
    if (text[k] > ' ') ome->uuid[used++] = text[k];
  }
  ome->uuid[used] = '\0';
}

// Leaves in `fault` what is wrong with the XML, or NULL. `end` and `text` may be NULL.
static bool parse(const char *xml, void *context, XML_StartElementHandler start,
                  XML_EndElementHandler end, XML_CharacterDataHandler text, const char **fault) {
  XML_Parser parser = XML_ParserCreate(NULL);
  if (parser == NULL) return FAIL(ERROR_OUT_OF_MEMORY);
  XML_SetUserData(parser, context);
  XML_SetElementHandler(parser, start, end);
  XML_SetCharacterDataHandler(parser, text);
  xml += strspn(xml, " \t\r\n");
  const bool parsed = XML_Parse(parser, xml, (int)strnlen(xml, INT32_MAX), 1) == XML_STATUS_OK;
  *fault = parsed ? NULL : XML_ErrorString(XML_GetErrorCode(parser));
  XML_ParserFree(parser);
  return true;
}

typedef struct SeriesSearch {
  OmeSeries *found;
  const char *name;
} SeriesSearch;

static void search_element(void *context, const char *name, const char **attributes) {
  const SeriesSearch *search = context;
  OmeSeries *found = search->found;
  if (is_element(name, "Image")) {
    const char *own = attribute(attributes, "Name", "");
    const size_t used = strlen(found->names);
    (void)snprintf(found->names + used, sizeof found->names - used, "%s%zu '%s'",
                   used > 0 ? ", " : "", found->count + 1, own);
    if (found->index == SIZE_MAX && strcmp(own, search->name) == 0) found->index = found->count;
  }
  found->count += is_element(name, "Pixels");
  if (found->count == 0 || found->count - 1 != found->index || !is_element(name, "TiffData"))
    return;
  const double page = number(attributes, "IFD", 0);
  if (page >= 0 && page <= UINT32_MAX) found->first_page = at_most((size_t)page, found->first_page);
}

bool tiff_find_ome_series(const char *xml, const ReadOptions *options, OmeSeries *found) {
  const char *fault = NULL;
  *found =
      (OmeSeries){.index = options->series_name[0] != '\0' ? SIZE_MAX : 0, .first_page = SIZE_MAX};
  if (options->series > 0) found->index = options->series - 1;
  return parse(xml, &(SeriesSearch){found, options->series_name}, search_element, NULL, NULL,
               &fault);
}

bool tiff_layout_ome(TiffLayout *layout, const char *xml, const TiffPage *page, size_t pages,
                     size_t series) {
  Ome ome = {.layout = layout, .page = page, .pages = pages, .skipped = series};
  const char *fault = NULL;
  if (!parse(xml, &ome, on_start, on_end, on_text, &fault)) return false;
  if (ome.failed || ome.ended) return !ome.failed;
  if (fault != NULL) return FAIL("its OME-XML is damaged (%s)", fault);
  return pages == 1 || FAIL("its OME-XML leaves the order of its pages to another file");
}
