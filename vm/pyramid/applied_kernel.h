// What the result of a kernel remembers of the map that it was made from, its *source*: which dart
// of the source each of its darts is, and which darts went. Both maps can still be edited.
#pragma once

#include "gmap/kernel.h"
#include "pyramid/descent.h"

typedef struct AppliedKernel {
  Reducing how;
  uint64_t source_revision, result_revision; // when the kernel was applied
  size_t words;                              // of each array of bits
  uint64_t count;                            // of the bits in `numbered`
  uint64_t *numbered;                        // set bit k is dart k of the result, counting from 1
  uint32_t *ranks;                           // of `numbered`
  uint64_t *gone[MAP_MAX_DIMENSION + 1];     // as bits, by fate; NULL for none
  uint8_t *generations;                      // by dart of the source; NULL if all are zero
} AppliedKernel;

// Fills in all but `result_revision`, for a valid kernel that is about to be applied. With
// `leaves_gaps`, the kernel's own darts use up numbers in the result, as they do when the source is
// first copied and then edited. On failure, applied_kernel_free still applies.
bool applied_kernel_init(AppliedKernel *applied, const Kernel *kernel, bool leaves_gaps);
void applied_kernel_free(AppliedKernel *applied);

// The same dart in the source. NO_DART for a dart that was added to the result, or that has since
// been deleted from the source.
Dart applied_kernel_down(const AppliedKernel *applied, const Map *result, const Map *source,
                         Dart dart);

// The step from the result to the source. Fails if either map has been edited since.
bool applied_kernel_step(const AppliedKernel *applied, const Map *result, const Map *source,
                         DescentStep *step);
