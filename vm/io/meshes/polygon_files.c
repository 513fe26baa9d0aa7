#include "io/meshes/polygon_files.h"

#include "base/error.h"
#include "base/task.h"
#include "io/files/path.h"
#include "io/meshes/obj.h"
#include "io/meshes/off.h"

bool is_polygon_path(const char *path) {
  return path_ends_with(path, ".off") || path_ends_with(path, ".obj");
}

static const char *skip_comments(const char *at) {
  for (at += strspn(at, " \t\n"); *at == '#'; at += strspn(at, " \t\n")) at = strchrnul(at, '\n');
  return at;
}

static Map *read_text(const char *path, Text *text, Polygons *polygons) {
  const char *start = skip_comments(text->content);
  const bool starts_as_obj = strncmp(start, "v ", 2) == 0 || strncmp(start, "mtllib ", 7) == 0 ||
                             strncmp(start, "o ", 2) == 0 || strncmp(start, "g ", 2) == 0;
  const bool off = off_recognizes(start) || (!starts_as_obj && path_ends_with(path, ".off"));
  if (!off && !starts_as_obj && !path_ends_with(path, ".obj")) {
    error_set("unknown mesh format; brin reads OFF (.off) and OBJ (.obj)");
    return NULL;
  }
  if (!(off ? off_read : obj_read)(text, polygons)) {
    if (text->line > 0 && task_continues()) error_set("line %zu: %s", text->line, error_message());
    return NULL;
  }
  if (polygons->faces.count == 0 && polygons->points.count > 0) {
    error_set("it has vertices, but no faces");
    return NULL;
  }
  return polygons_sew(polygons, "line", off ? 0 : 1);
}

Map *polygons_read(const char *path, Polygons *polygons) {
  Text text;
  Map *map = text_open(&text, path) ? read_text(path, &text, polygons) : NULL;
  text_close(&text);
  if (map == NULL && task_continues()) error_set("cannot read '%s': %s", path, error_message());
  return map;
}
