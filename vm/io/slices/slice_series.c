#include "io/slices/slice_series.h"

#include "base/error.h"

#include <stdio.h>
#include <stdlib.h>

static bool has_letter(const SliceAxes *axes, char letter) {
  return axes->inner == letter || memchr(axes->letters, letter, sizeof axes->letters) != NULL;
}

// Gives `letter` to the last counter with such a word, unless an axis has it.
static void give_by_word(SliceAxes *axes, Counted counted, char letter) {
  for (int k = axes->counters.count; k-- > 0 && !has_letter(axes, letter);) {
    if (axes->letters[k] == 0 && axes->counters.items[k].counted == counted)
      axes->letters[k] = letter;
  }
}

static void name_by_words(SliceAxes *axes) {
  const int count = axes->counters.count;
  give_by_word(axes, COUNTS_SLICES, 'z');
  give_by_word(axes, COUNTS_TIME, 't');
  if (count > 1 || axes->inner == 'z') give_by_word(axes, COUNTS_FRAMES, 't');
  const bool has_z = has_letter(axes, 'z');
  for (int k = 0; k < count; k++) {
    if (axes->letters[k] != 0) continue;
    const bool may_be_z =
        axes->counters.items[k].counted < COUNTS_SERIES || (count == 1 && axes->inner == 0);
    axes->letters[k] = may_be_z && !has_z ? 'z' : 's';
  }
}

static int count_unnamed(const SliceAxes *axes) {
  int count = 0;
  for (int k = 0; k < axes->counters.count; k++) count += axes->letters[k] == 0;
  return count;
}

static void remove_letter(char *letters, char letter) {
  char *found = strchr(letters, letter);
  if (found != NULL) memmove(found, found + 1, strlen(found));
}

// A counter whose word is one of the user's letters keeps that. The other letters go to the other
// counters from left to right, and then to the pages of the files.
static bool name_by_letters(SliceAxes *axes, const ReadOptions *options, const SliceOrder *order) {
  const int count = axes->counters.count;
  char left[MOST_AXIS_LETTERS + 1] = "";
  memcpy(left, options->axes, strcspn(options->axes, "yx"));
  if (order->took_channel) remove_letter(left, 'c');
  axes->inner = 0;
  if (strchr(left, 'z') != NULL) give_by_word(axes, COUNTS_SLICES, 'z');
  if (strchr(left, 't') != NULL) give_by_word(axes, COUNTS_TIME, 't');
  for (int k = 0; k < count; k++) {
    if (axes->letters[k] != 0) remove_letter(left, axes->letters[k]);
  }
  const int pages = order->inner != 0;
  // Letters to spare name axes of length 1, or the channels within each file.
  for (const char *spare = "ctz"; (int)strlen(left) > count_unnamed(axes) + pages; spare++)
    remove_letter(left, *spare);
  size_t letters = strlen(left);
  if (pages > 0) {
    if (letters == 0 || left[letters - 1] == 'c')
      return FAIL("its files are stacks, and `axes =` or --axes has no z or t for their pages");
    axes->inner = left[--letters];
  }
  for (int k = 0; k < count && count_unnamed(axes) > (int)letters; k++) {
    if (axes->letters[k] == 0 && axes->counters.items[k].counted == COUNTS_SERIES)
      axes->letters[k] = 's';
  }
  // With too few letters, counters without a word share z, and others are series.
  char shared = 's';
  for (int k = count; k-- > 0;) {
    if (axes->letters[k] != 0) continue;
    const bool unsaid = axes->counters.items[k].counted == COUNTS_UNSAID;
    axes->letters[k] = (char)(letters > 0 ? left[--letters] : unsaid ? shared : 's');
    if (axes->letters[k] == 'z' && unsaid) shared = 'z';
  }
  return true;
}

bool slice_axes_find(SliceGroup group, const ReadOptions *options, const SliceOrder *order,
                     SliceAxes *axes) {
  *axes = (SliceAxes){.inner = order->inner};
  axes->counters = slice_group_counters(group, &axes->following);
  axes->has_serial = axes->following != 0;
  if (options->axes[0] != '\0') return name_by_letters(axes, options, order);
  name_by_words(axes);
  // A spacing of three numbers says that the image is a volume.
  if (options->spacings == 3 && axes->counters.count == 1 && axes->inner == 0)
    axes->letters[0] = 'z';
  return true;
}

// Also sets the first key to the last counter along an axis.
static void name_series(SliceFile *file, const SliceAxes *axes) {
  unsigned hidden = axes->following;
  file->keys[0] = file->name.count > 0 ? file->name.numbers[file->name.count - 1].value : 0;
  for (int k = 0; k < axes->counters.count; k++) {
    if (axes->letters[k] == 's') continue;
    hidden |= 1U << axes->counters.items[k].index;
    file->keys[0] = counter_value(axes->counters.items[k], file);
  }
  const char *text = file->name.text;
  size_t used = 0;
  size_t from = 0;
  for (int index = 0; index < file->name.count; index++) {
    const NameNumber *number = &file->name.numbers[index];
    if ((hidden >> index & 1) == 0) continue;
    memcpy(file->series + used, text + from, number->start - from);
    used += number->start - from;
    file->series[used++] = '#';
    from = number->end;
  }
  memcpy(file->series + used, text + from, strlen(text + from) + 1);
}

