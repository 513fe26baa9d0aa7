// The pages of a TIFF file, through libtiff. The errors give the cause alone.
#pragma once

#include "image/image.h"
#include "io/files/file.h"

#include <tiffio.h>

// Several of these can read one File at once.
typedef struct TiffFile {
  TIFF *tiff;
  File *bytes;
  uint64_t size, position;
  char complaint[256]; // libtiff's first error in the current step, or empty
} TiffFile;

typedef struct TiffPage {
  uint32_t width, height;
  uint32_t block_width, block_height; // of a strip or a tile
  uint16_t samples, bits, format, compression;
  bool planar, tiled;
  PixelType type;
  uint64_t least_bytes; // that the page needs in the file, at the best compression
} TiffPage;

// Opens at the first page. `file` must not move until it is closed, which is due even on failure.
bool tiff_open(TiffFile *file, File *bytes);
void tiff_close(TiffFile *file);

// Goes to the page whose directory is at that offset, or to the next one.
bool tiff_seek(TiffFile *file, uint64_t offset);
bool tiff_next(TiffFile *file);

// Describes the current page, and checks that the file can hold it.
bool tiff_page_describe(TiffFile *file, TiffPage *page);

// Decodes one sample of each pixel in some rows of the current page, as `page->type`.
bool tiff_page_read(TiffFile *file, const TiffPage *page, size_t sample, size_t top, size_t rows,
                    void *pixels);

// ImageJ gives a stack over 4 GB only one page, and stores the other planes right after its pixels.
// This reads one sample of each pixel of the plane `index` of such a stack.
bool tiff_page_read_following(TiffFile *file, const TiffPage *page, size_t index, size_t sample,
                              void *pixels);

// Checks that there are `count` such planes.
bool tiff_page_expect_following(TiffFile *file, const TiffPage *page, size_t count);
