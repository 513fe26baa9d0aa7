#include "image/filters/apply.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/task.h"
#include "formula/ranges.h"
#include "image/batches.h"
#include "image/grids.h"

PixelType narrowest_integer_type(PixelValue low, PixelValue high) {
  for (PixelType type = PIXEL_UINT8; type < PIXEL_UINT64; type++) {
    if (low >= pixel_type_min(type) && high <= pixel_type_max(type)) return type;
  }
  return low >= 0 && high > (PixelValue)INT64_MAX ? PIXEL_UINT64 : PIXEL_INT64;
}

// A uint64 is taken for an integer, so that labels do not become floats.
static void set_input_range(Ranges *ranges, Input input, PixelType type) {
  const bool is_known = pixel_type_size(type) < 8 && !pixel_type_is_float(type);
  for (size_t lane = 0; lane < RANGE_LANES; lane++) {
    ranges->low[lane] = is_known ? (double)pixel_type_min(type) : NAN;
    ranges->high[lane] = is_known ? (double)pixel_type_max(type) : NAN;
    if (input.part == PART_KIND)
      ranges_set(ranges, lane, false, (Scalar){KIND_INTEGER}, (Scalar){KIND_INTEGER});
  }
}

bool application_choose_type(Application *application) {
  const Formula *formula = &application->formula;
  Ranges *ranges = memory_zeroed(formula->steps.count, sizeof *ranges);
  if (ranges == NULL) return false;
  for (size_t k = 0; k < formula->input_count; k++) {
    const Input input = formula->steps.items[k].input;
    set_input_range(&ranges[k], input, application->images[input.source]->type);
  }
  ranges_start(formula, ranges);
  ranges_run(formula, ranges);
  // A boolean has the value 0 in a formula, and every type holds 1.
  const Ranges *value = &ranges[formula->value];
  if ((formula->result_kinds & REALS) != 0 && !(ranges[formula->kind].high[0] < KIND_REAL)) {
    application->type = PIXEL_FLOAT64;
  } else {
    application->type = narrowest_integer_type(value->low[0], value->high[0]);
  }
  memory_free(ranges);
  return true;
}

Operands application_operands(const Application *application) {
  Operands operands = {0};
  for (size_t k = 0; k < application->count; k++) operands.views[k] = *application->images[k];
  return operands;
}

bool application_is_lazy(const Application *application) {
  for (size_t k = 0; k < application->count; k++) {
    if (application->images[k]->source != NULL) return true;
  }
  return false;
}

Image application_layout(const Application *application) {
  Image layout = *application->images[0];
  layout.type = application->type;
  for (size_t k = 1; k < application->count; k++)
    layout.geometry = grids_shared_geometry(&layout, application->images[k]);
  return layout;
}

// Computes the voxels of the views into `voxels`.
static bool compute(const Application *application, const Image *views, void *voxels) {
  Image result = views[0];
  result.type = application->type;
  result.data = voxels;
  const Filling filling = {&application->formula, views, application->exactly, true};
  Refusal refusal = {0};
  for (size_t first = 0; first < result.size; first = refusal.index + 1) {
    if (!image_fill(&result, &filling, first, &refusal)) return false;
    if (refusal.index == result.size) break;
    PixelValue value = 0;
    if (!application->settle(application, views, refusal, &value)) return false;
    image_set(&result, refusal.index, value);
  }
  return true;
}

typedef struct ApplicationSource {
  Source source;
  Application *application; // whose formula and images are the source's own
  Image *images[APPLY_MAX_IMAGES];
  size_t piece; // slices to compute at once
} ApplicationSource;

// An operand that comes twice, as in a * a, is read once.
static bool load_views(const Application *application, Slices *slices, size_t first, size_t count,
                       Image *views) {
  for (size_t k = 0; k < application->count; k++) {
    const Image *image = slices[k].image = application->images[k];
    size_t same = 0;
    while (same < k && (image->source == NULL || image->source != slices[same].image->source))
      same++;
    if (same == k && !slices_load(&slices[k], first, count)) return false;
    views[k] = slices[same].view;
  }
  return true;
}

static bool read_result(Source *source, size_t first, size_t count, void *voxels) {
  const ApplicationSource *own = (const ApplicationSource *)source;
  const Application *application = own->application;
  const size_t bytes = image_slice_size(own->images[0]) * pixel_type_size(application->type);
  Slices *slices = memory_zeroed(application->count, sizeof *slices);
  Image *views = memory_new(application->count, sizeof *views);
  bool ok = slices != NULL && views != NULL;
  task_begin_pass();
  for (size_t done = 0; ok && done < count; done += own->piece) {
    const size_t piece = count - done < own->piece ? count - done : own->piece;
    ok = task_pass_progress("reading", (double)done / (double)count) &&
         load_views(application, slices, first + done, piece, views) &&
         compute(application, views, (char *)voxels + done * bytes);
  }
  task_end_pass();
  for (size_t k = 0; slices != NULL && k < application->count; k++) slices_free(&slices[k]);
  memory_free(slices);
  memory_free(views);
  return ok;
}

static void release_result(Source *source) {
  ApplicationSource *own = (ApplicationSource *)source;
  for (size_t k = 0; k < APPLY_MAX_IMAGES; k++) image_free(own->images[k]);
  if (own->application != NULL) formula_free(&own->application->formula);
  memory_free(own->application);
}

static bool keep_application(ApplicationSource *own, const Application *application, size_t size) {
  own->application = memory_copy(application, 1, size);
  if (own->application == NULL || !formula_copy(&application->formula, &own->application->formula))
    return false;
  for (size_t k = 0; k < application->count; k++) {
    const Image *image = application->images[k];
    own->images[k] = image->source != NULL ? image_share(image) : image_copy(image);
    own->application->images[k] = own->images[k];
    if (own->images[k] == NULL) return false;
    const size_t batch = image_batch(image);
    if (batch < own->piece) own->piece = batch;
  }
  return true;
}

static Image *apply_lazily(const Application *application, size_t size, const Image *layout) {
  Source kind = {.read = read_result, .release = release_result};
  for (size_t k = 0; k < application->count; k++) {
    const Source *source = application->images[k]->source;
    if (source == NULL) continue;
    if (source->depth > kind.depth) kind.depth = source->depth;
    if (source->nesting >= kind.nesting) kind.nesting = source->nesting + 1;
    if (kind.batch == 0) kind.batch = source->batch;
  }
  Image *image = image_on_source(layout, &kind, sizeof(ApplicationSource));
  if (image == NULL) return NULL;
  ApplicationSource *own = (ApplicationSource *)image->source;
  own->piece = image_batch(image);
  if (keep_application(own, application, size)) return image;
  image_free(image);
  return NULL;
}

Image *image_apply(const Application *application, size_t size) {
  const Image layout = application_layout(application);
  if (application_is_lazy(application)) return apply_lazily(application, size, &layout);
  const Operands operands = application_operands(application);
  Image *result = image_new_like(&layout, layout.type);
  if (result != NULL && compute(application, operands.views, result->data)) return result;
  image_free(result);
  return NULL;
}
