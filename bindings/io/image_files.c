// Images from files: read into memory, or opened and left on disk. It also tells the commands which
// files hold meshes or contours instead.
#include "io/image_files.h"
#include "bindings/core/arguments.h"
#include "bindings/image/image.h"
#include "bindings/io/exports.h"
#include "io/contours/contour_files.h"
#include "io/files/file.h"
#include "io/meshes/polygon_files.h"

// The options of brin.open. brin.read has all but the first.
static const char *const open_options[] = {"slab",   "channel", "shape",   "type",
                                           "endian", "offset",  "spacing", NULL};

static ReadOptions check_named_options(lua_State *L, int index, const char *const *names) {
  static const char *const orders[] = {"little", "big", NULL};
  check_options(L, index, names);
  const int top = lua_gettop(L);
  ReadOptions options = {.has_channel = push_option(L, index, "channel")};
  if (options.has_channel)
    options.channel = (size_t)check_integer(L, -1, "channel", 0, LUA_MAXINTEGER);
  if (push_option(L, index, "shape")) options.dimension = check_shape(L, -1, options.shape);
  const bool typed = push_option(L, index, "type");
  if (typed) options.type = check_pixel_type(L, -1);
  const bool ordered = push_option(L, index, "endian");
  if (ordered) options.big_endian = check_choice(L, -1, "endian", orders) == 1;
  const bool skips = push_option(L, index, "offset");
  if (skips) options.offset = (uint64_t)check_integer(L, -1, "offset", 0, LUA_MAXINTEGER);
  if (options.dimension > 0 ? !typed : typed || ordered || skips) {
    raise_error(
        L,
        "raw data needs both a shape and a type, and other files take no type, endian or offset");
  }
  if (push_option(L, index, "spacing")) {
    const size_t count = lua_istable(L, -1) ? check_list(L, -1, "spacing") : 1;
    if (count < 1 || count > IMAGE_MAX_DIMENSION)
      raise_error(L, "spacing must have a number for each axis, got %zu", count);
    options.spacings = (int)count;
    check_spacing(L, options.spacings, options.spacing);
  }
  if (push_option(L, index, "slab"))
    options.slab = (size_t)check_integer(L, -1, "slab", 1, LUA_MAXINTEGER);
  lua_settop(L, top);
  return options;
}

ReadOptions check_read_options(lua_State *L, int index) {
  return check_named_options(L, index, open_options + 1);
}

ReadOptions check_open_options(lua_State *L, int index) {
  return check_named_options(L, index, open_options);
}

int brin_read(lua_State *L) {
  const char *path = check_string(L, 1, "the path");
  const ReadOptions options = check_read_options(L, 2);
  Image **slot = push_image(L);
  fill_image(L, slot, image_read(path, &options, NULL));
  return 1;
}

int brin_open(lua_State *L) {
  const char *path = check_string(L, 1, "the path");
  const ReadOptions options = check_open_options(L, 2);
  // An opened image is small, so the collector would be in no hurry to close its file.
  if (descriptors_are_scarce() && lua_gc(L, LUA_GCISRUNNING) == 1) lua_gc(L, LUA_GCCOLLECT);
  Image **slot = push_image(L);
  fill_image(L, slot, image_open(path, &options, NULL));
  return 1;
}

// is_mesh_file(path), by its name
int native_is_mesh_file(lua_State *L) {
  lua_pushboolean(L, is_polygon_path(check_string(L, 1, "the path")));
  return 1;
}

// is_contours_file(path)
int native_is_contours_file(lua_State *L) {
  lua_pushboolean(L, structures_recognized(check_string(L, 1, "the path")));
  return 1;
}

// open_image(path, options) gives the image, its format's name, and whether the file states an
// orientation
int native_open_image(lua_State *L) {
  const char *path = check_string(L, 1, "the path");
  const ReadOptions options = check_open_options(L, 2);
  const char *format = NULL;
  Image **slot = push_image(L);
  const NiftiForms *forms =
      &fill_image(L, slot, image_open(path, &options, &format))->geometry.nifti;
  lua_pushstring(L, format);
  lua_pushboolean(L, !forms->present || forms->sform_code > 0 || forms->qform_code > 0);
  return 3;
}
