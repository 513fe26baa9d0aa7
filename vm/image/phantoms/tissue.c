// A tissue of cells: the Voronoi diagram of well-spaced seeds. The *owner* of a voxel is the
// nearest seed, or the one of lowest label in a tie.
//
// On a grid, a sharp corner of a Voronoi cell can leave a voxel *stranded*: no path of steps toward
// its owner, across faces, stays within the cell. Such a voxel joins a neighbouring cell, so that
// each cell is connected. label_at defines the result; the rest computes it quickly for a slice.
#include "image/phantoms/phantom.h"

#include "base/error.h"
#include "base/random.h"
#include "base/task.h"
#include "base/vector.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { TILE = 8 };

// A squared distance within PHANTOM_MAX_SIDE fits 31 bits.
typedef struct Voxel {
  int32_t at[3];
} Voxel;

typedef struct Seed {
  Voxel point;
  uint32_t label;    // its index in `seeds`, from 1
  uint32_t next;     // in its bucket, or 0
  int32_t clearance; // the squared distance to the nearest other seed
} Seed;

typedef struct Tissue {
  Phantom phantom;
  Seed *seeds;
  uint32_t *buckets; // the first seed in each cube of a grid
  int32_t side;      // of those cubes, which hold about one seed each
  int32_t grid[3];
} Tissue;

typedef struct Nearest {
  int32_t distance; // squared
  uint32_t label;
} Nearest;

// `high` is included.
typedef struct Box {
  Voxel low, high;
} Box;

static int32_t least(int32_t a, int32_t b) {
  return a < b ? a : b;
}

static int32_t squared_distance(Voxel a, Voxel b) {
  int32_t sum = 0;
  for (int k = 0; k < 3; k++) sum += (a.at[k] - b.at[k]) * (a.at[k] - b.at[k]);
  return sum;
}

static inline Nearest nearer(Nearest best, const Seed *seed, Voxel point) {
  const int32_t distance = squared_distance(seed->point, point);
  const bool wins =
      distance < best.distance || (distance == best.distance && seed->label < best.label);
  return wins ? (Nearest){distance, seed->label} : best;
}

static uint32_t *bucket_at(const Tissue *tissue, int32_t x, int32_t y, int32_t z) {
  return &tissue->buckets[(z * tissue->grid[1] + y) * tissue->grid[0] + x];
}

// Steps through the seeds of the buckets that come within `reach` of a point.
typedef struct Search {
  Box buckets;
  Voxel bucket;
  uint32_t label;
} Search;

static Search search_around(const Tissue *tissue, Voxel point, int32_t reach) {
  Search search = {0};
  for (int k = 0; k < 3; k++) {
    search.buckets.low.at[k] = point.at[k] > reach ? (point.at[k] - reach) / tissue->side : 0;
    search.buckets.high.at[k] = least((point.at[k] + reach) / tissue->side, tissue->grid[k] - 1);
  }
  search.bucket = search.buckets.low;
  return search;
}

static inline const Seed *search_next(const Tissue *tissue, Search *search) {
  int32_t *at = search->bucket.at;
  while (search->label == 0) {
    if (at[2] > search->buckets.high.at[2]) return NULL;
    search->label = *bucket_at(tissue, at[0], at[1], at[2]);
    for (int k = 0; ++at[k] > search->buckets.high.at[k] && k < 2; k++)
      at[k] = search->buckets.low.at[k];
  }
  const Seed *seed = &tissue->seeds[search->label];
  search->label = seed->next;
  return seed;
}

static Nearest nearest_but(const Tissue *tissue, Voxel point, uint32_t excluded) {
  Nearest best = {INT32_MAX, 0};
  for (int32_t reach = tissue->side; reach < 4 * PHANTOM_MAX_SIDE; reach *= 2) {
    Search search = search_around(tissue, point, reach);
    for (const Seed *seed = NULL; (seed = search_next(tissue, &search)) != NULL;) {
      if (seed->label != excluded) best = nearer(best, seed, point);
    }
    if (best.distance <= (int64_t)reach * reach) break;
  }
  return best;
}

static uint32_t owner(const Tissue *tissue, Voxel point) {
  return nearest_but(tissue, point, 0).label;
}

