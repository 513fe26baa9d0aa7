#include "regions/paint.h"

#include "base/parallel.h"
#include "base/task.h"
#include "partition/pass.h"
#include "partition/patch.h"
#include "regions/region.h"

typedef struct PaintedSource {
  Source source;
  Partition *partition;
  Image *values; // by piece
} PaintedSource;

typedef struct PaintTarget {
  const Image *values;
  void *voxels;
  size_t first_voxel;
} PaintTarget;

static bool paint_block(void *context, const Block *block, const Image *view) {
  (void)view;
  const PaintTarget target = *(const PaintTarget *)context;
  for (RunCursor runs = runs_start(block); runs_next(&runs);) {
    const Run run = runs.run;
    if (run.site + run.length == runs.row_end && !task_continues()) return false;
    switch (target.values->type) {
#define X(enumerator, name, Type)                                                                  \
  case enumerator:                                                                                 \
    for (size_t k = 0; k < run.length; k++) {                                                      \
      ((Type *)target.voxels)[run.index - target.first_voxel + k] =                                \
          ((const Type *)target.values->data)[run.region];                                         \
    }                                                                                              \
    break;
      PIXEL_TYPES(X)
#undef X
    }
  }
  return true;
}

enum { VOXELS_A_JOB = 1 << 16 };

typedef struct PaintJobs {
  const Partition *partition; // in memory
  PaintTarget target;
  SliceRange slices;
  size_t slices_a_job;
} PaintJobs;

static bool paint_job(void *context, size_t job) {
  PaintJobs *jobs = context;
  const size_t first = jobs->slices.first;
  const JobItems own = job_items(job, jobs->slices.end - first, jobs->slices_a_job);
  const Block part = block_part(&jobs->partition->block, &jobs->partition->lattice,
                                first + own.first, first + own.end);
  return paint_block(&jobs->target, &part, NULL);
}

static bool paint_slices(Source *source, size_t first, size_t count, void *voxels) {
  const PaintedSource *painting = (const PaintedSource *)source;
  Partition *partition = painting->partition;
  const size_t slice_size = lattice_slice_size(&partition->lattice);
  PaintJobs jobs = {partition,
                    {painting->values, voxels, first * slice_size},
                    {first, first + count},
                    VOXELS_A_JOB / slice_size + 1};
  if (partition->cache != NULL) {
    return partition_pass(partition, jobs.slices,
                          (Pass){"painting", paint_block, &jobs.target, NULL});
  }
  return parallel_for("painting", job_count(count, jobs.slices_a_job), paint_job, &jobs);
}

static void release(Source *source) {
  partition_release(((PaintedSource *)source)->partition);
  image_free(((PaintedSource *)source)->values);
}

static Image *values_by_piece(const Segmentation *segmentation, const Image *values) {
  const size_t pieces = segmentation->partition->region_count + (size_t)1;
  const size_t size = pixel_type_size(values->type);
  Image *spread = image_new(1, &pieces, values->type);
  for (size_t piece = 0; spread != NULL && piece < pieces; piece++) {
    memcpy((char *)spread->data + piece * size,
           (const char *)values->data + segmentation->owners[piece] * size, size);
  }
  return spread;
}

Image *paint_values(const Segmentation *segmentation, const Image *values) {
  Partition *partition = segmentation->partition;
  if (!partition_settle(partition)) return NULL;
  Image layout = partition_layout(partition);
  layout.type = values->type;
  Source kind = partition->cache != NULL ? slab_cache_source(partition->cache) : (Source){0};
  kind.read = paint_slices;
  kind.release = release;
  Image *image = image_on_source(&layout, &kind, sizeof(PaintedSource));
  if (image == NULL) return NULL;
  PaintedSource *painting = (PaintedSource *)image->source;
  painting->partition = partition_retain(partition);
  painting->values = values_by_piece(segmentation, values);
  if (painting->values != NULL && partition->cache != NULL) return image;
  Image *copy = painting->values != NULL ? image_copy(image) : NULL;
  image_free(image);
  return copy;
}

typedef PixelValue RegionValue(const Segmentation *segmentation, RegionId region);

static Image *paint(const Segmentation *segmentation, PixelType type, RegionValue *value) {
  const size_t count = segmentation->count + (size_t)1;
  Image *values = image_new(1, &count, type);
  if (values == NULL) return NULL;
  for (RegionId region = OUTSIDE; region < count; region++) {
    image_set(values, region, value(segmentation, region));
  }
  Image *image = paint_values(segmentation, values);
  image_free(values);
  return image;
}

static PixelValue region_id(const Segmentation *segmentation, RegionId region) {
  return segmentation_is_background(segmentation, region) ? 0 : region;
}

static PixelValue painted_mean(const Segmentation *segmentation, RegionId region) {
  if (region_shows_background(segmentation, region)) return segmentation->partition->background;
  return region_moments(segmentation, region).count > 0 ? region_mean(segmentation, region) : 0;
}

PixelType pixel_type_of_ids(uint32_t count) {
  if (count <= UINT8_MAX) return PIXEL_UINT8;
  return count <= UINT16_MAX ? PIXEL_UINT16 : PIXEL_UINT32;
}

Image *paint_ids(const Segmentation *segmentation) {
  return paint(segmentation, pixel_type_of_ids(segmentation->object_count), region_id);
}

Image *paint_labels(const Segmentation *segmentation) {
  return paint(segmentation, segmentation->partition->labels->type, region_label);
}

// The main pieces must be known.
static PixelValue known_main_label(const Segmentation *segmentation, RegionId region) {
  const RegionId *pieces = segmentation->main_pieces;
  return image_get(segmentation->partition->labels, pieces != NULL ? pieces[region] : region);
}

Image *paint_main_labels(Segmentation *segmentation) {
  for (RegionId region = 1, piece = 0; region <= segmentation->count; region++) {
    if (!region_main_piece(segmentation, region, &piece) || !task_continues()) return NULL;
  }
  return paint(segmentation, segmentation->partition->labels->type, known_main_label);
}

Image *paint_means(const Segmentation *segmentation) {
  return paint(segmentation, PIXEL_FLOAT64, painted_mean);
}
