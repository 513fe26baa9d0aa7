#include "io/arrays/geometry_note.h"

#include "image/vector3.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void append(GeometryNote *note, const char *key, const double *values, int count) {
  char *next = note->text + strlen(note->text);
  const char *end = note->text + sizeof note->text;
  next += snprintf(next, (size_t)(end - next), "%s=", key);
  for (int k = 0; k < count; k++)
    next += snprintf(next, (size_t)(end - next), "%.17g%c", values[k], k + 1 < count ? ' ' : '\n');
}

GeometryNote geometry_note(const Image *image) {
  const Geometry *geometry = &image->geometry;
  double shape[IMAGE_MAX_DIMENSION];
  double direction[9];
  for (int axis = 0; axis < image->dimension; axis++) shape[axis] = (double)image->shape[axis];
  memcpy(direction, geometry->direction, sizeof direction);
  GeometryNote note;
  (void)snprintf(note.text, sizeof note.text, "brin_unit=%s\n", length_unit_name(geometry->unit));
  append(&note, "brin_shape", shape, image->dimension);
  append(&note, "brin_spacing", geometry->spacing, image->dimension);
  append(&note, "brin_origin", geometry->origin, 3);
  append(&note, "brin_direction", direction, 9);
  return note;
}

const char *note_value(const char *text, const char *key) {
  const size_t length = strlen(key);
  for (const char *line = text; line != NULL; line = strchr(line, '\n')) {
    if (*line == '\n') line++;
    if (strncmp(line, key, length) == 0 && line[length] == '=') return line + length + 1;
  }
  return NULL;
}

// Returns how many finite numbers it found.
static int read_numbers(const char *text, const char *key, double *values, int most) {
  const char *next = note_value(text, key);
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

static LengthUnit read_unit(const char *text) {
  const char *value = note_value(text, "brin_unit");
  for (LengthUnit unit = UNIT_METRE; value != NULL && unit <= UNIT_MICROMETRE; unit++) {
    const char *name = length_unit_name(unit);
    if (strcspn(value, "\n") == strlen(name) && strncmp(value, name, strlen(name)) == 0)
      return unit;
  }
  return UNIT_UNKNOWN;
}

void geometry_note_apply(const char *text, Image *image) {
  Image noted = *image;
  Geometry *geometry = &noted.geometry;
  double shape[IMAGE_MAX_DIMENSION] = {0};
  double direction[9];
  noted.dimension = read_numbers(text, "brin_shape", shape, IMAGE_MAX_DIMENSION);
  if (read_numbers(text, "brin_spacing", geometry->spacing, noted.dimension) != noted.dimension ||
      read_numbers(text, "brin_origin", geometry->origin, 3) != 3 ||
      read_numbers(text, "brin_direction", direction, 9) != 9 || !is_frame(direction))
    return;
  for (int axis = 0; axis < IMAGE_MAX_DIMENSION; axis++) {
    const double length = axis < noted.dimension ? shape[axis] : 1;
    if (length < 1 || length > (double)image->size || geometry->spacing[axis] <= 0) return;
    noted.shape[axis] = (size_t)length;
  }
  memcpy(geometry->direction, direction, sizeof direction);
  geometry->unit = read_unit(text);
  if (shape_size(noted.dimension, noted.shape, &noted.size) && noted.size == image->size &&
      memcmp(noted.shape, image->shape, 3 * sizeof *noted.shape) == 0)
    *image = noted;
}