bool phantom_tissue_seeds(const Phantom *tissue, const int32_t voxel[3], double margin,
                          TissueSeeds *seeds) {
  const Tissue *own = (const Tissue *)tissue;
  const Voxel point = {{voxel[0], voxel[1], voxel[2]}};
  const double reach =
      fmin(sqrt(nearest_but(own, point, 0).distance) + margin, 2 * PHANTOM_MAX_SIDE);
  Search search = search_around(own, point, (int32_t)reach + 1);
  seeds->count = 0;
  for (const Seed *seed = NULL; (seed = search_next(own, &search)) != NULL;) {
    const int32_t *at = seed->point.at;
    const TissueSeed near = {{(float)at[0], (float)at[1], (float)at[2]}, seed->label};
    if (squared_distance(seed->point, point) <= reach * reach && !VECTOR_PUSH(seeds, near))
      return false;
  }
  return true;
}

// Each seed is the one of a few random points that is farthest from the earlier seeds. That makes
// cells of like size.
static bool place_seeds(Tissue *tissue, uint32_t cells) {
  enum { TRIES = 6 };
  Random random = {tissue->phantom.seed};
  for (uint32_t label = 1; label <= cells; label++) {
    Seed seed = {.label = label};
    for (int tries = 0; tries < TRIES || seed.clearance == 0; tries++) {
      Voxel point;
      for (int k = 0; k < 3; k++)
        point.at[k] = (int32_t)random_below(&random, tissue->phantom.layout.shape[k]);
      const int32_t distance = nearest_but(tissue, point, 0).distance;
      if (distance > seed.clearance) seed = (Seed){point, label, 0, distance};
    }
    const int32_t *at = seed.point.at;
    uint32_t *bucket =
        bucket_at(tissue, at[0] / tissue->side, at[1] / tissue->side, at[2] / tissue->side);
    seed.next = *bucket;
    *bucket = label;
    tissue->seeds[label] = seed;
    if (!task_continues()) return false;
  }
  for (Seed *seed = tissue->seeds + 1; seed <= tissue->seeds + cells; seed++) {
    seed->clearance = nearest_but(tissue, seed->point, seed->label).distance;
    if (!task_continues()) return false;
  }
  return true;
}

static int farthest_axis(Voxel a, Voxel b) {
  int axis = 0;
  for (int k = 1; k < 3; k++) {
    if (abs(a.at[k] - b.at[k]) > abs(a.at[axis] - b.at[axis])) axis = k;
  }
  return axis;
}

static Voxel step_toward(Voxel point, Voxel goal, int axis) {
  point.at[axis] += point.at[axis] < goal.at[axis] ? 1 : -1;
  return point;
}

// Whether steps toward the seed, across faces, lead there from `point` through the seed's voxels.
static bool reaches_seed(const Tissue *tissue, Voxel point, const Seed *seed) {
  if (4 * (int64_t)squared_distance(point, seed->point) < seed->clearance) return true;
  if (owner(tissue, point) != seed->label) return false;
  const int first = farthest_axis(point, seed->point);
  for (int k = 0; k < 3; k++) {
    const int axis = (first + k) % 3;
    if (point.at[axis] != seed->point.at[axis] &&
        reaches_seed(tissue, step_toward(point, seed->point, axis), seed))
      return true;
  }
  return false;
}

// The definition of the tissue. A stranded voxel takes the label of a neighbour that is nearer to a
// seed than it is, so by induction on that distance every cell is connected.
static uint32_t label_at(const Tissue *tissue, Voxel point) {
  for (;;) {
    const Seed *seed = &tissue->seeds[owner(tissue, point)];
    if (reaches_seed(tissue, point, seed)) return seed->label;
    point = step_toward(point, seed->point, farthest_axis(point, seed->point));
  }
}

typedef struct Slice {
  const Tissue *tissue;
  int32_t width, height, z;
  uint32_t *owners;
  Image labels;
} Slice;

static size_t slice_index(const Slice *slice, int32_t x, int32_t y) {
  return (size_t)y * (size_t)slice->width + (size_t)x;
}

static Voxel middle(Box box) {
  return (Voxel){
      {(box.low.at[0] + box.high.at[0]) / 2, (box.low.at[1] + box.high.at[1]) / 2, box.low.at[2]}};
}

static inline uint32_t nearest_of(const Seed *seeds, size_t count, Voxel point) {
  Nearest best = {INT32_MAX, 0};
  for (size_t k = 0; k < count; k++) best = nearer(best, &seeds[k], point);
  return best.label;
}

// Moves to the front the seeds that may own a voxel of the box, and counts them. A seed owns none
// if another is nearer even at the corner that favours it.
static size_t keep_contenders(const Tissue *tissue, Seed *seeds, size_t count, Box box) {
  const Voxel leader = tissue->seeds[nearest_of(seeds, count, middle(box))].point;
  size_t kept = 0;
  for (size_t k = 0; k < count; k++) {
    const Seed seed = seeds[k];
    Voxel corner = box.low;
    for (int axis = 0; axis < 2; axis++) {
      if (seed.point.at[axis] > leader.at[axis]) corner.at[axis] = box.high.at[axis];
    }
    if (squared_distance(corner, seed.point) > squared_distance(corner, leader)) continue;
    seeds[k] = seeds[kept];
    seeds[kept++] = seed;
  }
  return kept;
}

