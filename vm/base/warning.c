#include "base/warning.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

// The last few distinct sentences, the oldest first.
typedef struct Sentences {
  char list[MOST_WARNINGS][WARNING_CAPACITY];
  size_t count;
} Sentences;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static Sentences kept, printed;
static bool silent;

static void drop_oldest(Sentences *sentences) {
  memmove(sentences->list[0], sentences->list[1], --sentences->count * WARNING_CAPACITY);
}

// Returns whether the sentence is new.
static bool remember(Sentences *sentences, const char sentence[WARNING_CAPACITY]) {
  for (size_t k = 0; k < sentences->count; k++) {
    if (strcmp(sentences->list[k], sentence) == 0) return false;
  }
  if (sentences->count == MOST_WARNINGS) drop_oldest(sentences);
  memcpy(sentences->list[sentences->count++], sentence, WARNING_CAPACITY);
  return true;
}

void warning_add(const char *format, ...) {
  char sentence[WARNING_CAPACITY] = "";
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(sentence, sizeof sentence, format, arguments);
  va_end(arguments);
  // Text from a file must not steer the terminal.
  for (char *at = sentence; *at != '\0'; at++) {
    if ((unsigned char)*at < ' ' || *at == '\x7f') *at = ' ';
  }
  pthread_mutex_lock(&lock);
  remember(&kept, sentence);
  if (!silent && remember(&printed, sentence)) {
    const char *clear_line = isatty(STDERR_FILENO) ? "\r\033[K" : ""; // of a progress report
    (void)fprintf(stderr, "%sbrin: warning: %s\n", clear_line, sentence);
  }
  pthread_mutex_unlock(&lock);
}

void warning_set_printing(bool printing) {
  silent = !printing;
}

bool warning_take(char sentence[WARNING_CAPACITY]) {
  pthread_mutex_lock(&lock);
  const bool found = kept.count > 0;
  if (found) {
    memcpy(sentence, kept.list[0], WARNING_CAPACITY);
    drop_oldest(&kept);
  }
  pthread_mutex_unlock(&lock);
  return found;
}
