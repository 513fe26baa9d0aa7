// Arrays that are stored as a grid of chunks: what HDF5 and Zarr share.
#pragma once

#include "io/files/compressor.h"
#include "io/stores/chunked_array.h"

typedef struct ChunkSource ChunkSource;

enum { MOST_CHUNK_PLACES = 128 };

// Of chunks, in their grid.
typedef struct ChunkPlaces {
  size_t count;
  size_t items[MOST_CHUNK_PLACES][ARRAY_MAX_RANK];
} ChunkPlaces;

typedef struct ChunkReader ChunkReader;

// `voxels` is NULL where all are the fill value. A chunk at the edge has the full size.
void chunk_deliver(const ChunkReader *reader, const size_t *place, void *voxels);

// Delivers the chunk at each of the places, in any order. Threads call it at once.
typedef bool ChunkFetch(const ChunkSource *store, const ChunkPlaces *places,
                        const ChunkReader *reader);

struct ChunkSource {
  Source source;
  ChunkedArray array;
  void (*prepare)(void); // before the threads fetch; may be NULL
  ChunkFetch *fetch;
  void (*release)(ChunkSource *store);
  size_t last_layer; // the layer of chunks that was last read in part
  void *layer;       // its slices, or NULL
};

// The image of a prepared array, on a copy of `store`, which starts a struct of `size` bytes.
Image *chunked_image(const ChunkSource *store, size_t size);

typedef bool ChunkPut(void *context, const size_t *place, const Buffer *packed);

// Gives the chunks to `put`, in order and from one thread. Those of only zeros are left out.
bool chunked_write(const Image *image, const ChunkedArray *plan, Compressor compressor,
                   ChunkPut *put, void *context);