// The second key becomes the same for the files of one series, and differs between series. Gives
// whether the group has several.
static bool split_group(SliceGroup group, const SliceAxes *axes, size_t first) {
  size_t count = 1;
  for (size_t k = 0; k < group.count; k++) group.files[k].keys[0] = 0;
  for (int n = 0; n < axes->counters.count; n++) {
    if (axes->letters[n] != 's') continue;
    for (size_t k = 0; k < group.count; k++)
      group.files[k].keys[1] = counter_value(axes->counters.items[n], &group.files[k]);
    count = slice_list_number(group.files, group.count);
  }
  for (size_t k = 0; k < group.count; k++) {
    group.files[k].keys[1] = (double)first + group.files[k].keys[0];
    name_series(&group.files[k], axes);
  }
  return count > 1;
}

// Whether two patterns that each have several files share a number.
static bool patterns_meet(SliceList *list) {
  slice_list_sort(list->items, list->count);
  const SliceFile *last = NULL;
  for (const SliceFile *file = list->items; file < list->items + list->count; file++) {
    if (file->alike == 1) continue;
    if (last != NULL && last->keys[0] == file->keys[0] && last->keys[1] != file->keys[1])
      return true;
    last = file;
  }
  return false;
}

static bool starts_series(const SliceList *list, size_t index) {
  return index == 0 || list->items[index].keys[0] != list->items[index - 1].keys[0];
}

// The number from 1 of the series with that name, or else of the only one with that text in its
// name; 0 if there is none.
static size_t find_series(const SliceList *list, const char *name) {
  size_t found = 0;
  size_t matches = 0;
  for (size_t k = 0; k < list->count; k++) {
    const SliceFile *file = &list->items[k];
    if (!starts_series(list, k) || strstr(file->series, name) == NULL) continue;
    found = (size_t)file->keys[0] + 1;
    if (strcmp(file->series, name) == 0) return found;
    matches++;
  }
  return matches == 1 ? found : 0;
}

static bool ask_for_series(const SliceList *list, size_t count, const ReadOptions *options) {
  enum { MOST_SHOWN = 5 };
  error_set("it holds %zu series (", count);
  for (size_t k = 0, shown = 0; k < list->count && shown < MOST_SHOWN; k++) {
    if (!starts_series(list, k)) continue;
    shown++;
    error_set("%s%s%zu '%.80s'", error_message(), k > 0 ? ", " : "", shown, list->items[k].series);
  }
  error_set("%s%s)", error_message(), count > MOST_SHOWN ? ", ..." : "");
  if (options->series > 0) error_set("%s, and no series %zu", error_message(), options->series);
  if (options->series_name[0] != '\0')
    error_set("%s, and '%.80s' names no single one", error_message(), options->series_name);
  return FAIL(
      "%s: which is meant? Choose one with `series =` or --series, by its number or a part of "
      "its name, as in --series 1. --series all stacks every file; if a number in the names "
      "counts time or channels, say so with `axes =` or --axes, as in --axes tzyx",
      error_message());
}

bool slice_series_choose(SliceList *list, const ReadOptions *options, const SliceOrder *order) {
  bool several = options->series > 0 || options->series_name[0] != '\0';
  slice_list_group(list);
  for (size_t first = 0; first < list->count;) {
    const SliceGroup group = slice_list_group_at(list, first);
    SliceAxes axes;
    if (!slice_axes_find(group, options, order, &axes)) return false;
    several |= split_group(group, &axes, first);
    first += group.count;
  }
  if (!several && !patterns_meet(list) && order->inner == 0) return true;
  // Series are numbered in the natural order of their first files.
  for (size_t k = 0; k < list->count; k++) {
    list->items[k].keys[0] = list->items[k].keys[1];
    list->items[k].keys[1] = 0;
  }
  slice_list_sort(list->items, list->count);
  for (size_t k = 0; k < list->count; k++) {
    list->items[k].keys[1] =
        starts_series(list, k) ? (double)list->items[k].rank : list->items[k - 1].keys[1];
  }
  for (size_t k = 0; k < list->count; k++) list->items[k].keys[0] = 0;
  const size_t count = slice_list_number(list->items, list->count);
  size_t chosen =
      options->series_name[0] != '\0' ? find_series(list, options->series_name) : options->series;
  if (count == 1 && chosen == 0 && options->series_name[0] == '\0') chosen = 1;
  if (chosen == 0 || chosen > count) return ask_for_series(list, count, options);
  slice_list_keep(list, (double)(chosen - 1));
  return true;
}