// Tries each seed at each voxel of a tile, in loops that become vector instructions.
static void solve_tile(const Slice *slice, const Seed *seeds, size_t count, Box box) {
  int32_t distances[TILE * TILE];
  int32_t labels[TILE * TILE] = {0};
  for (int k = 0; k < TILE * TILE; k++) distances[k] = INT32_MAX;
  for (const Seed *seed = seeds; seed < seeds + count; seed++) {
    const int32_t label = (int32_t)seed->label;
    const int32_t dx = box.low.at[0] - seed->point.at[0];
    const int32_t dy = box.low.at[1] - seed->point.at[1];
    const int32_t dz = box.low.at[2] - seed->point.at[2];
    int32_t across[TILE];
    for (int x = 0; x < TILE; x++) across[x] = (dx + x) * (dx + x) + dz * dz;
    for (int y = 0; y < TILE; y++) {
      for (int x = 0; x < TILE; x++) {
        const int k = y * TILE + x;
        const int32_t distance = across[x] + (dy + y) * (dy + y);
        const bool wins = distance - (label < labels[k]) < distances[k];
        distances[k] = wins ? distance : distances[k];
        labels[k] = wins ? label : labels[k];
      }
    }
  }
  for (int y = 0; y <= box.high.at[1] - box.low.at[1]; y++) {
    uint32_t *row = slice->owners + slice_index(slice, box.low.at[0], box.low.at[1] + y);
    for (int x = 0; x <= box.high.at[0] - box.low.at[0]; x++)
      row[x] = (uint32_t)labels[y * TILE + x];
  }
}

// Halves the box until one seed owns it all, or it is one tile.
static void find_owners(const Slice *slice, Seed *seeds, size_t count, Box box) {
  count = keep_contenders(slice->tissue, seeds, count, box);
  const int axis = farthest_axis(box.low, box.high);
  const int32_t tiles = (box.high.at[axis] - box.low.at[axis]) / TILE + 1;
  if (count == 1) {
    for (int32_t y = box.low.at[1]; y <= box.high.at[1]; y++) {
      uint32_t *restrict row = slice->owners + slice_index(slice, 0, y);
      for (int32_t x = box.low.at[0]; x <= box.high.at[0]; x++) row[x] = seeds->label;
    }
  } else if (tiles == 1) {
    solve_tile(slice, seeds, count, box);
  } else {
    Box other = box;
    other.low.at[axis] += tiles / 2 * TILE;
    box.high.at[axis] = other.low.at[axis] - 1;
    find_owners(slice, seeds, count, box);
    find_owners(slice, seeds, count, other);
  }
}

static bool find_all_owners(const Slice *slice) {
  const Tissue *tissue = slice->tissue;
  const int32_t side = (2 * tissue->side + TILE - 1) / TILE * TILE;
  VECTOR(Seed) seeds = {0};
  bool ok = true;
  for (int32_t y = 0; ok && y < slice->height; y += side) {
    for (int32_t x = 0; ok && x < slice->width; x += side) {
      const Box box = {
          {{x, y, slice->z}},
          {{least(x + side, slice->width) - 1, least(y + side, slice->height) - 1, slice->z}}};
      // The box lies within side / sqrt(2) of its middle, so no owner is farther than this.
      const double reach = sqrt(nearest_but(tissue, middle(box), 0).distance) + 1.5 * side + 1;
      Search search = search_around(tissue, middle(box), (int32_t)reach);
      seeds.count = 0;
      for (const Seed *seed = NULL; ok && (seed = search_next(tissue, &search)) != NULL;)
        ok = VECTOR_PUSH(&seeds, *seed);
      ok = ok && task_continues();
      if (ok && seeds.count > 0) find_owners(slice, seeds.items, seeds.count, box);
    }
  }
  VECTOR_FREE(&seeds);
  return ok;
}

