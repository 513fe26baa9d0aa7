#include "io/files/unpacker.h"

#include "base/memory.h"
#include "base/task.h"

// A checkpoint of deflate takes 40 KB.
enum { MOST_CHECKPOINTS = 256, FIRST_SPACING = 1 << 22 };

struct Unpacker {
  const Codec *codec;
  void *decoder; // NULL after a failure
  uint64_t position;
  uint64_t spacing; // checkpoint k is at k times this
  size_t count;
  void *checkpoints[MOST_CHECKPOINTS];
};

Unpacker *unpacker_new(const Codec *codec, File *file, uint64_t offset) {
  const Unpacker fresh = {.codec = codec,
                          .spacing = FIRST_SPACING,
                          .count = 1,
                          .checkpoints = {codec->start(file, offset)}};
  if (fresh.checkpoints[0] == NULL) return NULL;
  Unpacker *unpacker = memory_copy(&fresh, 1, sizeof fresh);
  if (unpacker == NULL) codec->release(fresh.checkpoints[0]);
  return unpacker;
}

static void drop_decoder(Unpacker *unpacker) {
  if (unpacker->decoder != NULL) unpacker->codec->release(unpacker->decoder);
  unpacker->decoder = NULL;
}

void unpacker_free(Unpacker *unpacker) {
  if (unpacker == NULL) return;
  drop_decoder(unpacker);
  for (size_t k = 0; k < unpacker->count; k++) unpacker->codec->release(unpacker->checkpoints[k]);
  memory_free(unpacker);
}

static bool keep_checkpoint(Unpacker *unpacker) {
  if (unpacker->count == MOST_CHECKPOINTS) {
    unpacker->count /= 2;
    unpacker->spacing *= 2;
    for (size_t k = 0; k < unpacker->count; k++) {
      unpacker->codec->release(unpacker->checkpoints[2 * k + 1]);
      unpacker->checkpoints[k] = unpacker->checkpoints[2 * k];
    }
  }
  void *checkpoint = unpacker->codec->copy(unpacker->decoder);
  if (checkpoint != NULL) unpacker->checkpoints[unpacker->count++] = checkpoint;
  return checkpoint != NULL;
}

// Decodes up to `end`, or as far as there is content. `bytes` may be NULL.
static bool advance(Unpacker *unpacker, uint64_t end, uint8_t *bytes) {
  uint8_t ignored[1 << 16];
  for (size_t got = 1; got > 0 && unpacker->position < end;) {
    const bool due = unpacker->position == unpacker->count * unpacker->spacing;
    if (!task_continues() || (due && !keep_checkpoint(unpacker))) return false;
    const size_t room = at_most(unpacker->count * unpacker->spacing - unpacker->position,
                                bytes != NULL ? FIRST_SPACING : sizeof ignored);
    if (!unpacker->codec->decode(unpacker->decoder, bytes != NULL ? bytes : ignored,
                                 at_most(end - unpacker->position, room), &got)) {
      drop_decoder(unpacker);
      return false;
    }
    unpacker->position += got;
    if (bytes != NULL) bytes += got;
  }
  return true;
}

static bool seek(Unpacker *unpacker, uint64_t position) {
  const size_t nearest = at_most(position / unpacker->spacing, unpacker->count - 1);
  if (unpacker->decoder == NULL || unpacker->position > position ||
      unpacker->position < nearest * unpacker->spacing) {
    drop_decoder(unpacker);
    unpacker->decoder = unpacker->codec->copy(unpacker->checkpoints[nearest]);
    unpacker->position = nearest * unpacker->spacing;
  }
  return unpacker->decoder != NULL && advance(unpacker, position, NULL);
}

bool unpacker_read(Unpacker *unpacker, uint64_t position, void *bytes, size_t count, size_t *got) {
  *got = 0;
  if (!seek(unpacker, position)) return false;
  if (unpacker->position < position) return true;
  if (!advance(unpacker, position + count, bytes)) return false;
  *got = (size_t)(unpacker->position - position);
  return true;
}

bool unpacker_finish(Unpacker *unpacker, uint64_t most, uint64_t *length) {
  const bool ok = seek(unpacker, most);
  *length = unpacker->position;
  return ok;
}
