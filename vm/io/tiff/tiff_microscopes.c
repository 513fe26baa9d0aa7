#include "io/tiff/tiff_microscopes.h"

#include "base/error.h"
#include "base/warning.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { UIC1_TAG = 33628, UIC2_TAG = 33629, FLUOVIEW_TAG = 34361, LSM_TAG = 34412 };

// All these headers are little-endian, in classic TIFF. Bytes beyond the end of the file are 0.
typedef struct Reader {
  const TiffFile *file;
  bool failed;
} Reader;

static void read_at(Reader *reader, uint64_t offset, void *bytes, size_t count) {
  size_t got = 0;
  memset(bytes, 0, count);
  reader->failed |= !file_read(reader->file->bytes, offset, bytes, count, &got);
}

static uint64_t whole_at(Reader *reader, uint64_t offset, size_t size) {
  uint8_t bytes[8];
  read_at(reader, offset, bytes, size);
  uint64_t value = 0;
  while (size-- > 0) value = value << 8 | bytes[size];
  return value;
}

static double count_at(Reader *reader, uint64_t offset) {
  return fmax((int32_t)whole_at(reader, offset, 4), 1);
}

static double double_at(Reader *reader, uint64_t offset) {
  const uint64_t bits = whole_at(reader, offset, 8);
  double value = 0;
  memcpy(&value, &bits, sizeof value);
  return value;
}

static double fraction_at(Reader *reader, uint64_t offset) {
  const int32_t below = (int32_t)whole_at(reader, offset + 4, 4);
  return below != 0 ? (double)(int32_t)whole_at(reader, offset, 4) / below : 0;
}

typedef struct Tag {
  uint64_t offset, count; // both 0 if the page lacks it
} Tag;

// libtiff is of no use here, since MetaMorph's tags hold more values than they count.
static Tag find_tag(Reader *reader, uint16_t number) {
  TIFF *tiff = reader->file->tiff;
  if (TIFFFindField(tiff, number, TIFF_ANY) == NULL || TIFFIsBigEndian(tiff) || TIFFIsBigTIFF(tiff))
    return (Tag){0};
  uint64_t entry = TIFFCurrentDirOffset(tiff) + 2;
  for (uint64_t left = whole_at(reader, entry - 2, 2); left > 0; left--, entry += 12) {
    if (whole_at(reader, entry, 2) == number)
      return (Tag){whole_at(reader, entry + 8, 4), whole_at(reader, entry + 4, 4)};
  }
  return (Tag){0};
}

// Drops the error that a change of unit leaves in the last digits.
static double micrometres(double metres) {
  char text[32];
  (void)snprintf(text, sizeof text, "%.15g", metres * 1e6);
  return strtod(text, NULL);
}

// The channels are the samples of a page. Each position and each tile of a mosaic is a series.
static bool lay_out_lsm(TiffLayout *layout, const TiffHeader *header, Reader *reader, Tag tag) {
  enum {
    BYTES = 4,
    SLICES = 16,
    FRAMES = 24,
    SIZES = 40,
    INTERVAL = 112,
    PLACES = 264,
    TILES = 268
  };
  const uint64_t start = tag.offset;
  if (header->file->size > UINT32_MAX)
    return FAIL("it is a Zeiss LSM file over 4 GB: convert it to OME-TIFF with Bio-Formats");
  const double slices = count_at(reader, start + SLICES);
  const double frames = count_at(reader, start + FRAMES);
  const double series = count_at(reader, start + BYTES) >= TILES + 4
                            ? count_at(reader, start + PLACES) * count_at(reader, start + TILES)
                            : 1;
  if (slices * frames * series != (double)header->pages) return true; // a scan along a line
  double sizes[3];
  for (size_t axis = 0; axis < 3; axis++)
    sizes[axis] = micrometres(double_at(reader, start + SIZES + 8 * axis));
  if (slices == 1) sizes[2] = 0;
  tiff_layout_measure(layout, sizes, (const char *const[]){"um", "um", "um"});
  tiff_layout_time(layout, double_at(reader, start + INTERVAL));
  layout->repeats = (size_t)series;
  return tiff_layout_add(layout, Z_AXIS, slices) && tiff_layout_add(layout, TIME_AXIS, frames);
}

// One page stands for all planes. `planes` has a record for each, which starts with its step in z.
static bool lay_out_stk(TiffLayout *layout, const TiffHeader *header, Reader *reader, Tag planes) {
  enum { CALIBRATED = 3, WIDTH, HEIGHT, UNIT, MOST_SETTINGS = 1024 };
  uint64_t settings[UNIT + 1] = {0}; // a number, or the offset of a value
  const Tag list = find_tag(reader, UIC1_TAG);
  for (size_t k = 0; k < at_most(list.count, MOST_SETTINGS); k++) {
    const uint64_t key = whole_at(reader, list.offset + 8 * k, 4);
    if (key <= UNIT) settings[key] = whole_at(reader, list.offset + 8 * k + 4, 4);
  }
  const double step = fabs(fraction_at(reader, planes.offset));
  if (settings[CALIBRATED] != 0 && settings[WIDTH] != 0 && settings[HEIGHT] != 0) {
    char unit[32] = "";
    if (settings[UNIT] != 0) {
      read_at(reader, settings[UNIT] + 4, unit,
              at_most(whole_at(reader, settings[UNIT], 4), sizeof unit - 1));
    }
    const double sizes[3] = {fraction_at(reader, settings[WIDTH]),
                             fraction_at(reader, settings[HEIGHT]), planes.count > 1 ? step : 0};
    tiff_layout_measure(layout, sizes, (const char *const[]){unit, unit, unit});
  }
  if (header->pages > 1) return true;
  return tiff_layout_add(layout, step > 0 ? Z_AXIS : TIME_AXIS, (double)planes.count);
}

