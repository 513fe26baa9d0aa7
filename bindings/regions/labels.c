#include "bindings/regions/labels.h"

#include "bindings/core/arguments.h"
#include "bindings/image/image.h"
#include "bindings/regions/exports.h"

#include <math.h>

static PixelValue check_label(lua_State *L, int index, const char *what) {
  const PixelValue label = check_value(L, index, what);
  if (!isfinite(label) || label != floorl(label))
    raise_error(L, "%s must be a whole number, got %s", what, pixel_text(label).text);
  return label;
}

// check_label(value) gives a label that a script names, in the form of exact_label.
int native_check_label(lua_State *L) {
  return push_exact_label(L, check_label(L, 1, "the label"));
}

bool read_label_option(lua_State *L, int index, const char *name, PixelValue *label) {
  if (!push_option(L, index, name)) return false;
  const char *what = lua_pushfstring(L, "the label of the %s", name);
  *label = check_label(L, -2, what);
  lua_pop(L, 2);
  return true;
}

int push_label(lua_State *L, PixelValue label) {
  push_pixel(L, pixel_type_holds(PIXEL_INT64, label) ? PIXEL_INT64 : PIXEL_FLOAT64, label);
  return 1;
}

int push_exact_label(lua_State *L, PixelValue label) {
  if (label <= (PixelValue)LUA_MAXINTEGER || label > (PixelValue)UINT64_MAX)
    return push_label(L, label);
  lua_pushstring(L, pixel_text(label).text);
  return 1;
}
