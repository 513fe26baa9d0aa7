#include "io/arrays/array_source.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "base/task.h"

enum { PIECE = 1 << 22 };

typedef struct Axis {
  size_t length;
  size_t stride, step; // bytes from one voxel to the next: in the file, and in the image
} Axis;

// Some voxels of one channel.
typedef struct Box {
  int rank;
  Axis axes[ARRAY_MAX_RANK]; // the fastest in the file first
  uint64_t start;            // in the file
  uint8_t *voxels;
} Box;

typedef struct ArraySource {
  Source source;
  Input *input;
  const uint8_t *bytes; // the stored bytes, if there is no input
  Box all;              // the whole image
  int across;           // the index in `all` of the last axis of the image
  size_t width, slice_size;
  bool big_endian;
  ArrayCoding coding;
} ArraySource;

// The slices of one read, cut into pieces. A piece has the full length of each axis before `split`,
// up to `run` voxels along that axis, and one along each later axis.
typedef struct Slab {
  const ArraySource *stored;
  Box box;
  int split;
  size_t run, pieces;
  bool in_order; // the file has the voxels as the image does
} Slab;

static Slab plan_slab(const ArraySource *stored, size_t first, size_t count, void *voxels) {
  Slab slab = {.stored = stored, .box = stored->all, .pieces = 1, .in_order = true};
  Axis *axes = slab.box.axes;
  slab.box.start += first * axes[stored->across].stride;
  slab.box.voxels = voxels;
  axes[stored->across].length = count;
  for (size_t span = stored->width;; slab.split++) {
    const Axis *axis = &axes[slab.split];
    slab.run = at_most((PIECE - span) / axis->stride + 1, axis->length);
    if (slab.run < axis->length || slab.split + 1 == slab.box.rank) break;
    span += (axis->length - 1) * axis->stride;
  }
  slab.pieces = (axes[slab.split].length + slab.run - 1) / slab.run;
  for (int k = 0; k < slab.box.rank; k++) {
    if (k > slab.split) slab.pieces *= axes[k].length;
    slab.in_order &= axes[k].length == 1 || axes[k].stride == axes[k].step;
  }
  return slab;
}

// Pieces are numbered in the order of the file.
static Box piece_box(const Slab *slab, size_t index) {
  Box box = slab->box;
  for (int k = slab->split; k < box.rank; k++) {
    Axis *axis = &box.axes[k];
    const size_t run = k == slab->split ? slab->run : 1;
    const size_t runs = (axis->length + run - 1) / run;
    const size_t from = index % runs * run;
    index /= runs;
    box.start += from * axis->stride;
    box.voxels += from * axis->step;
    axis->length = at_most(axis->length - from, run);
  }
  return box;
}

static void gather(const Axis *axes, int rank, size_t width, const uint8_t *from, uint8_t *to) {
  const Axis axis = axes[rank - 1];
  for (size_t k = 0; rank > 1 && k < axis.length; k++)
    gather(axes, rank - 1, width, from + k * axis.stride, to + k * axis.step);
  if (rank == 1) copy_row(to, axis.step, from, axis.stride, axis.length, width);
}

// Copies a piece into the image. The piece is in the cache and the image is not, so the loops
// follow the image's order.
static void arrange(const Box *box, size_t width, const uint8_t *bytes) {
  Axis axes[ARRAY_MAX_RANK] = {{.length = 1}};
  int rank = 0;
  for (const Axis *axis = box->axes; axis < box->axes + box->rank; axis++) {
    if (axis->length == 1) continue;
    int place = rank++;
    for (; place > 0 && axes[place - 1].step > axis->step; place--) axes[place] = axes[place - 1];
    axes[place] = *axis;
  }
  gather(axes, rank > 0 ? rank : 1, width, bytes, box->voxels);
}

static bool read_piece(void *context, size_t index) {
  const Slab *slab = context;
  const ArraySource *stored = slab->stored;
  const Box box = piece_box(slab, index);
  if (stored->input == NULL) {
    arrange(&box, stored->width, stored->bytes + box.start);
    return true;
  }
  size_t span = stored->width;
  for (int k = 0; k < box.rank; k++) span += (box.axes[k].length - 1) * box.axes[k].stride;
  if (slab->in_order) return input_read_at(stored->input, box.start, box.voxels, span);
  uint8_t *bytes = memory_new(span, 1);
  const bool ok = bytes != NULL && input_read_at(stored->input, box.start, bytes, span);
  if (ok) arrange(&box, stored->width, bytes);
  memory_free(bytes);
  return ok;
}