static int fluoview_axis(const char *name) {
  if (strcasecmp(name, "z") == 0) return Z_AXIS;
  if (strcasecmp(name, "t") == 0 || strncasecmp(name, "time", 4) == 0) return TIME_AXIS;
  const bool channels = strncasecmp(name, "ch", 2) == 0 || strncasecmp(name, "wave", 4) == 0;
  return channels ? CHANNEL_AXIS : TIME_AXIS + 1;
}

// The header has a record for each axis, from x on.
static bool lay_out_fluoview(TiffLayout *layout, const TiffHeader *header, Reader *reader,
                             Tag tag) {
  enum { AXES = 10, FIRST = 284, RECORD = 100, LENGTH = 16, STEP = 28, UNIT = 36 };
  double planes = 1;
  for (size_t k = 2; k < AXES; k++)
    planes *= count_at(reader, tag.offset + FIRST + k * RECORD + LENGTH);
  if (planes != (double)header->pages) return true;
  double sizes[3] = {0};
  char units[3][32] = {""};
  int further = TIME_AXIS + 1;
  for (size_t k = 0; k < AXES; k++) {
    const uint64_t record = tag.offset + FIRST + k * RECORD;
    const double length = count_at(reader, record + LENGTH);
    if (k >= 2 && length == 1) continue;
    char name[LENGTH + 1] = "";
    read_at(reader, record, name, LENGTH);
    int axis = k < 2 ? (int)k : fluoview_axis(name);
    if (axis > TIME_AXIS || (axis >= Z_AXIS && tiff_layout_axis(layout, axis).length > 1))
      axis = further++;
    if (axis == TIME_AXIS) tiff_layout_time(layout, double_at(reader, record + STEP));
    if (axis >= 0 && axis <= Z_AXIS) {
      sizes[axis] = fabs(double_at(reader, record + STEP));
      read_at(reader, record + UNIT, units[axis], sizeof *units - 1);
    }
    if (k >= 2 && !tiff_layout_add(layout, axis, length)) return false;
  }
  tiff_layout_measure(layout, sizes, (const char *const[]){units[0], units[1], units[2]});
  return true;
}

// From text such as <prop id="spatial-calibration-x" type="float" value="0.32"/>.
static void metaseries_value(const char *description, const char *name, char value[32]) {
  static const char key[] = "value=\"";
  char id[64];
  (void)snprintf(id, sizeof id, "id=\"spatial-calibration-%s\"", name);
  const char *text = strstr(description, id);
  if (text != NULL) text = strstr(text, key);
  text = text != NULL ? text + strlen(key) : "";
  (void)snprintf(value, 32, "%.*s", (int)at_most(strcspn(text, "\""), 31), text);
}

static void measure_metaseries(TiffLayout *layout, const char *description) {
  static const char *const names[4] = {"state", "x", "y", "units"};
  char values[4][32];
  for (int k = 0; k < 4; k++) metaseries_value(description, names[k], values[k]);
  if (strcmp(values[0], "on") != 0) return;
  tiff_layout_measure(layout, (double[]){strtod(values[1], NULL), strtod(values[2], NULL), 0},
                      (const char *const[]){values[3], values[3], NULL});
}

// ScanImage lists the channels that it saved, as "channelSave = [1;2]", and interleaves them.
static void warn_of_scanimage(const TiffHeader *header) {
  const char *software = NULL;
  if (!TIFFGetField(header->file->tiff, TIFFTAG_SOFTWARE, &software) || software == NULL)
    software = "";
  static const char key[] = "hChannels.channelSave = [";
  if (header->quiet || (!strstr(software, key) && !strstr(header->description, key))) return;
  warning_add("ScanImage interleaves channels, frames and slices, but all pages are read as z: "
              "split the channels first, as with ImageJ's Deinterleave");
}

bool tiff_layout_microscope(TiffLayout *layout, const TiffHeader *header) {
  Reader reader = {.file = header->file};
  const Tag lsm = find_tag(&reader, LSM_TAG);
  const Tag stk = find_tag(&reader, UIC2_TAG);
  const Tag fluoview = find_tag(&reader, FLUOVIEW_TAG);
  if (lsm.count > 0) return lay_out_lsm(layout, header, &reader, lsm) && !reader.failed;
  if (stk.count > 0) return lay_out_stk(layout, header, &reader, stk) && !reader.failed;
  if (fluoview.count > 0)
    return lay_out_fluoview(layout, header, &reader, fluoview) && !reader.failed;
  measure_metaseries(layout, header->description);
  warn_of_scanimage(header);
  return !reader.failed;
}
