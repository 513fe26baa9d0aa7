// Arrays that are stored as a grid of chunks: what HDF5 and Zarr share.
#pragma once

#include "image/source.h"
#include "io/arrays/array.h"
#include "io/files/compressor.h"
#include "io/stores/json_file.h"

typedef struct StoredAxis {
  size_t length, chunk;
  char name;              // one of "xyztc", or 0
  double spacing, origin; // a spacing of 0 is unknown
  double nanometres;      // in their unit; 0 if that is unknown
} StoredAxis;

typedef struct Chunked {
  int rank;
  StoredAxis axes[ARRAY_MAX_RANK]; // as NumPy orders them: x last, unless their names say otherwise
  PixelType type;
  PixelValue fill;
  bool fortran; // within a chunk, the first axis is the fastest
  char channel_names[256];
  // Set by chunked_prepare.
  Image layout;
  int order[IMAGE_MAX_DIMENSION]; // the stored axis of each of the image's, or -1
  size_t channel;
  size_t chunk_size; // voxels
} Chunked;

// Checks the lengths, and works out the image. What the axes do not state yet comes from the
// array's `attributes`.
bool chunked_prepare(Chunked *array, const cJSON *attributes, const ReadOptions *options);

typedef struct ChunkSource ChunkSource;

enum { MOST_PLACES = 128 };

// Of chunks, in their grid.
typedef struct Places {
  size_t count;
  size_t items[MOST_PLACES][ARRAY_MAX_RANK];
} Places;

typedef struct Reading Reading;

// `voxels` is NULL where all are the fill value. A chunk at the edge has the full size.
void chunk_deliver(const Reading *reading, const size_t *place, void *voxels);

// Delivers the chunk at each of the places, in any order. Threads call it at once.
typedef bool ChunkFetch(const ChunkSource *store, const Places *places, const Reading *reading);

struct ChunkSource {
  Source source;
  Chunked array;
  void (*prepare)(void); // before the threads fetch; may be NULL
  ChunkFetch *fetch;
  void (*release)(ChunkSource *store);
  size_t last_layer; // the layer of chunks that was last read in part
  void *layer;       // its slices, or NULL
};

// The image of a prepared array, on a copy of `store`, which starts a struct of `size` bytes.
Image *chunked_image(const ChunkSource *store, size_t size);

// The array that brin stores an image as.
Chunked chunked_plan(const Image *image);

typedef bool ChunkPut(void *context, const size_t *place, const Packed *packed);

// Gives the chunks to `put`, in order and from one thread. Those of only zeros are left out.
bool chunked_write(const Image *image, const Chunked *plan, Compressor compressor, ChunkPut *put,
                   void *context);

// Attributes: the customs by which arrays name and measure their axes.

// 'c' for "C" or "channel", and so on; 0 for an unknown word.
char axis_name(const char *word);

void attributes_name_axes(const cJSON *attributes, Chunked *array);

// Sets the geometry of the layout. The order of the axes must be known.
void attributes_measure(const cJSON *attributes, Chunked *array);

// For cJSON_Delete: strings, and lists of strings or numbers. The axes' names go under `key`.
cJSON *attributes_describe(const Chunked *plan, const char *key);
