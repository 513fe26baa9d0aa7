#include "measures/surface_areas.h"

#include "base/parallel.h"
#include "measures/surface_sweep.h"
#include "partition/pass.h"

#define STAGE "measuring surfaces"

enum {
  SITES_A_JOB = 1 << 16,   // in the layers that one job reads, and in one layer of a tile
  SITES_A_STEP = 1 << 22,  // read between two looks at the memory that is held
  WINDOW_BYTES = 48 << 20, // of layers, before they are swept
  LEAST_TILE = 32,         // rows or layers, so that margins are not most of the work
  TILE_LAYERS = 256,
};

typedef struct Workspace {
  SweepMemory memory;
  bool taken; // by a job
} Workspace;

// The layers that have been read, from the first that a later sweep needs.
typedef struct Window {
  WallSource source;
  VoxelShape shape;
  SurfaceSums *sums;     // by contact
  Workspace *workspaces; // one for each thread
  size_t threads;
  VECTOR(WallLayer) layers;
  size_t first_held, first_unswept; // layers of the lattice
  size_t bytes;                     // read since the last sweep
} Window;

typedef struct Reading {
  const WallSource *source;
  const Block *block;
  Site first;
  WallLayer *layers;
  size_t count, layers_a_job;
} Reading;

static bool read_job(void *context, size_t job) {
  const Reading *reading = context;
  const JobItems own = job_items(job, reading->count, reading->layers_a_job);
  for (size_t k = own.first; k < own.end; k++) {
    const Site first = reading->first + k * lattice_layer(&reading->block->lattice);
    if (!wall_layer_read(&reading->layers[k], reading->source, reading->block, first)) return false;
  }
  return true;
}

typedef struct Tiling {
  const Window *window;
  size_t layers, bands; // a band is the rows of a tile
} Tiling;

static bool sweep_job(void *context, size_t job) {
  const Tiling *tiling = context;
  const Window *window = tiling->window;
  const JobItems layers = job_items(job / tiling->bands, tiling->layers, TILE_LAYERS);
  const size_t band = job % tiling->bands;
  const size_t rows = window->source.rows;
  const Tile tile = {.source = &window->source,
                     .shape = &window->shape,
                     .layers = window->layers.items,
                     .first_held = window->first_held,
                     .first_layer = window->first_unswept + layers.first,
                     .end_layer = window->first_unswept + layers.end,
                     .first_row = rows * band / tiling->bands,
                     .end_row = rows * (band + 1) / tiling->bands};
  size_t k = 0;
  while (__atomic_test_and_set(&window->workspaces[k].taken, __ATOMIC_ACQUIRE))
    k = (k + 1) % window->threads;
  const bool ok = surface_sweep(&tile, &window->workspaces[k].memory, window->sums);
  __atomic_clear(&window->workspaces[k].taken, __ATOMIC_RELEASE);
  return ok;
}

// Sweeps the layers before `end`, and drops those that no later sweep needs.
static bool sweep_until(Window *window, size_t end) {
  const size_t rows = SITES_A_JOB / 64 / window->source.row_words;
  const size_t bands = window->source.rows / (rows > LEAST_TILE ? rows : LEAST_TILE);
  Tiling tiling = {window, end - window->first_unswept, bands > 2 ? bands : 1};
  if (bands <= 2 && window->source.rows >= (size_t)2 * LEAST_TILE) tiling.bands = 2;
  tiling.bands += tiling.bands > 1 && tiling.bands % 2 == 1;
  if (!parallel_for(STAGE, job_count(tiling.layers, TILE_LAYERS) * tiling.bands, sweep_job,
                    &tiling))
    return false;
  const size_t dropped =
      end > window->first_held + SWEEP_REACH ? end - SWEEP_REACH - window->first_held : 0;
  for (size_t k = 0; k < dropped; k++) wall_layer_free(&window->layers.items[k]);
  window->layers.count -= dropped;
  memmove(window->layers.items, window->layers.items + dropped,
          window->layers.count * sizeof(WallLayer));
  window->first_held += dropped;
  window->first_unswept = end;
  window->bytes = 0;
  return true;
}

