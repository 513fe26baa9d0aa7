#include "pyramid/applied_kernel.h"

#include "base/error.h"
#include "base/task.h"
#include "gmap/explicit.h"

#include <string.h>

static bool number_darts(AppliedKernel *applied, const Kernel *kernel, bool leaves_gaps) {
  const Map *map = kernel->map;
  applied->numbered = bits_new(map->limit);
  if (applied->numbered == NULL) return false;
  for (Dart dart = map_next_unmarked(map, NO_DART, kernel->darts); dart != NO_DART;
       dart = map_next_unmarked(map, dart, kernel->darts)) {
    bits_set(applied->numbered, dart);
    if (++applied->count % (1 << 16) == 0 &&
        !(task_continues() && check_dart_limit(applied->count)))
      return false;
    const unsigned generation = dart_generation(map, dart);
    if (generation == 0) continue;
    if (applied->generations == NULL) applied->generations = memory_zeroed(map->limit, 1);
    if (applied->generations == NULL) return false;
    applied->generations[dart] = (uint8_t)generation;
  }
  for (size_t word = 0; leaves_gaps && word < applied->words; word++)
    applied->numbered[word] |= kernel->darts[word];
  if (leaves_gaps) applied->count = map->size;
  if (!check_dart_limit(applied->count)) return false;
  applied->ranks = bits_ranks(applied->numbered, applied->words);
  return applied->ranks != NULL;
}

bool applied_kernel_init(AppliedKernel *applied, const Kernel *kernel, bool leaves_gaps) {
  const Map *map = kernel->map;
  *applied = (AppliedKernel){
      .how = kernel->how, .source_revision = map->revision, .words = bits_words(map->limit)};
  FOR_EACH_BIT (rest, kernel->dimensions) {
    const int i = (int)word_lowest(rest);
    applied->gone[i] = bits_new(map->limit);
    if (applied->gone[i] == NULL) return false;
    memcpy(applied->gone[i], kernel_darts(kernel, i), applied->words * sizeof(uint64_t));
  }
  return number_darts(applied, kernel, leaves_gaps);
}

void applied_kernel_free(AppliedKernel *applied) {
  memory_free(applied->numbered);
  memory_free(applied->ranks);
  memory_free(applied->generations);
  for (int i = 0; i <= MAP_MAX_DIMENSION; i++) memory_free(applied->gone[i]);
  *applied = (AppliedKernel){0};
}

// The dart of the source that got this number, which must be from 1 to `count`.
static Dart numbered_dart(const AppliedKernel *applied, Dart number) {
  size_t low = 0;
  for (size_t high = applied->words; high - low > 1;) {
    const size_t middle = low + (high - low) / 2;
    *(applied->ranks[middle] < number ? &low : &high) = middle;
  }
  uint64_t word = applied->numbered[low];
  for (Dart passed = applied->ranks[low] + (Dart)1; passed < number; passed++) word &= word - 1;
  return low * 64 + word_lowest(word);
}

Dart applied_kernel_down(const AppliedKernel *applied, const Map *result, const Map *source,
                         Dart dart) {
  if (dart > applied->count || dart_generation(result, dart) != 0) return NO_DART;
  const Dart origin = numbered_dart(applied, dart);
  const unsigned generation = applied->generations != NULL ? applied->generations[origin] : 0;
  return dart_generation(source, origin) == generation ? origin : NO_DART;
}

static Dart down(const DescentStep *step, Dart dart) {
  return numbered_dart(step->context, dart);
}

static int fate(const DescentStep *step, Dart dart, Dart *up) {
  const AppliedKernel *applied = step->context;
  for (int i = 0; i <= step->lower->dimension; i++) {
    if (applied->gone[i] != NULL && bits_get(applied->gone[i], dart)) return i;
  }
  *up = bits_rank(applied->numbered, applied->ranks, dart);
  return SURVIVES;
}

bool applied_kernel_step(const AppliedKernel *applied, const Map *result, const Map *source,
                         DescentStep *step) {
  *step = (DescentStep){.upper = result,
                        .lower = source,
                        .how = applied->how,
                        .context = applied,
                        .down = down,
                        .fate = fate};
  const bool fresh = result->revision == applied->result_revision;
  return (fresh && source->revision == applied->source_revision) ||
         FAIL("the %s was edited after the kernel was applied, so the cells of the two maps no "
              "longer correspond",
              fresh ? "kernel's own map" : "kernel's result");
}
