#include "image/segment/pieces.h"

#include "base/bits.h"
#include "base/memory.h"
#include "image/segment/levels.h"
#include "image/segment/scan.h"
#include "image/segment/voxel_forest.h"

static const char STAGE[] = "labelling pieces";

int pieces_connectivity(int dimension, int reach) {
  int total = 0;
  int across = 1; // the neighbours that differ along exactly `axes` axes
  for (int axes = 1; axes <= reach; axes++) {
    across = across * 2 * (dimension - axes + 1) / axes;
    total += across;
  }
  return total;
}

// A row that comes before another in the image, and has neighbours of its voxels.
typedef struct EarlierRow {
  size_t offset;
  unsigned directions; // a bit for each step that leads there
  bool diagonal;       // voxels are also neighbours if they differ by 1 along the row
} EarlierRow;

enum { MOST_EARLIER_ROWS = 364 }; // (3^6 - 1) / 2
_Static_assert(IMAGE_MAX_DIMENSION == 7, "MOST_EARLIER_ROWS is for six axes across the rows");

typedef struct PieceSearch {
  const Image *image;
  Scan scan;
  uint32_t *parents;
  EarlierRow rows[MOST_EARLIER_ROWS];
  int row_count;
} PieceSearch;

// The digits of a code in base 3 are the steps along the axes, plus 1. The codes below the middle
// one are those whose last step goes back.
static void list_earlier_rows(PieceSearch *search, int reach) {
  const Scan *scan = &search->scan;
  int codes = 1;
  for (int axis = 1; axis < scan->dimension; axis++) codes *= 3;
  for (int code = 0; code < codes / 2; code++) {
    EarlierRow row = {0};
    int axes = 0;
    for (int axis = 1, digits = code; axis < scan->dimension; axis++, digits /= 3) {
      if (digits % 3 == 1) continue;
      const int direction = 2 * axis + digits % 3 / 2;
      row.offset += scan->offsets[direction];
      row.directions |= 1U << direction;
      axes++;
    }
    row.diagonal = axes < reach;
    if (axes <= reach) search->rows[search->row_count++] = row;
  }
}

// Reads the stretch, moved by `offset`, into levels[1] on, with one more voxel at each end.
static void read_with_ends(const PieceSearch *search, const Stretch *stretch, size_t offset,
                           VoxelLevel *levels) {
  const size_t before = stretch_has_neighbour(&search->scan, stretch, 0);
  const size_t after = stretch_has_neighbour(&search->scan, stretch, 1);
  levels[0] = levels[stretch->count + 1] = level_of_zero(search->image->type);
  levels_read(search->image, stretch->first + offset - before, stretch->count + before + after,
              levels + 1 - before);
}

static bool link_along_rows(void *context, size_t job) {
  const PieceSearch *search = context;
  const Scan *scan = &search->scan;
  const VoxelLevel zero = level_of_zero(search->image->type);
  VoxelLevel own[STRETCH_LENGTH + 2];
  for (Stretch s = stretch_first(scan, scan_job(scan, job)); s.count > 0;
       stretch_advance(scan, &s)) {
    read_with_ends(search, &s, 0, own);
    uint32_t start = (uint32_t)s.first - 1;
    for (size_t k = 0; k < s.count; k++) {
      start = own[k + 1] == own[k] ? start : (uint32_t)(s.first + k);
      search->parents[s.first + k] = own[k + 1] == zero ? NO_VOXEL : start;
    }
  }
  return true;
}

// Two runs of equal voxels are united once: where their overlap starts, or where they touch at a
// corner.
WIDE_VECTORS static void unite_rows(const PieceSearch *search, const Stretch *stretch,
                                    const EarlierRow *row, const VoxelLevel *own) {
  const VoxelLevel zero = level_of_zero(search->image->type);
  const size_t count = stretch->count;
  const int wanted = row->diagonal ? 7 : 2;
  VoxelLevel other[STRETCH_LENGTH + 2];
  int touches[STRETCH_LENGTH]; // bits for the voxels before, beside and after
  read_with_ends(search, stretch, row->offset, other);
  for (size_t k = 0; k < count; k++) {
    const VoxelLevel level = own[k + 1];
    const int beside = other[k + 1] == level;
    const int before = (other[k] == level) & (own[k] != level) & !beside;
    const int after = (other[k + 2] == level) & (own[k + 2] != level) & !beside;
    const int starts = beside & ((own[k] != level) | (other[k] != level));
    touches[k] = (before | starts << 1 | after << 2) & wanted & -(level != zero);
  }
  for (size_t k = 0; k < count; k++) {
    const size_t voxel = stretch->first + k;
    for (unsigned bits = (unsigned)touches[k]; bits != 0; bits &= bits - 1) {
      const size_t neighbour = voxel + row->offset + (size_t)__builtin_ctz(bits) - 1;
      voxel_forest_unite(search->parents, (uint32_t)voxel, (uint32_t)neighbour);
    }
  }
}

static bool link_across_rows(void *context, size_t job) {
  const PieceSearch *search = context;
  const Scan *scan = &search->scan;
  VoxelLevel own[STRETCH_LENGTH + 2];
  for (Stretch s = stretch_first(scan, scan_job(scan, job)); s.count > 0;
       stretch_advance(scan, &s)) {
    unsigned blocked = 0;
    for (int direction = 2; direction < 2 * scan->dimension; direction++) {
      blocked |= (unsigned)!stretch_has_neighbour(scan, &s, direction) << direction;
    }
    read_with_ends(search, &s, 0, own);
    for (int k = 0; k < search->row_count; k++) {
      if ((search->rows[k].directions & blocked) == 0)
        unite_rows(search, &s, &search->rows[k], own);
    }
  }
  return true;
}

Image *image_label_pieces(const Image *image, int reach) {
  if (!voxel_forest_check_size(image, "label") ||
      !levels_check(image, NULL, "the image", "threshold it first"))
    return NULL;
  Image *labels = image_new_like(image, PIXEL_UINT32);
  if (labels == NULL) return NULL;
  memory_prefault(labels->data, image->size * sizeof(uint32_t));
  PieceSearch search = {.image = image, .scan = scan_of(image), .parents = labels->data};
  list_earlier_rows(&search, reach);
  const size_t jobs = scan_job_count(&search.scan);
  size_t count = 0;
  if (parallel_for(STAGE, jobs, link_along_rows, &search) &&
      parallel_for(STAGE, jobs, link_across_rows, &search) &&
      voxel_forest_flatten(search.parents, image->size, STAGE) &&
      voxel_forest_number(search.parents, image->size, STAGE, &count, NULL))
    return labels;
  image_free(labels);
  return NULL;
}