// Relabels a voxel of `seed` if it is stranded. It then checks the neighbours in the slice that are
// farther from the seed, whose paths may have led through it.
static void relabel_stranded(Slice *slice, Voxel point, const Seed *seed) {
  if (point.at[0] < 0 || point.at[0] >= slice->width || point.at[1] < 0 ||
      point.at[1] >= slice->height)
    return;
  const size_t index = slice_index(slice, point.at[0], point.at[1]);
  if (slice->owners[index] != seed->label || reaches_seed(slice->tissue, point, seed)) return;
  image_set(&slice->labels, index, label_at(slice->tissue, point));
  for (int k = 0; k < 4; k++) {
    Voxel next = point;
    next.at[k / 2] += k % 2 == 0 ? 1 : -1;
    if (squared_distance(next, seed->point) > squared_distance(point, seed->point))
      relabel_stranded(slice, next, seed);
  }
}

// The steps of a stranded voxel within the slice lead to a stranded voxel that has no such step
// left in its cell. So only voxels of that kind are tested, and there is about one for each cell.
static void relabel_row(Slice *slice, int32_t y) {
  const uint32_t *row = slice->owners + slice_index(slice, 0, y);
  for (int32_t first = 0, end = 0; first < slice->width; first = end) {
    while (end < slice->width && row[end] == row[first]) end++;
    const Seed *seed = &slice->tissue->seeds[row[first]];
    const Voxel point = {
        {seed->point.at[0] < first ? first : least(seed->point.at[0], end - 1), y, slice->z}};
    const int32_t inward = step_toward(point, seed->point, 1).at[1];
    if (y == seed->point.at[1] ||
        slice->owners[slice_index(slice, point.at[0], inward)] != seed->label)
      relabel_stranded(slice, point, seed);
  }
}

static bool tissue_slice(const Phantom *phantom, size_t z, void *voxels) {
  const Image *layout = &phantom->layout;
  const size_t area = layout->shape[0] * layout->shape[1];
  uint32_t *owners = memory_zeroed(area, sizeof *owners);
  Slice slice = {(const Tissue *)phantom,
                 (int32_t)layout->shape[0],
                 (int32_t)layout->shape[1],
                 (int32_t)z,
                 owners,
                 {.type = layout->type, .data = voxels}};
  const bool ok = owners != NULL && find_all_owners(&slice);
  if (ok && layout->type == PIXEL_UINT32) memcpy(voxels, owners, area * sizeof *owners);
  if (ok && layout->type == PIXEL_UINT16) {
    for (size_t k = 0; k < area; k++) ((uint16_t *)voxels)[k] = (uint16_t)owners[k];
  }
  for (int32_t y = 0; ok && y < slice.height; y++) relabel_row(&slice, y);
  memory_free(owners);
  return ok;
}

static void release(Phantom *phantom) {
  memory_free(((Tissue *)phantom)->seeds);
  memory_free(((Tissue *)phantom)->buckets);
}

// Lays a grid of cubes over the image, and counts them.
static size_t set_grid(Tissue *tissue, int32_t side) {
  size_t count = 1;
  tissue->side = side;
  for (int k = 0; k < 3; k++) {
    tissue->grid[k] = ((int32_t)tissue->phantom.layout.shape[k] + side - 1) / side;
    count *= (size_t)tissue->grid[k];
  }
  return count;
}

static bool set_up(Tissue *tissue, size_t cells) {
  enum { USUAL_SIDE = 24 };
  Image *layout = &tissue->phantom.layout;
  const size_t most = layout->size < PHANTOM_MAX_CELLS ? layout->size : PHANTOM_MAX_CELLS;
  if (cells == 0) {
    const size_t usual = set_grid(tissue, USUAL_SIDE) < 8 ? 8 : set_grid(tissue, USUAL_SIDE);
    cells = usual < most ? usual : most;
  }
  if (cells > most) {
    return FAIL("a %s tissue has room for %zu cells, not %zu", image_shape_text(layout).text, most,
                cells);
  }
  layout->type = cells > UINT16_MAX ? PIXEL_UINT32 : PIXEL_UINT16;
  size_t buckets = set_grid(tissue, 1);
  while (buckets > 2 * cells) buckets = set_grid(tissue, tissue->side + 1);
  tissue->buckets = memory_zeroed(buckets, sizeof *tissue->buckets);
  tissue->seeds = memory_zeroed(cells + 1, sizeof *tissue->seeds);
  return tissue->buckets != NULL && tissue->seeds != NULL && place_seeds(tissue, (uint32_t)cells);
}

Phantom *phantom_tissue(int dimension, const size_t *shape, uint64_t seed, size_t cells) {
  Phantom *phantom = phantom_new(sizeof(Tissue), dimension, shape, seed);
  if (phantom == NULL) return NULL;
  phantom->slice = tissue_slice;
  phantom->release = release;
  if (set_up((Tissue *)phantom, cells)) return phantom;
  phantom_free(phantom);
  return NULL;
}
