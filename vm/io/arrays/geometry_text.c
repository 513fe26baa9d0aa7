#include "io/arrays/geometry_text.h"

#include "image/vector3.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void append(GeometryText *lines, const char *key, const double *values, int count) {
  char *next = lines->text + strlen(lines->text);
  const char *end = lines->text + sizeof lines->text;
  next += snprintf(next, (size_t)(end - next), "%s=", key);
  for (int k = 0; k < count; k++)
    next += snprintf(next, (size_t)(end - next), "%.17g%c", values[k], k + 1 < count ? ' ' : '\n');
}

GeometryText geometry_text(const Image *image) {
  const Geometry *geometry = &image->geometry;
  double shape[IMAGE_MAX_DIMENSION];
  double direction[9];
  for (int axis = 0; axis < image->dimension; axis++) shape[axis] = (double)image->shape[axis];
  memcpy(direction, geometry->direction, sizeof direction);
  GeometryText lines;
  (void)snprintf(lines.text, sizeof lines.text, "brin_unit=%s\n", length_unit_name(geometry->unit));
  append(&lines, "brin_shape", shape, image->dimension);
  append(&lines, "brin_spacing", geometry->spacing, image->dimension);
  append(&lines, "brin_origin", geometry->origin, 3);
  append(&lines, "brin_direction", direction, 9);
  if (geometry->unknown_steps != 0)
    append(&lines, "brin_unknown_steps", (double[]){geometry->unknown_steps}, 1);
  if (geometry_is_oriented(geometry)) append(&lines, "brin_oriented", (double[]){1}, 1);
  return lines;
}

const char *text_value_of(const char *text, const char *key) {
  const size_t length = strlen(key);
  for (const char *line = text; line != NULL; line = strchr(line, '\n')) {
    if (*line == '\n') line++;
    if (strncmp(line, key, length) == 0 && line[length] == '=') return line + length + 1;
  }
  return NULL;
}

// Returns how many finite numbers it found.
static int read_numbers(const char *text, const char *key, double *values, int most) {
  const char *next = text_value_of(text, key);
  int count = 0;
  for (; next != NULL && count < most; count++) {
    char *end = NULL;
    values[count] = strtod(next, &end);
    if (end == next || !isfinite(values[count])) break;
    next = end;
  }
  return count;
}

static bool is_frame(const double d[9]) {
  for (int k = 0; k < 9; k += 3) {
    if (fabs(hypot(hypot(d[k], d[k + 1]), d[k + 2]) - 1) > 1e-3) return false;
  }
  return axes_span_space(d, d + 3, d + 6);
}

void geometry_text_apply(const char *text, Image *image) {
  Image described = *image;
  Geometry *geometry = &described.geometry;
  double shape[IMAGE_MAX_DIMENSION] = {0};
  double direction[9];
  described.dimension = read_numbers(text, "brin_shape", shape, IMAGE_MAX_DIMENSION);
  if (read_numbers(text, "brin_spacing", geometry->spacing, described.dimension) !=
          described.dimension ||
      read_numbers(text, "brin_origin", geometry->origin, 3) != 3 ||
      read_numbers(text, "brin_direction", direction, 9) != 9 || !is_frame(direction))
    return;
  for (int axis = 0; axis < IMAGE_MAX_DIMENSION; axis++) {
    const double length = axis < described.dimension ? shape[axis] : 1;
    if (length < 1 || length > (double)image->size || geometry->spacing[axis] <= 0) return;
    described.shape[axis] = (size_t)length;
  }
  memcpy(geometry->direction, direction, sizeof direction);
  const char *unit = text_value_of(text, "brin_unit");
  geometry->unit = unit != NULL ? length_unit_parse(unit) : UNIT_UNKNOWN;
  const char *unknown = text_value_of(text, "brin_unknown_steps");
  geometry->unknown_steps = unknown != NULL ? strtoul(unknown, NULL, 10) & 7 : 0;
  geometry->oriented = text_value_of(text, "brin_oriented") != NULL;
  if (shape_size(described.dimension, described.shape, &described.size) &&
      described.size == image->size &&
      memcmp(described.shape, image->shape, 3 * sizeof *described.shape) == 0)
    *image = described;
}
