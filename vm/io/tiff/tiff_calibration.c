#include "io/tiff/tiff_calibration.h"

#include "io/arrays/geometry_text.h"
#include "io/tiff/tiff_description.h"

#include <math.h>
#include <string.h>

// By ImageJ's numbers. Those below EXPONENTIAL are the polynomials of degrees 1 to 4.
enum {
  EXPONENTIAL = 4,
  POWER,
  LOGARITHM,
  RODBARD,
  GAMMA_VARIATE,
  SHIFTED_LOGARITHM,
  INVERSE_RODBARD,
  DECAY,
  GAUSSIAN,
  RECOVERY,
  NO_FUNCTION = 20,
  OPTICAL_DENSITY
};

static double evaluate(int function, const double coefficients[5], double x) {
  const double a = coefficients[0];
  const double b = coefficients[1];
  const double c = coefficients[2];
  const double d = coefficients[3];
  switch (function) {
  case EXPONENTIAL: return a * exp(b * x);
  case POWER: return a * pow(x, b);
  case LOGARITHM: return a * log(b * fmax(x, 0.5));
  case RODBARD: return d + (a - d) / (1 + pow(x / c, b));
  case GAMMA_VARIATE: return x <= a ? 0 : b * pow(x - a, c) * exp((a - x) / d);
  case SHIFTED_LOGARITHM: return a + b * log(x - c);
  case INVERSE_RODBARD: return x <= a || x >= d ? 0 : c * pow((x - a) / (d - x), 1 / b);
  case DECAY: return a * exp(-b * x) + c;
  case GAUSSIAN: return a + (b - a) * exp(-(x - c) * (x - c) / (2 * d * d));
  case RECOVERY: return a * (1 - exp(-b * x)) + c;
  case OPTICAL_DENSITY: return log10(255 / fmax(x, 0.5));
  default: break;
  }
  double sum = 0;
  for (int k = function + 1; k >= 0; k--) sum = sum * x + coefficients[k];
  return sum;
}

// The first of int16, int32 and float32 that holds all the values. Also finds whether any value
// differs from the stored one.
static PixelType choose_type(const Image *values, PixelType stored, bool *changes) {
  const double *value = values->data;
  const double least = (double)pixel_type_min(stored);
  double reach = 0; // at most the greatest value of a signed type that holds them all
  *changes = false;
  for (size_t k = 0; k < values->size; k++) {
    *changes |= value[k] != least + (double)k;
    reach = value[k] == floor(value[k]) ? fmax(reach, fmax(value[k], -1 - value[k])) : INFINITY;
  }
  if (reach <= INT16_MAX) return PIXEL_INT16;
  return reach <= INT32_MAX ? PIXEL_INT32 : PIXEL_FLOAT32;
}

bool tiff_calibration_read(const char *description, PixelType stored, Image **table) {
  static const char *const keys[5] = {"c0", "c1", "c2", "c3", "c4"};
  const double function = tiff_imagej_number(description, "cf", NO_FUNCTION);
  *table = NULL;
  if (!tiff_is_imagej(description) || function == NO_FUNCTION ||
      (stored != PIXEL_UINT8 && stored != PIXEL_UINT16 && stored != PIXEL_INT16))
    return true;
  // ImageJ too leaves the values alone in these cases.
  if (function == OPTICAL_DENSITY
          ? stored != PIXEL_UINT8
          : !(function >= 0 && function <= RECOVERY) || text_value_of(description, "c1") == NULL)
    return true;
  double coefficients[5];
  for (int k = 0; k < 5; k++) coefficients[k] = tiff_imagej_number(description, keys[k], 0);
  const char *clip = text_value_of(description, "zeroclip");
  const bool clips = clip != NULL && strncmp(clip, "true", 4) == 0;
  const size_t count = (size_t)1 << 8 * pixel_type_size(stored);
  Image *values = image_new(1, &count, PIXEL_FLOAT64);
  if (values == NULL) return false;
  double *value = values->data;
  for (size_t k = 0; k < count; k++) {
    value[k] = evaluate((int)function, coefficients, (double)k);
    if (clips && value[k] < 0) value[k] = 0;
  }
  bool changes = false;
  const PixelType type = choose_type(values, stored, &changes);
  if (changes) *table = image_new(1, &count, type);
  for (size_t k = 0; *table != NULL && k < count; k++)
    image_set(*table, k, pixel_type_holds(type, value[k]) ? value[k] : value[k] * INFINITY);
  image_free(values);
  return !changes || *table != NULL;
}

void tiff_calibrate(const Image *table, PixelType stored, void *pixels, size_t count) {
  const size_t size = pixel_type_size(table->type);
  const uint8_t *values = table->data;
  uint8_t *bytes = pixels;
  // From the end, since the values may become wider.
  for (size_t k = count; k-- > 0;) {
    uint16_t index = bytes[k];
    if (stored != PIXEL_UINT8) memcpy(&index, bytes + 2 * k, 2);
    if (stored == PIXEL_INT16) index ^= 0x8000;
    if (size == 2) {
      memcpy(bytes + 2 * k, values + 2 * (size_t)index, 2);
    } else {
      memcpy(bytes + 4 * k, values + 4 * (size_t)index, 4);
    }
  }
}
