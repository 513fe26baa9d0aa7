// Moving voxels between chunks and slices.
#include "io/stores/chunked.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "base/task.h"

#include <string.h>

// Some slices in memory, and the chunks that they meet. All is by stored axis.
typedef struct Window {
  const Chunked *array;
  uint8_t *voxels;
  size_t from[ARRAY_MAX_RANK], to[ARRAY_MAX_RANK];
  size_t strides[ARRAY_MAX_RANK], chunk_strides[ARRAY_MAX_RANK]; // in bytes
  size_t across[ARRAY_MAX_RANK], chunks;
} Window;

static int slice_axis(const Chunked *array) {
  return array->order[array->layout.dimension - 1];
}

static Window window_on(const Chunked *array, size_t first, size_t count, void *voxels) {
  Window window = {.array = array, .voxels = voxels, .chunks = 1};
  size_t stride = pixel_type_size(array->type);
  for (int axis = 0; axis < array->layout.dimension; stride *= array->layout.shape[axis++]) {
    if (array->order[axis] >= 0) window.strides[array->order[axis]] = stride;
  }
  stride = pixel_type_size(array->type);
  for (int step = 0; step < array->rank; step++) {
    const int k = array->fortran ? step : array->rank - 1 - step;
    const StoredAxis *axis = &array->axes[k];
    window.to[k] = axis->length;
    if (axis->name == 'c') window.from[k] = array->channel, window.to[k] = array->channel + 1;
    if (k == slice_axis(array)) window.from[k] = first, window.to[k] = first + count;
    window.across[k] = (window.to[k] - 1) / axis->chunk - window.from[k] / axis->chunk + 1;
    window.chunks *= window.across[k];
    window.chunk_strides[k] = stride;
    stride *= axis->chunk;
  }
  return window;
}

static void window_place(const Window *window, size_t index, size_t *place) {
  for (int k = window->array->rank - 1; k >= 0; index /= window->across[k--])
    place[k] = window->from[k] / window->array->axes[k].chunk + index % window->across[k];
}

// One side of a copy.
typedef struct Block {
  uint8_t *first;
  const size_t *strides;
} Block;

// Copies the box of `lengths` along the image's axes up to `axis`.
static void copy_box(const Chunked *array, int axis, const size_t *lengths, Block to, Block from) {
  const int k = array->order[axis];
  if (axis == 0) {
    copy_row(to.first, to.strides[k], from.first, from.strides[k], lengths[k],
             pixel_type_size(array->type));
  } else if (k < 0) {
    copy_box(array, axis - 1, lengths, to, from);
  } else {
    for (size_t step = 0; step < lengths[k]; step++) {
      copy_box(array, axis - 1, lengths, (Block){to.first + step * to.strides[k], to.strides},
               (Block){from.first + step * from.strides[k], from.strides});
    }
  }
}

// Copies what a chunk and the window share, into the window if `inward`.
static void exchange(const Window *window, const size_t *place, Block chunk, bool inward) {
  const Chunked *array = window->array;
  Block slices = {window->voxels, window->strides};
  size_t lengths[ARRAY_MAX_RANK] = {0};
  for (int k = 0; k < array->rank; k++) {
    const size_t corner = place[k] * array->axes[k].chunk;
    const size_t start = corner > window->from[k] ? corner : window->from[k];
    lengths[k] = at_most(corner + array->axes[k].chunk, window->to[k]) - start;
    chunk.first += (start - corner) * chunk.strides[k];
    slices.first += (start - window->from[k]) * slices.strides[k];
  }
  copy_box(array, array->layout.dimension - 1, lengths, inward ? slices : chunk,
           inward ? chunk : slices);
}

struct Reading {
  const ChunkSource *store;
  Window window;
  uint64_t fill; // as a voxel
  size_t chunks_a_job;
};

void chunk_deliver(const Reading *reading, const size_t *place, void *voxels) {
  static const size_t still[ARRAY_MAX_RANK] = {0};
  uint64_t fill = reading->fill;
  const Block block = voxels != NULL ? (Block){voxels, reading->window.chunk_strides}
                                     : (Block){(uint8_t *)&fill, still};
  exchange(&reading->window, place, block, true);
}

static bool read_chunks(void *context, size_t job) {
  const Reading *reading = context;
  const JobItems own = job_items(job, reading->window.chunks, reading->chunks_a_job);
  Places places = {.count = own.end - own.first};
  for (size_t k = 0; k < places.count; k++)
    window_place(&reading->window, own.first + k, places.items[k]);
  return reading->store->fetch(reading->store, &places, reading);
}

// Small chunks are fetched in groups, if that leaves the threads enough jobs.
static size_t chunks_a_job(const Window *window) {
  enum { BYTES_A_JOB = 1 << 19 };
  const size_t bytes = window->array->chunk_size * pixel_type_size(window->array->type);
  return at_most(at_most(job_count(BYTES_A_JOB, bytes), MOST_PLACES),
                 job_count(window->chunks, 2 * (size_t)parallel_threads()));
}

static bool read_window(const ChunkSource *store, size_t first, size_t count, void *voxels) {
  Reading reading = {.store = store, .window = window_on(&store->array, first, count, voxels)};
  image_set(&(Image){.type = store->array.type, .data = &reading.fill}, 0, store->array.fill);
  if (store->prepare != NULL) store->prepare();
  reading.chunks_a_job = chunks_a_job(&reading.window);
  return parallel_for("reading chunks", job_count(reading.window.chunks, reading.chunks_a_job),
                      read_chunks, &reading);
}

