#include "image/segment/voxel_forest.h"

#include "base/bits.h"
#include "base/error.h"
#include "base/memory.h"
#include "image/segment/scan.h"

bool voxel_forest_check_size(const Image *image, const char *work) {
  return image->size < NO_VOXEL ||
         FAIL("%s takes at most %u voxels, but the image is %s: crop it first", work, NO_VOXEL - 1,
              image_shape_text(image).text);
}

// Halves the path on the way.
static uint32_t find_root(uint32_t *parents, uint32_t voxel) {
  for (;;) {
    const uint32_t parent = voxel_parent(parents, voxel);
    const uint32_t grandparent = voxel_parent(parents, parent);
    if (parent == grandparent) return parent;
    voxel_set_parent(parents, voxel, grandparent);
    voxel = grandparent;
  }
}

void voxel_forest_unite(uint32_t *parents, uint32_t a, uint32_t b) {
  for (;;) {
    a = find_root(parents, a);
    b = find_root(parents, b);
    if (a == b) return;
    uint32_t later = a > b ? a : b;
    if (__atomic_compare_exchange_n(&parents[later], &later, a > b ? b : a, false, __ATOMIC_RELAXED,
                                    __ATOMIC_RELAXED))
      return;
  }
}

typedef struct VoxelForest {
  uint32_t *parents;
  size_t size;
  uint64_t *root_bits;
  uint32_t *roots_before; // each word of root_bits
  uint32_t *roots;
} VoxelForest;

// Moves each voxel up to its grandparent, in scan order. A voxel's ancestors that come before it
// have moved already, so this skips the parts of its path that go back in the image.
static bool shorten_paths(void *context, size_t job) {
  const VoxelForest *forest = context;
  uint32_t *parents = forest->parents;
  const JobItems own = job_items(job, forest->size, SCAN_JOB);
  for (size_t voxel = own.first; voxel < own.end; voxel++) {
    const uint32_t parent = voxel_parent(parents, voxel);
    if (parent != NO_VOXEL) voxel_set_parent(parents, voxel, voxel_parent(parents, parent));
  }
  return true;
}

// Goes against the scan order, so that most of what is left of each path is done already.
static bool flatten_job(void *context, size_t job) {
  const VoxelForest *forest = context;
  uint32_t *parents = forest->parents;
  const JobItems own =
      job_items(job_count(forest->size, SCAN_JOB) - 1 - job, forest->size, SCAN_JOB);
  for (size_t voxel = own.end; voxel-- > own.first;) {
    uint32_t above = voxel_parent(parents, voxel);
    if (above == NO_VOXEL) continue;
    // A fixed number of steps has no branch to mispredict.
    for (int step = 0; step < 2; step++) above = voxel_parent(parents, above);
    if (voxel_parent(parents, above) == above) {
      voxel_set_parent(parents, voxel, above);
    } else {
      voxel_forest_compress(parents, (uint32_t)voxel);
    }
  }
  return true;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the jobs write through it
bool voxel_forest_flatten(uint32_t *parents, size_t size, const char *stage) {
  VoxelForest forest = {.parents = parents, .size = size};
  const size_t jobs = job_count(size, SCAN_JOB);
  return parallel_for(stage, jobs, shorten_paths, &forest) &&
         parallel_for(stage, jobs, flatten_job, &forest);
}

static bool mark_roots(void *context, size_t job) {
  const VoxelForest *forest = context;
  const JobItems own = job_items(job, forest->size, SCAN_JOB);
  for (size_t first = own.first; first < own.end; first += 64) {
    const size_t count = own.end - first < 64 ? own.end - first : 64;
    uint64_t bits = 0;
    for (size_t k = 0; k < count; k++) {
      bits |= (uint64_t)(forest->parents[first + k] == first + k) << k;
    }
    forest->root_bits[first / 64] = bits;
    forest->roots_before[first / 64] = (uint32_t)__builtin_popcountll(bits);
  }
  return true;
}

COUNTS_BITS static void number_voxels(VoxelForest forest, JobItems own) {
  for (size_t voxel = own.first; voxel < own.end; voxel++) {
    const uint32_t root = forest.parents[voxel];
    uint32_t number = 0;
    if (root != NO_VOXEL) {
      const uint64_t up_to_root = forest.root_bits[root / 64] << (63 - root % 64);
      number = forest.roots_before[root / 64] + (uint32_t)__builtin_popcountll(up_to_root);
    }
    forest.parents[voxel] = number;
  }
}

static bool number_job(void *context, size_t job) {
  const VoxelForest forest = *(const VoxelForest *)context;
  const JobItems own = job_items(job, forest.size, SCAN_JOB);
  number_voxels(forest, own);
  for (size_t word = own.first / 64; forest.roots != NULL && word * 64 < own.end; word++) {
    uint32_t *root = forest.roots + forest.roots_before[word];
    for (uint64_t bits = forest.root_bits[word]; bits != 0; bits &= bits - 1) {
      *++root = (uint32_t)(word * 64 + (size_t)__builtin_ctzll(bits));
    }
  }
  return true;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the jobs write through it
bool voxel_forest_number(uint32_t *parents, size_t size, const char *stage, size_t *count,
                         uint32_t **roots) {
  const size_t words = job_count(size, 64);
  const size_t jobs = job_count(size, SCAN_JOB);
  VoxelForest forest = {.parents = parents, .size = size};
  forest.root_bits = memory_new(words, sizeof *forest.root_bits);
  forest.roots_before = memory_new(words, sizeof *forest.roots_before);
  bool ok = forest.root_bits != NULL && forest.roots_before != NULL &&
            parallel_for(stage, jobs, mark_roots, &forest);
  *count = 0;
  for (size_t word = 0; ok && word < words; word++) {
    const uint32_t in_word = forest.roots_before[word];
    forest.roots_before[word] = (uint32_t)*count;
    *count += in_word;
  }
  if (ok && roots != NULL) {
    forest.roots = memory_new(*count + 1, sizeof *forest.roots);
    ok = forest.roots != NULL;
    if (ok) forest.roots[0] = NO_VOXEL;
  }
  ok = ok && parallel_for(stage, jobs, number_job, &forest);
  if (ok && roots != NULL) *roots = forest.roots;
  if (!ok) memory_free(forest.roots);
  memory_free(forest.root_bits);
  memory_free(forest.roots_before);
  return ok;
}

typedef struct SourcePainting {
  const uint32_t *sources;
  const Image *values;
  Image *result;
} SourcePainting;

static bool paint_job(void *context, size_t job) {
  const SourcePainting *painting = context;
  const uint32_t *sources = painting->sources;
  const JobItems own = job_items(job, painting->values->size, SCAN_JOB);
  switch (painting->values->type) {
#define X(enumerator, name, Type)                                                                  \
  case enumerator:                                                                                 \
    for (size_t voxel = own.first; voxel < own.end; voxel++) {                                     \
      if (sources[voxel] == NO_VOXEL) continue;                                                    \
      ((Type *)painting->result->data)[voxel] =                                                    \
          ((const Type *)painting->values->data)[sources[voxel]];                                  \
    }                                                                                              \
    break;
    PIXEL_TYPES(X)
#undef X
  }
  return true;
}

Image *voxel_forest_paint(const uint32_t *sources, const Image *values, const char *stage) {
  SourcePainting painting = {sources, values, image_new_like(values, values->type)};
  if (painting.result == NULL ||
      parallel_for(stage, job_count(values->size, SCAN_JOB), paint_job, &painting))
    return painting.result;
  image_free(painting.result);
  return NULL;
}
