// Reading and writing images in any format. This is where a path finds its reader or writer.
//
// The folders below io/ include each other in this order only:
//   files/     bytes: reading, unpacking, replacing a file in one step, the child process
//   arrays/    what the image formats share: options, the order of axes, text headers
//   images/    formats that are one file or a pair, and folders of such files
//   stores/    formats that hold many named arrays, in chunks
//   meshes/, contours/, saved/    files of other objects than images
//
// To add a format, give it a module in images/ or stores/, and a row in image_files.c: in `formats`
// if its first bytes or its suffix identify it, and in `path_readers` if it is a folder or a part
// of a file. A reader of plain voxels fills in an Array (arrays/array.h), and one of chunks a
// ChunkedArray (stores/chunked.h).
//
// Throughout io/, "an error gives the cause alone" means that the message does not name the file,
// which the caller then adds.
#pragma once

#include "image/image.h"
#include "io/arrays/read_options.h"

// Opens an image, and gives the name of its format unless `name` is NULL. The content decides the
// format, or failing that the suffix. The image is lazy, unless the file had to be read in full and
// no slab was asked for.
Image *image_open(const char *path, const ReadOptions *options, const char **name);

// As image_open, but reads all voxels into memory.
Image *image_read(const char *path, const ReadOptions *options, const char **name);

// The suffix of the path decides the format.
bool image_write(const Image *image, const char *path);