static bool read_pieces(Slab *slab) {
  const Input *input = slab->stored->input;
  if (input == NULL || input_has_random_access(input))
    return parallel_for("reading", slab->pieces, read_piece, slab);
  for (size_t k = 0; k < slab->pieces; k++) {
    if (!task_progress("reading", (double)k / (double)slab->pieces) || !read_piece(slab, k))
      return false;
  }
  return true;
}

static bool read_slices(Source *source, size_t first, size_t count, void *voxels) {
  const ArraySource *stored = (ArraySource *)source;
  Input *input = stored->input;
  Slab slab = plan_slab(stored, first, count, voxels);
  const bool last = first + count == stored->all.axes[stored->across].length;
  const size_t size = count * stored->slice_size;
  const bool is_whole = input != NULL && first == 0 && last && slab.in_order;
  const bool ok =
      (is_whole && input_unpack_rest(input, slab.box.start, voxels, size * stored->width)) ||
      (read_pieces(&slab) && (input == NULL || !last || input_verify(input)));
  if (ok) array_decode(voxels, size, stored->width, stored->coding, stored->big_endian);
  return (input == NULL || file_unchanged(input_file(input))) && ok;
}

static void release(Source *source) {
  input_close(((ArraySource *)source)->input);
}

static Image layout_of(const Array *array) {
  Image layout = {.type = array->coding == CODING_HALF ? PIXEL_FLOAT32 : array->type,
                  .geometry = array->geometry};
  file_axes_layout(array->rank, array->lengths, array->axes, array->named_axes, &layout);
  return layout;
}

static void find_channel(ArraySource *stored, const Array *array, const Image *layout) {
  size_t stride = stored->width;
  size_t channel = array->channel;
  for (int k = 0; k < array->rank; stride *= array->lengths[k++]) {
    const int axis = array->named_axes[k];
    if (axis == CHANNEL_AXIS) {
      stored->all.start += channel % array->lengths[k] * stride;
      channel /= array->lengths[k];
      continue;
    }
    size_t step = stored->width;
    for (int faster = 0; faster < axis; faster++) step *= layout->shape[faster];
    if (axis == layout->dimension - 1) stored->across = stored->all.rank;
    stored->all.axes[stored->all.rank++] = (Axis){array->lengths[k], stride, step};
  }
}

// Whether each slice is spread over the whole file.
static bool is_scattered(const ArraySource *stored) {
  for (int k = stored->across + 1; k < stored->all.rank; k++) {
    if (stored->all.axes[k].length > 1) return stored->all.axes[stored->across].length > 1;
  }
  return false;
}

// The `depth` of the source. Reading scattered slices touches every page of the file, unless there
// are enough of them to fill a page with each run of voxels.
static size_t cheapest_depth(const ArraySource *stored) {
  enum { PAGE = 1 << 12, MOST_BYTES = 1 << 28 };
  const Axis *across = &stored->all.axes[stored->across];
  if (!is_scattered(stored)) return 1;
  return at_most(at_most(PAGE / across->stride, MOST_BYTES / across->step) + 1, across->length);
}

static Image *on_source(const Array *array, uint64_t offset) {
  const Image layout = layout_of(array);
  Image *image = image_on_source(&layout, &(Source){.read = read_slices, .release = release},
                                 sizeof(ArraySource));
  if (image == NULL) return NULL;
  ArraySource *stored = (ArraySource *)image->source;
  stored->all.start = offset;
  stored->width = pixel_type_size(array->type);
  stored->slice_size = image_slice_size(image);
  stored->big_endian = array->big_endian;
  stored->coding = array->coding;
  find_channel(stored, array, &layout);
  stored->source.depth = cheapest_depth(stored);
  return image;
}

Image *array_open(const Array *array, Input *input, uint64_t offset) {
  if (!input_expect(input, offset + array->bytes)) return NULL;
  // Verifies a suspect length before memory is taken for it. If the image would not fit anyway,
  // that error comes first.
  const Image layout = layout_of(array);
  if (array->reads_all && input_ratio_is_suspect(input) &&
      !(image_check_room(&layout) && input_verify(input)))
    return NULL;
  Image *image = on_source(array, offset);
  if (image == NULL) return NULL;
  ArraySource *stored = (ArraySource *)image->source;
  stored->input = input_share(input);
  const bool once =
      file_is_pipe(input_file(input)) || (!input_has_random_access(input) && is_scattered(stored));
  return once ? image_loaded(image) : image;
}

Image *array_arrange(const Array *array, const void *bytes) {
  Image *image = on_source(array, 0);
  if (image != NULL) ((ArraySource *)image->source)->bytes = bytes;
  return image_loaded(image);
}
