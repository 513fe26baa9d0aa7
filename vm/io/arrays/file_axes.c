#include "io/arrays/file_axes.h"

#include "base/error.h"

#include <ctype.h>
#include <limits.h>
#include <string.h>

enum { MOST_STORED_AXES = 16, NO_AXIS = -1 };

// From CHANNEL_AXIS on.
static const char axis_letters[] = "cxyzt";

bool file_axes_parse(const char *text, char letters[MOST_AXIS_LETTERS + 1]) {
  memset(letters, 0, MOST_AXIS_LETTERS + 1);
  for (size_t k = 0; text[k] != '\0'; k++) {
    const char letter = (char)tolower((unsigned char)text[k]);
    if (strchr(axis_letters, letter) == NULL || strchr(letters, letter) != NULL) {
      return FAIL("axes must be letters from t, c, z, y and x, each at most once and the slowest "
                  "first, got '%.20s'",
                  text);
    }
    letters[k] = letter;
  }
  return strpbrk(letters, "xyz") != NULL || FAIL("axes must include x, y or z, got '%s'", text);
}

// Gives the letters to the stored axes whose bits are set in `chosen`. Returns how many of x and y
// then have length 1, or INT_MAX if the choice is impossible.
static int try_letters(int rank, const size_t *lengths, const int *stated, const char *letters,
                       unsigned chosen, int *axes) {
  int left = (int)strlen(letters);
  if (__builtin_popcount(chosen) != left) return INT_MAX;
  int flat = 0;
  for (int k = 0; k < rank; k++) {
    const bool named = (chosen >> k & 1) != 0;
    axes[k] = CHANNEL_AXIS;
    if (named) axes[k] += (int)(strchr(axis_letters, letters[--left]) - axis_letters);
    if (!named && lengths[k] > 1) return INT_MAX;
    // One value to a voxel is no axis that the user would see.
    if (k == 0 && lengths[k] == 1 && stated[k] == CHANNEL_AXIS && axes[k] != CHANNEL_AXIS)
      return INT_MAX;
    flat += lengths[k] == 1 && (axes[k] == 0 || axes[k] == 1);
  }
  return flat;
}

static bool refuse_letters(int rank, const size_t *lengths, const int *stated, const char *letters,
                           const char *advice) {
  const int fastest = rank > 1 && lengths[0] == 1 && stated[0] == CHANNEL_AXIS;
  error_set("`axes =` or --axes gives '%s', but the lengths of its axes are", letters);
  for (int k = rank - 1; k >= fastest; k--)
    error_set("%s %zu%s", error_message(), lengths[k], k > fastest ? "," : "");
  return FAIL("%s: %s", error_message(), advice);
}

bool file_axes_name(int rank, const size_t *lengths, const int *stated, const char *letters,
                    int *axes) {
  memcpy(axes, stated, (size_t)rank * sizeof *axes);
  if (*letters == '\0') return true;
  if (rank > MOST_STORED_AXES) return FAIL("it has more than %d axes", MOST_STORED_AXES);
  int best = INT_MAX;
  bool ambiguous = false;
  for (unsigned chosen = 0; chosen < 1U << rank; chosen++) {
    int trial[MOST_STORED_AXES];
    const int flat = try_letters(rank, lengths, stated, letters, chosen, trial);
    if (flat < best) {
      best = flat;
      ambiguous = false;
      memcpy(axes, trial, (size_t)rank * sizeof *axes);
    }
    for (int k = 0; flat == best && flat < INT_MAX && k < rank; k++)
      ambiguous |= lengths[k] > 1 && trial[k] != axes[k];
  }
  if (best < INT_MAX && !ambiguous) return true;
  return refuse_letters(
      rank, lengths, stated, letters,
      ambiguous ? "the letters fit in several ways, so name all axes, or only "
                  "those longer than 1"
                : "give a letter for each, in that order; those of length 1 may be left out");
}

