#include "image/voxel_source.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/task.h"

Source *source_new(const Source *kind, size_t size) {
  if (kind->nesting > SOURCE_MAX_NESTING) {
    error_set("a lazy image rests on at most %d others: use :copy(), or write it and open that",
              SOURCE_MAX_NESTING);
    return NULL;
  }
  Source *source = memory_zeroed(1, size);
  if (source != NULL) *source = *kind;
  return source;
}

void source_release(Source *source) {
  if (source == NULL || --source->references > 0) return;
  if (source->release != NULL) source->release(source);
  memory_free(source);
}

bool source_read(Source *source, size_t first, size_t count, void *voxels) {
  const double start = task_clock();
  const bool ok = count == 0 || source->read(source, first, count, voxels);
  source->read_at = task_clock();
  source->seconds += source->read_at - start;
  return ok;
}