static void drop_layer(ChunkSource *store, size_t next) {
  memory_free(store->layer);
  store->layer = NULL;
  store->last_layer = next;
}

// For slices within one layer of chunks. The second such read keeps the layer, if there is room,
// so that a reader of thin slabs does not unpack it for each.
static bool read_part(ChunkSource *store, size_t first, size_t count, void *voxels) {
  const Image *layout = &store->array.layout;
  const size_t bytes = image_slice_size(layout) * pixel_type_size(layout->type);
  const size_t layer = first / store->source.depth;
  const size_t start = layer * store->source.depth;
  const size_t depth = at_most(store->source.depth, image_slice_count(layout) - start);
  if (layer != store->last_layer) {
    drop_layer(store, layer);
  } else if (store->layer == NULL && count < depth && depth * bytes <= memory_available() / 4) {
    store->layer = memory_new(depth, bytes);
    if (store->layer == NULL || !read_window(store, start, depth, store->layer)) {
      drop_layer(store, SIZE_MAX);
      return false;
    }
  }
  if (store->layer == NULL) return read_window(store, first, count, voxels);
  memcpy(voxels, (const uint8_t *)store->layer + (first - start) * bytes, count * bytes);
  return true;
}

static bool read_slices(Source *source, size_t first, size_t count, void *voxels) {
  ChunkSource *store = (ChunkSource *)source;
  if (count >= source->depth) {
    drop_layer(store, SIZE_MAX);
    return read_window(store, first, count, voxels);
  }
  const Image *layout = &store->array.layout;
  const size_t head = at_most(count, source->depth - first % source->depth);
  uint8_t *rest =
      (uint8_t *)voxels + head * image_slice_size(layout) * pixel_type_size(layout->type);
  return read_part(store, first, head, voxels) &&
         (head == count || read_part(store, first + head, count - head, rest));
}

static void release_store(Source *source) {
  ChunkSource *store = (ChunkSource *)source;
  memory_free(store->layer);
  store->release(store);
}

Image *chunked_image(const ChunkSource *store, size_t size) {
  const StoredAxis *last = &store->array.axes[slice_axis(&store->array)];
  const Source kind = {
      .read = read_slices, .release = release_store, .depth = at_most(last->chunk, last->length)};
  Image *image = image_on_source(&store->array.layout, &kind, size);
  if (image == NULL) return NULL;
  const Source counted = *image->source;
  ChunkSource *copy = memcpy(image->source, store, size);
  copy->source = counted;
  copy->last_layer = SIZE_MAX;
  return image;
}

enum { GROUP = 64 }; // chunks that are packed at once

typedef struct Writing {
  Window window;
  Compressor compressor;
  size_t first;
  Packed packed[GROUP];
} Writing;

static bool pack_chunk(void *context, size_t index) {
  Writing *writing = context;
  const Window *window = &writing->window;
  const size_t size = window->array->chunk_size * pixel_type_size(window->array->type);
  uint8_t *bytes = memory_zeroed(size, 1);
  if (bytes == NULL) return false;
  size_t place[ARRAY_MAX_RANK] = {0};
  window_place(window, writing->first + index, place);
  exchange(window, place, (Block){bytes, window->chunk_strides}, false);
  const bool blank = bytes[0] == 0 && memcmp(bytes, bytes + 1, size - 1) == 0;
  const bool ok =
      blank || compressor_pack(writing->compressor, bytes, size, &writing->packed[index]);
  memory_free(bytes);
  return ok;
}

static bool write_group(Writing *writing, ChunkPut *put, void *context) {
  const size_t count = at_most(GROUP, writing->window.chunks - writing->first);
  bool ok = parallel_for("packing chunks", count, pack_chunk, writing);
  for (size_t k = 0; k < count; k++) {
    size_t place[ARRAY_MAX_RANK] = {0};
    window_place(&writing->window, writing->first + k, place);
    ok = ok && (writing->packed[k].bytes == NULL || put(context, place, &writing->packed[k]));
    memory_free(writing->packed[k].bytes);
    writing->packed[k].bytes = NULL;
  }
  return ok;
}

bool chunked_write(const Image *image, const Chunked *plan, Compressor compressor, ChunkPut *put,
                   void *context) {
  const size_t all = image_slice_count(image);
  const size_t depth = plan->axes[0].chunk;
  const size_t wanted = image_batch(image);
  const size_t batch = wanted > depth ? wanted - wanted % depth : depth;
  Slices slices = {.image = image};
  bool ok = true;
  task_begin_pass();
  for (size_t first = 0; ok && first < all; first += batch) {
    const size_t count = at_most(batch, all - first);
    ok = slices_load(&slices, first, count);
    Writing writing = {.window = window_on(plan, first, count, slices.view.data),
                       .compressor = compressor};
    for (; ok && writing.first < writing.window.chunks; writing.first += GROUP) {
      const double part = (double)writing.first / (double)writing.window.chunks;
      ok = task_pass_progress("writing", ((double)first + part * (double)count) / (double)all) &&
           write_group(&writing, put, context);
    }
  }
  task_end_pass();
  slices_free(&slices);
  return ok;
}