// For each of x, y and z, finds the stated axis in space whose direction it takes. Returns a bit
// for each that takes the step too.
static unsigned trace_space(int rank, const size_t *lengths, const int *stated, const int *axes,
                            int from[3]) {
  unsigned measured = 0;
  unsigned taken = 0;   // stated axes whose direction is in use
  unsigned filled = 0;  // axes of the image that a stored axis fills
  unsigned retired = 0; // stated axes in space that now count time or channels
  for (int k = 0; k < rank; k++) {
    const bool was_space = stated[k] >= 0 && stated[k] < 3;
    const bool is_space = axes[k] >= 0 && axes[k] < 3;
    if (is_space) filled |= 1U << axes[k];
    if (was_space && !is_space && lengths[k] > 1) retired |= 1U << stated[k];
    if (!was_space || !is_space) continue;
    from[axes[k]] = stated[k];
    measured |= 1U << axes[k];
    taken |= 1U << stated[k];
  }
  for (int axis = 0; axis < 3; axis++) {
    if (from[axis] != NO_AXIS || (taken >> axis & 1) != 0) continue;
    from[axis] = axis;
    taken |= 1U << axis;
    measured |= 1U << axis & ~filled & ~retired;
  }
  for (int axis = 0; axis < 3; axis++) {
    if (from[axis] != NO_AXIS) continue;
    from[axis] = __builtin_ctz(~taken);
    taken |= 1U << from[axis];
  }
  return measured;
}

static void move_geometry(int rank, const size_t *lengths, const int *stated, const int *axes,
                          Image *layout) {
  const Geometry old = layout->geometry;
  Geometry *geometry = &layout->geometry;
  int from[3] = {NO_AXIS, NO_AXIS, NO_AXIS};
  const unsigned measured = trace_space(rank, lengths, stated, axes, from);
  const bool oriented = geometry_is_oriented(&old);
  geometry->unknown_steps = 0;
  for (int axis = 0; axis < 3; axis++) {
    const bool keeps_step = (measured >> axis & 1) != 0;
    geometry->spacing[axis] = keeps_step ? old.spacing[from[axis]] : 1;
    if (keeps_step ? (old.unknown_steps >> from[axis] & 1) != 0 : geometry_has_spacing(&old, 3))
      geometry->unknown_steps |= 1U << axis;
    // Without stated directions, the axes of the world are just those of the image.
    if (oriented) {
      memcpy(geometry->direction[axis], old.direction[from[axis]], sizeof *old.direction);
    } else {
      geometry->origin[axis] = keeps_step ? old.origin[from[axis]] : 0;
    }
    if (keeps_step && from[axis] == axis) continue;
    geometry->oriented = oriented;
    geometry->nifti.present = false;
  }
  bool keeps_time = false;
  for (int k = 0; k < rank; k++) keeps_time |= stated[k] == TIME_AXIS && axes[k] == TIME_AXIS;
  for (int axis = TIME_AXIS + keeps_time; axis < IMAGE_MAX_DIMENSION; axis++)
    geometry->spacing[axis] = 1;
  if (!keeps_time) geometry->nifti.time_unit = 0;
}

void file_axes_layout(int rank, const size_t *lengths, const int *stated, const int *axes,
                      Image *layout) {
  for (int axis = 0; axis < IMAGE_MAX_DIMENSION; axis++) layout->shape[axis] = 1;
  layout->size = 1;
  layout->dimension = 0;
  for (int k = 0; k < rank; k++) {
    if (axes[k] == CHANNEL_AXIS) continue;
    layout->shape[axes[k]] = lengths[k];
    layout->size *= lengths[k];
    if (axes[k] >= layout->dimension && (axes[k] < 3 || lengths[k] > 1))
      layout->dimension = axes[k] + 1;
  }
  if (memcmp(stated, axes, (size_t)rank * sizeof *axes) != 0)
    move_geometry(rank, lengths, stated, axes, layout);
}
