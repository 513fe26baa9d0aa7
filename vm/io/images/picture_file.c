#include "io/images/picture_file.h"

#include "base/error.h"
#include "base/memory.h"
#include "io/files/output.h"
#include "io/files/path.h"

#include <png.h>

_Static_assert(sizeof(Colour) == 3, "libpng takes the pixels as they lie");

bool picture_write(const Picture *picture, const char *path) {
  if (!path_ends_with(path, ".png"))
    return FAIL("cannot write '%s': a picture's name must end in .png", path);
  png_image png = {.version = PNG_IMAGE_VERSION,
                   .width = (png_uint_32)picture->width,
                   .height = (png_uint_32)picture->height,
                   .format = PNG_FORMAT_RGB,
                   .flags = PNG_IMAGE_FLAG_FAST};
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(png);
  void *bytes = memory_new(size, 1);
  const bool ok =
      bytes != NULL &&
      (png_image_write_to_memory(&png, bytes, &size, 0, picture->pixels, 0, NULL) != 0 ||
       FAIL("cannot write '%s': %s", path, png.message)) &&
      output_save(path, bytes, size);
  memory_free(bytes);
  return ok;
}
