#include "io/meshes/off.h"

#include "base/error.h"
#include "base/task.h"
#include "io/meshes/vertex_line.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <strings.h>

typedef struct Header {
  int64_t dimension, vertices, faces;
  bool homogeneous;
} Header;

// Zero where there is none. Some writers put no blank after it.
static size_t keyword_length(const char *start) {
  const size_t prefix = strspn(start, "STCN4n");
  return strncasecmp(start + prefix, "OFF", 3) == 0 ? prefix + 3 : 0;
}

bool off_recognizes(const char *start) {
  return keyword_length(start) > 0;
}

// The next line that holds more than a comment, or NULL.
static char *next_record(Text *text) {
  for (char *line = NULL; (line = text_line(text)) != NULL;) {
    *strchrnul(line, '#') = '\0';
    char *rest = line;
    char *first = text_word(&rest);
    if (first == NULL) continue;
    memset(first + strlen(first), ' ', (size_t)(rest - first) - strlen(first));
    return first;
  }
  return NULL;
}

// The header may be spread over lines.
static bool read_count(Text *text, char **line, const char *what, int64_t *count) {
  const char *word = text_word(line);
  if (word == NULL && (*line = next_record(text)) != NULL) word = text_word(line);
  if (word == NULL) return FAIL("the file is cut off before the number of %s", what);
  if (strcasecmp(word, "BINARY") == 0) return FAIL("brin reads OFF as text, not BINARY");
  return (text_integer(word, count) && *count >= 0) ||
         FAIL("expected the number of %s, got '%.40s'", what, word);
}

static bool read_header(Text *text, Header *header) {
  char *line = next_record(text);
  if (line == NULL) return FAIL("the file is cut off before its header");
  const size_t keyword = keyword_length(line);
  const bool any_dimension = memchr(line, 'n', keyword) != NULL;
  *header = (Header){.dimension = 3, .homogeneous = memchr(line, '4', keyword) != NULL};
  line += keyword;
  if (any_dimension && !read_count(text, &line, "coordinates", &header->dimension)) return false;
  if (header->dimension < 1 || header->dimension > 3) {
    return FAIL("brin reads points of 1 to 3 coordinates, not %" PRId64, header->dimension);
  }
  if (!read_count(text, &line, "vertices", &header->vertices) ||
      !read_count(text, &line, "faces", &header->faces)) {
    return false;
  }
  text_word(&line); // the number of edges, which writers seldom fill in
  return text_word(&line) == NULL || FAIL("the header has more than three counts");
}

// Normals, colours and texture coordinates may follow the point.
static bool read_vertex(char *line, const Header *header, Polygons *polygons) {
  if (!polygons_read_point(polygons, &line, (int)header->dimension)) return false;
  if (!header->homogeneous) return true;
  const char *word = text_word(&line);
  double weight = 0;
  if (word == NULL) return FAIL("the vertex lacks its homogeneous coordinate");
  if (!text_number(word, &weight)) return false;
  double *point = polygons->points.items[polygons->points.count - 1].at;
  for (int axis = 0; axis < 3; axis++) {
    point[axis] /= weight;
    if (!isfinite(point[axis])) return FAIL("the vertex lies at infinity");
  }
  return true;
}

// A colour may follow the vertices.
static bool read_face(char *line, size_t place, Polygons *polygons) {
  int64_t count = 0;
  if (!text_integer(text_word(&line), &count)) {
    return FAIL("expected a face after %zu vertices, but %s", polygons->points.count,
                error_message());
  }
  for (int64_t k = 0; k < count; k++) {
    const char *word = text_word(&line);
    int64_t index = 0;
    if (word == NULL) {
      return FAIL("the face promises %" PRId64 " vertices, but has %" PRId64, count, k);
    }
    if (!text_integer(word, &index)) return false;
    if (index < 0 || (uint64_t)index >= polygons->points.count) {
      return FAIL("there is no vertex %" PRId64 ": the file has %zu, counted from 0", index,
                  polygons->points.count);
    }
    if (!VECTOR_PUSH(&polygons->corners, (uint32_t)index)) return false;
  }
  return polygons_close_face(polygons, place);
}

static bool fail_short(const char *what, int64_t promised, int64_t held) {
  return FAIL("the file is cut off: its header promises %" PRId64 " %s, but it holds %" PRId64,
              promised, what, held);
}

bool off_read(Text *text, Polygons *polygons) {
  Header header;
  if (!read_header(text, &header)) return false;
  for (int64_t k = 0; k < header.vertices; k++) {
    char *line = next_record(text);
    if (line == NULL) return fail_short("vertices", header.vertices, k);
    if (!read_vertex(line, &header, polygons) || !task_continues()) return false;
  }
  for (int64_t k = 0; k < header.faces; k++) {
    char *line = next_record(text);
    if (line == NULL) return fail_short("faces", header.faces, k);
    if (!read_face(line, text->line, polygons) || !task_continues()) return false;
  }
  return next_record(text) == NULL ||
         FAIL("the file goes on after the %" PRId64 " faces that its header promises",
              header.faces);
}
