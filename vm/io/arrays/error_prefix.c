#include "io/arrays/error_prefix.h"

#include "base/error.h"

#include <string.h>

typedef struct PrefixedSource {
  Source source;
  Image *image;
  const char *prefix;
  char path[];
} PrefixedSource;

static bool fail_with_prefix(const char *prefix, const char *path) {
  return FAIL("%s '%s': %s", prefix, path, error_message());
}

static bool read_prefixed(Source *source, size_t first, size_t count, void *voxels) {
  const PrefixedSource *own = (PrefixedSource *)source;
  return image_read_slices(own->image, first, count, voxels) ||
         fail_with_prefix(own->prefix, own->path);
}

static void release_prefixed(Source *source) {
  image_free(((PrefixedSource *)source)->image);
}

Image *image_prefix_errors(Image *image, const char *prefix, const char *path, size_t slab) {
  if (image != NULL && image->source == NULL && slab == 0) return image;
  const Source kind = {.read = read_prefixed,
                       .release = release_prefixed,
                       .depth = image != NULL && image->source != NULL ? image->source->depth : 1,
                       .batch = slab};
  Image *outer = image != NULL
                     ? image_on_source(image, &kind, sizeof(PrefixedSource) + strlen(path) + 1)
                     : NULL;
  if (outer == NULL) {
    image_free(image);
    (void)fail_with_prefix(prefix, path);
    return NULL;
  }
  PrefixedSource *own = (PrefixedSource *)outer->source;
  own->image = image;
  own->prefix = prefix;
  memcpy(own->path, path, strlen(path) + 1);
  return outer;
}
