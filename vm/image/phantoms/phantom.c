#include "image/phantoms/phantom.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/random.h"
#include "image/batches.h"

static bool set_layout(Image *layout, int dimension, const size_t *shape) {
  if (dimension != 2 && dimension != 3)
    return FAIL("a phantom has 2 or 3 dimensions, not %d", dimension);
  *layout = (Image){.dimension = dimension, .geometry = geometry_default()};
  for (int axis = 0; axis < IMAGE_MAX_DIMENSION; axis++) {
    layout->shape[axis] = axis < dimension ? shape[axis] : 1;
    if (layout->shape[axis] > PHANTOM_MAX_SIDE) {
      return FAIL("a phantom is at most %d voxels long, not %zu", PHANTOM_MAX_SIDE, shape[axis]);
    }
  }
  return shape_size(dimension, shape, &layout->size);
}

bool phantom_may_fit(int dimension, const size_t *shape, PixelType least) {
  enum { ALWAYS_FITS = 1 << 26 };
  Image layout;
  if (!set_layout(&layout, dimension, shape)) return false;
  const size_t bytes = layout.size * pixel_type_size(least);
  return bytes < ALWAYS_FITS || bytes <= memory_available() + memory_in_use() ||
         FAIL("a %s phantom does not fit in memory: ask for lazy = true",
              image_shape_text(&layout).text);
}

Phantom *phantom_new(size_t size, int dimension, const size_t *shape, uint64_t seed) {
  Image layout;
  Phantom *phantom = set_layout(&layout, dimension, shape) ? memory_zeroed(1, size) : NULL;
  if (phantom != NULL) *phantom = (Phantom){.layout = layout, .seed = random_mix(seed)};
  return phantom;
}

void phantom_free(Phantom *phantom) {
  if (phantom != NULL && phantom->release != NULL) phantom->release(phantom);
  memory_free(phantom);
}

typedef struct PhantomSlices {
  const Phantom *phantom;
  size_t first;
  char *voxels;
} PhantomSlices;

static bool compute_slice(void *context, size_t index) {
  const PhantomSlices *slab = context;
  const Image *layout = &slab->phantom->layout;
  const size_t bytes = layout->shape[0] * layout->shape[1] * pixel_type_size(layout->type);
  return slab->phantom->slice(slab->phantom, slab->first + index, slab->voxels + index * bytes);
}

typedef struct PhantomSource {
  Source source;
  Phantom *phantom;
  Image *flat; // a 2D phantom is computed at once, but read by rows
} PhantomSource;

static bool compute_slab(const Phantom *phantom, size_t first, size_t count, void *voxels) {
  return parallel_for("making the phantom", count, compute_slice,
                      &(PhantomSlices){phantom, first, voxels});
}

static bool read_phantom(Source *source, size_t first, size_t count, void *voxels) {
  PhantomSource *own = (PhantomSource *)source;
  const Image *layout = &own->phantom->layout;
  if (layout->dimension == 3) return compute_slab(own->phantom, first, count, voxels);
  if (count == layout->shape[1]) return compute_slab(own->phantom, 0, 1, voxels);
  if (own->flat == NULL) {
    Image *flat = image_new_like(layout, layout->type);
    if (flat == NULL || !compute_slab(own->phantom, 0, 1, flat->data)) {
      image_free(flat);
      return false;
    }
    own->flat = flat;
  }
  return image_read_slices(own->flat, first, count, voxels);
}

static void release_phantom(Source *source) {
  phantom_free(((PhantomSource *)source)->phantom);
  image_free(((PhantomSource *)source)->flat);
}

Image *phantom_image(Phantom *phantom) {
  static const Source kind = {.read = read_phantom, .release = release_phantom};
  if (phantom == NULL) return NULL;
  Image *image = image_on_source(&phantom->layout, &kind, sizeof(PhantomSource));
  if (image == NULL) {
    phantom_free(phantom);
    return NULL;
  }
  ((PhantomSource *)image->source)->phantom = phantom;
  return image;
}
