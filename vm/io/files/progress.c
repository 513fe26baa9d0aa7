#include "io/files/progress.h"

#include "base/task.h"

#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { LONGEST_LINE = 200, BAR = 20, SECONDS_TO_ESTIMATE = 1, SECONDS_BETWEEN_LOGS = 10 };

static struct {
  bool shown, on_terminal;
  char step[LONGEST_LINE];
  double drawn_at;
  int drawn_length;
} line;

// The current stage: the time of its first report, and the fractions done at its first and latest.
static struct {
  char stage[LONGEST_LINE];
  double start, first, last;
} pace;

// The seconds that the stage will yet take; negative until that can be told.
static double estimate(const char *stage, double fraction, double now) {
  if (fraction < pace.last || pace.last < 0 ||
      strncmp(stage, pace.stage, sizeof pace.stage - 1) != 0) {
    (void)snprintf(pace.stage, sizeof pace.stage, "%s", stage);
    pace.start = now;
    pace.first = fraction;
  }
  pace.last = fraction;
  if (now - pace.start < SECONDS_TO_ESTIMATE || fraction <= pace.first) return -1;
  return (now - pace.start) * (1 - fraction) / (fraction - pace.first);
}

typedef struct TimeLeft {
  char text[40];
} TimeLeft;

static TimeLeft time_left(double seconds) {
  TimeLeft left = {""};
  if (seconds < 0) return left;
  const long whole = lround(ceil(fmin(seconds, 1e9)));
  const long minutes = (whole + 30) / 60;
  if (whole < 100) {
    (void)snprintf(left.text, sizeof left.text, ", %ld s left", whole);
  } else if (minutes < 100) {
    (void)snprintf(left.text, sizeof left.text, ", %ld min left", minutes);
  } else {
    (void)snprintf(left.text, sizeof left.text, ", %.1f h left", (double)minutes / 60);
  }
  return left;
}

// A line that reaches the last column wraps, and can no longer be drawn over.
static int usable_columns(void) {
  struct winsize size;
  const bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
  const int columns = known ? size.ws_col : 80;
  return columns < LONGEST_LINE ? columns - 1 : LONGEST_LINE - 1;
}

// Cuts between characters, and hides those that would move the cursor. Gives the new length.
static int fit(char *text, int columns) {
  int length = (int)strnlen(text, (size_t)columns);
  while (length > 0 && ((unsigned char)text[length] & 0xc0) == 0x80) length--;
  text[length] = '\0';
  for (int k = 0; k < length; k++) {
    if ((unsigned char)text[k] < ' ') text[k] = '?';
  }
  return length;
}

static void draw(char *text, double fraction, double seconds) {
  static const char filled[BAR + 1] = "####################";
  const double part = fmin(fmax(fraction, 0), 1);
  char gauge[LONGEST_LINE];
  const int width = snprintf(gauge, sizeof gauge, " [%-*.*s] %3d%%%s", BAR, (int)(part * BAR),
                             filled, (int)(part * 100), time_left(seconds).text);
  const int columns = usable_columns();
  const bool gauged = fraction >= 0 && columns > width;
  const int length = gauged ? fit(text, columns - width) + width : fit(text, columns);
  const int stale = (line.drawn_length < columns ? line.drawn_length : columns) - length;
  (void)fprintf(stderr, "\r%s%s%*s", text, gauged ? gauge : "", stale > 0 ? stale : 0, "");
  line.drawn_length = length;
}

static void show(const char *stage, double fraction) {
  const double now = task_clock();
  const double seconds = estimate(stage, fraction, now);
  if (line.on_terminal ? now - line.drawn_at < 0.1
                       : seconds < 0 || now - line.drawn_at < SECONDS_BETWEEN_LOGS)
    return;
  char text[2 * LONGEST_LINE];
  if (strcmp(stage, line.step) == 0) stage = "";
  const char *joint = line.step[0] != '\0' && stage[0] != '\0' ? ": " : "";
  (void)snprintf(text, sizeof text, "%s%s%s", line.step, joint, stage);
  if (line.on_terminal) {
    draw(text, fraction, seconds);
  } else {
    fit(text, LONGEST_LINE);
    (void)fprintf(stderr, "%s, %d%%%s\n", text, (int)(fraction * 100), time_left(seconds).text);
  }
  line.drawn_at = now;
}

static void observe(const char *stage, double fraction) {
  // Each nested parallel loop has a first thread of its own.
  static atomic_flag drawing = ATOMIC_FLAG_INIT;
  if (!(line.on_terminal || task_in_pass()) || atomic_flag_test_and_set(&drawing)) return;
  show(stage, fraction);
  atomic_flag_clear(&drawing);
}

void progress_start(void) {
  line.shown = true;
  line.on_terminal = isatty(STDERR_FILENO);
  line.step[0] = '\0';
  line.drawn_at = -INFINITY;
  pace.last = -1;
  task_observe(observe);
}

void progress_report(const char *step, double fraction) {
  if (!line.shown) return;
  (void)snprintf(line.step, sizeof line.step, "%s", step);
  if (fraction < 0) pace.last = -1;
  if (fraction < 0 && line.on_terminal) line.drawn_at = -INFINITY;
  observe("", fraction);
}

static void wipe(void) {
  if (line.drawn_length > 0) (void)fprintf(stderr, "\r%*s\r", usable_columns(), "");
  line.drawn_length = 0;
}

void progress_note(const char *text) {
  if (!line.shown) return;
  wipe();
  (void)fprintf(stderr, "%s\n", text);
}

void progress_stop(void) {
  if (!line.shown) return;
  task_observe(NULL);
  wipe();
  line.shown = false;
}
