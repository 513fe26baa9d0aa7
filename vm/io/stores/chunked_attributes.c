#include "io/stores/chunked_attributes.h"

#include "base/error.h"
#include "image/units.h"
#include "io/arrays/header_fields.h"

#include <math.h>
#include <string.h>

char axis_name(const char *word) {
  static const char *const spellings[] = {"x", "y", "z", "t|time", "c|channel|channels"};
  for (int k = 0; k < 5; k++) {
    if (matches_spelling(word, spellings[k])) return spellings[k][0];
  }
  return 0;
}

static bool fits_axes(const cJSON *list, const ChunkedArray *array) {
  return cJSON_IsArray(list) && cJSON_GetArraySize(list) == array->rank;
}

// ilastik and VIGRA keep JSON in a string, or as it is.
static void read_axistags(const cJSON *tags, ChunkedArray *array) {
  cJSON *parsed = cJSON_IsString(tags) ? cJSON_Parse(tags->valuestring) : NULL;
  const cJSON *list = json_field(parsed != NULL ? parsed : tags, "axes");
  for (int k = 0; fits_axes(list, array) && k < array->rank; k++) {
    const cJSON *tag = cJSON_GetArrayItem(list, k);
    const double resolution = cJSON_GetNumberValue(json_field(tag, "resolution"));
    array->axes[k].name = axis_name(json_text(json_field(tag, "key")));
    if (resolution > 0) array->axes[k].spacing = resolution;
  }
  cJSON_Delete(parsed);
}

void attributes_name_axes(const cJSON *attributes, ChunkedArray *array) {
  for (int k = 0; k < array->rank; k++) {
    if (array->axes[k].name != 0) return;
  }
  const cJSON *labels = json_field(attributes, "DIMENSION_LABELS");
  if (labels == NULL) labels = json_field(attributes, "_ARRAY_DIMENSIONS");
  for (int k = 0; fits_axes(labels, array) && k < array->rank; k++)
    array->axes[k].name = axis_name(json_text(cJSON_GetArrayItem(labels, k)));
  read_axistags(json_field(attributes, "axistags"), array);
}

// A number for each axis, or for the last of those in space. They go to `numbers` by axis.
static bool read_by_axis(const cJSON *list, const ChunkedArray *array, double *numbers) {
  double given[ARRAY_MAX_RANK];
  int count = json_numbers(list, array->rank, given);
  const bool all = count == array->rank;
  if (count <= 0) return false;
  for (int k = array->rank - 1; k >= 0 && count > 0; k--) {
    const char name = array->axes[k].name;
    if (all || (name != 'c' && name != 't')) numbers[k] = given[--count];
  }
  return true;
}

static void read_sizes(const cJSON *attributes, ChunkedArray *array) {
  double spacing[ARRAY_MAX_RANK] = {0};
  double origin[ARRAY_MAX_RANK] = {0};
  double sizes[3];
  const double nanometres = unit_nanometres(json_text(json_field(attributes, "unit")));
  const bool resolved = read_by_axis(json_field(attributes, "resolution"), array, spacing);
  const int count = json_numbers(json_field(attributes, "element_size_um"), 3, sizes);
  if (resolved && (nanometres > 0 || count <= 0)) {
    (void)read_by_axis(json_field(attributes, "offset"), array, origin);
    for (int k = 0; k < array->rank; k++) {
      array->axes[k].spacing = spacing[k];
      array->axes[k].origin = origin[k];
      array->axes[k].nanometres = nanometres;
    }
    return;
  }
  for (int axis = 0; axis < count; axis++) {
    if (array->order[axis] < 0) continue;
    array->axes[array->order[axis]].spacing = sizes[count - 1 - axis];
    array->axes[array->order[axis]].nanometres = unit_nanometres("um");
  }
}

static void read_direction(const cJSON *list, Geometry *geometry) {
  double numbers[9];
  if (json_numbers(list, 9, numbers) != 9) return;
  Geometry turned = *geometry;
  memcpy(turned.direction, numbers, sizeof numbers);
  if (geometry_complete(&turned, 3)) *geometry = turned;
}

void attributes_measure(const cJSON *attributes, ChunkedArray *array) {
  const StoredAxis *x = &array->axes[array->order[0]];
  if (x->spacing == 0 || x->nanometres == 0) read_sizes(attributes, array);
  Geometry *geometry = &array->layout.geometry;
  *geometry = geometry_default();
  geometry->unit = unit_near(x->nanometres);
  for (int axis = 0; axis < array->layout.dimension; axis++) {
    if (array->order[axis] < 0) continue;
    const StoredAxis *stored = &array->axes[array->order[axis]];
    const double own = axis < 3 ? stored->nanometres : 0;
    const double spacing = unit_convert(stored->spacing, own, geometry->unit);
    const double origin = unit_convert(stored->origin, own, geometry->unit);
    if (isnormal(spacing)) geometry->spacing[axis] = fabs(spacing);
    if (axis < 3 && isfinite(origin)) geometry->origin[axis] = origin;
    if (axis < 3 && spacing < 0) geometry->direction[axis][axis] = -1;
  }
  read_direction(json_field(attributes, "brin_direction"), geometry);
}

// Fiji wants z, y and x, even of a plane.
static bool describe_unit(cJSON *attributes, const Geometry *geometry) {
  const char *unit = length_unit_name(geometry->unit);
  double sizes[3];
  for (int axis = 0; axis < 3; axis++)
    sizes[2 - axis] = geometry->spacing[axis] * (unit_nanometres(unit) / unit_nanometres("um"));
  return cJSON_AddStringToObject(attributes, "unit", unit) != NULL &&
         json_add_numbers(attributes, "element_size_um", sizes, 3);
}

cJSON *attributes_describe(const ChunkedArray *plan, const char *key) {
  static const char *const names[] = {"w", "v", "u", "t", "z", "y", "x"};
  const Geometry *geometry = &plan->layout.geometry;
  double spacing[ARRAY_MAX_RANK];
  double origin[ARRAY_MAX_RANK];
  double direction[9];
  bool turned = false;
  for (int k = 0; k < plan->rank; k++) {
    spacing[k] = plan->axes[k].spacing;
    origin[k] = plan->axes[k].origin;
  }
  for (int k = 0; k < 9; k++) {
    direction[k] = geometry->direction[k / 3][k % 3];
    turned |= direction[k] != (k / 3 == k % 3);
  }
  cJSON *attributes = cJSON_CreateObject();
  if (attributes != NULL &&
      cJSON_AddItemToObjectCS(
          attributes, key,
          cJSON_CreateStringArray(names + IMAGE_MAX_DIMENSION - plan->rank, plan->rank)) &&
      json_add_numbers(attributes, "resolution", spacing, plan->rank) &&
      json_add_numbers(attributes, "offset", origin, plan->rank) &&
      (geometry->unit == UNIT_UNKNOWN || describe_unit(attributes, geometry)) &&
      (!turned || json_add_numbers(attributes, "brin_direction", direction, 9)))
    return attributes;
  cJSON_Delete(attributes);
  error_set(ERROR_OUT_OF_MEMORY);
  return NULL;
}
