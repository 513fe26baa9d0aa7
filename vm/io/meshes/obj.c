#include "io/meshes/obj.h"

#include "base/error.h"
#include "base/task.h"
#include "io/meshes/vertex_line.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

typedef struct Statement {
  Text *text;
  char *rest;
  bool continues; // the line ended with a backslash
} Statement;

static bool start_line(Statement *statement) {
  char *line = statement->rest = text_line(statement->text);
  if (line == NULL) return false;
  char *end = strchrnul(line, '#');
  while (end > line && (end[-1] == ' ' || end[-1] == '\t')) end--;
  statement->continues = end > line && end[-1] == '\\';
  end[statement->continues ? -1 : 0] = '\0';
  return true;
}

// Joins the lines of the next statement, which lie one after the other. NULL after the last.
static char *next_statement(Text *text, bool *whole) {
  Statement statement = {.text = text};
  if (!start_line(&statement)) return NULL;
  char *const first = statement.rest;
  while (statement.continues) {
    char *end = strchr(statement.rest, '\0');
    if (!start_line(&statement)) break;
    memset(end, ' ', (size_t)(statement.rest - end));
  }
  *whole = !statement.continues;
  return first;
}

// Each corner is v, v/vt, v//vn or v/vt/vn. A negative v counts back from the last vertex so far.
static bool read_face(char *line, size_t place, Polygons *polygons) {
  for (char *word = NULL; (word = text_word(&line)) != NULL;) {
    *strchrnul(word, '/') = '\0';
    int64_t index = 0;
    if (!text_integer(word, &index)) return false;
    const int64_t point = index < 0 ? (int64_t)polygons->points.count + index : index - 1;
    if (point < 0 || point >= UINT32_MAX) {
      return FAIL("there is no vertex %" PRId64 ": %zu come before this line, counted from 1",
                  index, polygons->points.count);
    }
    if (!VECTOR_PUSH(&polygons->corners, (uint32_t)point)) return false;
  }
  return polygons_close_face(polygons, place);
}

// `list` has a blank on both sides of each word.
static bool is_among(const char *word, const char *list) {
  char padded[16];
  return snprintf(padded, sizeof padded, " %s ", word) < (int)sizeof padded &&
         strstr(list, padded) != NULL;
}

static bool read_statement(char *line, size_t place, Polygons *polygons) {
  static const char ignored[] = " vt vn vp vc g o s mg l p usemtl mtllib usemap maplib bevel lod "
                                "c_interp d_interp shadow_obj trace_obj ctech stech ";
  static const char curved[] =
      " cstype deg bmat step curv curv2 surf parm trim hole scrv sp end con ";
  const char *keyword = text_word(&line);
  if (keyword == NULL) return true;
  if (strcmp(keyword, "v") == 0) return polygons_read_point(polygons, &line, 3);
  if (strcmp(keyword, "f") == 0 || strcmp(keyword, "fo") == 0) {
    return read_face(line, place, polygons);
  }
  if (is_among(keyword, curved)) {
    return FAIL("'%s' belongs to a free-form curve or surface: export polygons", keyword);
  }
  return is_among(keyword, ignored) || FAIL("unknown OBJ statement '%.40s'", keyword);
}

// A face may come before its vertices, so this waits for the end.
static bool check_corners(Text *text, const Polygons *polygons) {
  const Polygon *face = polygons->faces.items;
  for (size_t k = 0; k < polygons->corners.count; k++) {
    if (polygons->corners.items[k] < polygons->points.count) continue;
    while (face->end <= k) face++;
    text->line = face->place;
    return FAIL("there is no vertex %u: the file has %zu, counted from 1",
                polygons->corners.items[k] + 1, polygons->points.count);
  }
  return true;
}

bool obj_read(Text *text, Polygons *polygons) {
  for (;;) {
    const size_t place = text->line + 1;
    bool whole = true;
    char *line = next_statement(text, &whole);
    if (line == NULL) return check_corners(text, polygons);
    if (!whole) return FAIL("the file is cut off after a backslash");
    if (!read_statement(line, place, polygons) || !task_continues()) return false;
  }
}