static bool visit_block(void *context, const Block *block, const Image *view) {
  (void)view;
  Window *window = context;
  const Site layer = lattice_layer(&block->lattice);
  const size_t step = SITES_A_STEP / layer + (size_t)parallel_threads();
  for (Site first = block->first; first < block->end; first += step * layer) {
    const size_t left = (block->end - first) / layer;
    const size_t count = left < step ? left : step;
    if (!VECTOR_RESERVE(&window->layers, count)) return false;
    WallLayer *layers =
        memset(window->layers.items + window->layers.count, 0, count * sizeof *layers);
    window->layers.count += count;
    Reading reading = {&window->source, block, first, layers, count, SITES_A_JOB / layer + 1};
    if (!parallel_for(STAGE, job_count(count, reading.layers_a_job), read_job, &reading))
      return false;
    for (size_t k = 0; k < count; k++)
      window->bytes += 3 * layer / 8 + layers[k].contacts.count * sizeof(uint32_t) + sizeof *layers;
    const size_t end = window->first_held + window->layers.count;
    if (window->bytes >= WINDOW_BYTES && end >= window->first_unswept + LEAST_TILE + SWEEP_REACH &&
        !sweep_until(window, end - SWEEP_REACH))
      return false;
  }
  return true;
}

static SurfaceMeasures *measure_contacts(Segmentation *segmentation, Window *window) {
  Partition *partition = segmentation->partition;
  if (!voxel_shape_init(&window->shape, partition) ||
      !wall_source_init(&window->source, segmentation))
    return NULL;
  const Contacts *contacts = &segmentation->contacts;
  window->sums = memory_zeroed(contacts->list.count + 1, sizeof *window->sums);
  window->workspaces = memory_zeroed(window->threads, sizeof *window->workspaces);
  if (window->sums == NULL || window->workspaces == NULL ||
      !partition_pass(partition, partition_all(partition),
                      (Pass){STAGE, visit_block, window, NULL}) ||
      !sweep_until(window, window->first_held + window->layers.count))
    return NULL;
  SurfaceMeasures *measures = memory_new(contacts->list.count + 1, sizeof *measures);
  for (size_t k = 0; measures != NULL && k < contacts->list.count; k++)
    measures[k] = surface_measures(&window->shape, window->sums[k], contacts->list.items[k].area);
  return measures;
}

const SurfaceMeasures *segmentation_surfaces(Segmentation *segmentation) {
  if (segmentation->surfaces != NULL) return segmentation->surfaces;
  Window window = {.threads = (size_t)parallel_threads(), .first_held = 1, .first_unswept = 1};
  segmentation->surfaces = measure_contacts(segmentation, &window);
  for (size_t k = 0; k < window.layers.count; k++) wall_layer_free(&window.layers.items[k]);
  VECTOR_FREE(&window.layers);
  for (size_t k = 0; window.workspaces != NULL && k < window.threads; k++)
    memory_free(window.workspaces[k].memory.block);
  memory_free(window.workspaces);
  memory_free(window.sums);
  wall_source_free(&window.source);
  return segmentation->surfaces;
}

bool contact_surface(Segmentation *segmentation, RegionId a, RegionId b,
                     SurfaceMeasures *measures) {
  const SurfaceMeasures *all = segmentation_surfaces(segmentation);
  const Contacts *contacts = &segmentation->contacts;
  if (all != NULL) *measures = all[contacts_between(contacts, a, b) - contacts->list.items];
  return all != NULL;
}

bool region_surface_area(Segmentation *segmentation, RegionId region, double *area) {
  const SurfaceMeasures *all = segmentation_surfaces(segmentation);
  if (all == NULL) return false;
  const Contacts *contacts = &segmentation->contacts;
  *area = 0;
  for (size_t k = contacts->starts[region]; k < contacts->starts[region + 1]; k++)
    *area += all[contacts->of_region[k]].area;
  return true;
}

double sphericity(int dimension, double volume, double area) {
  const double least = dimension == 2 ? sqrt(4 * M_PI * volume) : cbrt(36 * M_PI * volume * volume);
  return fmin(least / area, 1);
}
