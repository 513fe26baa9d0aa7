#include "io/files/text.h"

#include "base/error.h"
#include "base/vector.h"
#include "io/files/file.h"
#include "io/files/gzip.h"

#include <errno.h>
#include <iconv.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef VECTOR(char) Bytes;

// The encoding of a file of wide characters, or NULL. Without a mark, the first must be ASCII.
static const char *wide_encoding(const Bytes *bytes) {
  const uint8_t *head = (const uint8_t *)bytes->items;
  if (bytes->count < 2) return NULL;
  const bool little = (head[0] == 0xff && head[1] == 0xfe) || (head[0] != 0 && head[1] == 0);
  const bool big = (head[0] == 0xfe && head[1] == 0xff) || (head[0] == 0 && head[1] != 0);
  if (bytes->count >= 4 && little && head[2] == 0 && head[3] == 0) return "UTF-32LE";
  if (bytes->count >= 4 && head[0] == 0 && head[1] == 0 && head[3] != 0) return "UTF-32BE";
  if (little) return "UTF-16LE";
  return big ? "UTF-16BE" : NULL;
}

static bool fail_binary(void) {
  return FAIL("it is not a text file");
}

// Leaves room for one more byte. Stops at the first block that cannot be text.
static bool read_bytes(File *file, Bytes *bytes) {
  enum { BLOCK = 1 << 16 };
  static const char zeros[8];
  if (gzip_starts(file->mark)) return FAIL("it is compressed with gzip: unpack it first");
  for (size_t got = BLOCK; got == BLOCK;) {
    if (!VECTOR_RESERVE(bytes, BLOCK + 1)) return false;
    char *block = bytes->items + bytes->count;
    if (!file_read(file, bytes->count, block, BLOCK, &got)) return false;
    bytes->count += got;
    const size_t run = wide_encoding(bytes) != NULL ? sizeof zeros : 1;
    if (memmem(block, got, zeros, run) != NULL) return fail_binary();
    if (!file_check_loadable(file_is_pipe(file) ? bytes->count : file->size)) return false;
  }
  return bytes->count > 0 || FAIL("the file is empty");
}

static bool convert(Bytes *bytes, const char *encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if ((intptr_t)converter == -1) return FAIL("this system cannot convert %s", encoding);
  const size_t capacity = bytes->count / 2 * 3 + 1;
  Bytes narrow = {memory_new(capacity, 1), 0, capacity};
  bool ok = narrow.items != NULL;
  if (ok) {
    char *from = bytes->items;
    char *to = narrow.items;
    size_t left = bytes->count;
    size_t room = narrow.capacity - 1;
    ok = iconv(converter, &from, &left, &to, &room) != (size_t)-1 ||
         (errno == EINVAL ? FAIL("the file is cut off inside a %s character", encoding)
                          : FAIL("byte %zu is not valid %s", bytes->count - left + 1, encoding));
    narrow.count = (size_t)(to - narrow.items);
  }
  iconv_close(converter);
  VECTOR_FREE(bytes);
  *bytes = narrow;
  return ok && (memchr(narrow.items, 0, narrow.count) == NULL || fail_binary());
}

// Also drops byte-order marks, which joined files have in the middle, and DOS's closing Ctrl-Z.
static void unify_line_ends(Bytes *bytes) {
  if (bytes->count > 0 && bytes->items[bytes->count - 1] == '\x1a') bytes->count--;
  bytes->items[bytes->count] = '\0';
  char *to = bytes->items;
  for (const char *from = bytes->items; *from != '\0'; from++) {
    if (*from == '\xef' && strncmp(from, "\xef\xbb\xbf", 3) == 0) {
      from += 2;
    } else if (*from == '\r') {
      // CR CR LF is one line end, converted twice.
      if (from[1] == '\r' && from[2] == '\n') from++;
      if (from[1] == '\n') from++;
      *to++ = '\n';
    } else {
      *to++ = *from;
    }
  }
  *to = '\0';
}

bool text_open(Text *text, const char *path) {
  *text = (Text){0};
  File *file = file_open(path);
  if (file == NULL) return false;
  Bytes bytes = {0};
  bool ok = read_bytes(file, &bytes);
  file_close(file);
  const char *encoding = ok ? wide_encoding(&bytes) : NULL;
  if (encoding != NULL) ok = convert(&bytes, encoding);
  if (!ok) {
    VECTOR_FREE(&bytes);
    return false;
  }
  unify_line_ends(&bytes);
  text->content = text->rest = bytes.items;
  return true;
}

void text_close(Text *text) {
  memory_free(text->content);
  *text = (Text){0};
}

char *text_line(Text *text) {
  char *line = text->rest;
  if (line == NULL || *line == '\0') return NULL;
  text->rest = strchrnul(line, '\n');
  if (*text->rest != '\0') *text->rest++ = '\0';
  text->line++;
  return line;
}

static size_t blank_length(const char *at) {
  if (*at == ' ' || (*at >= '\t' && *at <= '\r')) return 1;
  return at[0] == '\xc2' && at[1] == '\xa0' ? 2 : 0;
}

char *text_word(char **line) {
  char *word = *line;
  while (blank_length(word) > 0) word += blank_length(word);
  char *end = word;
  while (*end != '\0' && blank_length(end) == 0) end++;
  *line = end + blank_length(end);
  *end = '\0';
  return end == word ? NULL : word;
}

bool text_number(const char *word, double *number) {
  char *end = NULL;
  *number = strtod(word, &end);
  if (end != word && *end == '\0' && isfinite(*number)) return true;
  return FAIL("'%.40s' is not a finite number%s", word,
              *end == ',' ? ": write a decimal point, and no comma" : "");
}

bool text_integer(const char *word, int64_t *integer) {
  char *end = NULL;
  errno = 0;
  *integer = strtoll(word, &end, 10);
  if (end == word || *end != '\0') return FAIL("'%.40s' is not a whole number", word);
  return errno == 0 || FAIL("%.40s is too large", word);
}
