#include "io/arrays/named.h"

#include "base/error.h"
#include "image/source.h"

#include <string.h>

typedef struct Named {
  Source source;
  Image *image;
  const char *words;
  char path[];
} Named;

static bool fail_named(const char *words, const char *path) {
  return FAIL("%s '%s': %s", words, path, error_message());
}

static bool read_named(Source *source, size_t first, size_t count, void *voxels) {
  const Named *named = (Named *)source;
  return image_read_slices(named->image, first, count, voxels) ||
         fail_named(named->words, named->path);
}

static void release_named(Source *source) {
  image_free(((Named *)source)->image);
}

Image *image_named(Image *image, const char *words, const char *path, size_t slab) {
  if (image != NULL && image->source == NULL && slab == 0) return image;
  const Source kind = {.read = read_named,
                       .release = release_named,
                       .depth = image != NULL && image->source != NULL ? image->source->depth : 1,
                       .batch = slab};
  Image *outer =
      image != NULL ? image_on_source(image, &kind, sizeof(Named) + strlen(path) + 1) : NULL;
  if (outer == NULL) {
    image_free(image);
    (void)fail_named(words, path);
    return NULL;
  }
  Named *named = (Named *)outer->source;
  named->image = image;
  named->words = words;
  memcpy(named->path, path, strlen(path) + 1);
  return outer;
}

Image *image_loaded(Image *image) {
  if (image == NULL || image->source == NULL) return image;
  Image *copy = image_copy(image);
  image_free(image);
  return copy;
}
