#include "io/files/compressor.h"

#include "base/error.h"
#include "base/memory.h"
#include "io/files/unpacker.h"

#include <blosc.h>
#include <bzlib.h>
#include <libdeflate.h>
#include <string.h>
#include <zstd.h>

static const char *const names[] = {"none", "blosc", "zstd", "gzip", "zlib", "bz2"};

bool compressor_by_name(const char *name, Compressor *compressor) {
  for (*compressor = COMPRESSOR_BLOSC; *compressor <= COMPRESSOR_BZ2; (*compressor)++) {
    if (strcmp(name, names[*compressor]) == 0) return true;
  }
  return FAIL("its compressor is '%.40s'; brin reads blosc, zstd, gzip, zlib and bz2", name);
}

static bool fail_size(size_t found, size_t size) {
  return FAIL("it holds %zu bytes, where its shape and type need %zu", found, size);
}

bool compressor_check_size(Compressor compressor, size_t stored, size_t size) {
  enum { HEADERS = 4096, BEST_ZSTD_RATIO = 1 << 15 }; // which is also blosc's best
  static const size_t best_ratios[] = {1,
                                       BEST_ZSTD_RATIO,
                                       BEST_ZSTD_RATIO,
                                       BEST_DEFLATE_RATIO,
                                       BEST_DEFLATE_RATIO,
                                       BEST_BZIP2_RATIO};
  return (stored > 0 && stored >= size / best_ratios[compressor] &&
          stored <= size + size / 2 + HEADERS) ||
         fail_size(stored, size);
}

// Each of these sets `found` to the size of the content, which may be more than `size`.
static bool unpack_blosc(const Buffer *packed, void *bytes, size_t size, size_t *found) {
  if (blosc_cbuffer_validate(packed->bytes, packed->size, found) != 0) return false;
  return *found != size || blosc_decompress_ctx(packed->bytes, bytes, size, 1) == (int)size;
}

static bool unpack_zstd(const Buffer *packed, void *bytes, size_t size, size_t *found) {
  const unsigned long long stated = ZSTD_getFrameContentSize(packed->bytes, packed->size);
  const bool too_large = stated < ZSTD_CONTENTSIZE_ERROR && stated > size;
  *found = too_large ? stated : ZSTD_decompress(bytes, size, packed->bytes, packed->size);
  return !ZSTD_isError(*found);
}

// Writers confuse gzip with zlib, and the first byte tells them apart.
static bool unpack_deflate(const Buffer *packed, void *bytes, size_t size, size_t *found) {
  struct libdeflate_decompressor *state = libdeflate_alloc_decompressor();
  if (state == NULL) return false;
  const bool gzip = *(const unsigned char *)packed->bytes == 0x1f;
  const enum libdeflate_result result =
      (gzip ? libdeflate_gzip_decompress
            : libdeflate_zlib_decompress)(state, packed->bytes, packed->size, bytes, size, found);
  libdeflate_free_decompressor(state);
  return result == LIBDEFLATE_SUCCESS;
}

static bool unpack_bz2(const Buffer *packed, void *bytes, size_t size, size_t *found) {
  unsigned length = (unsigned)size;
  const int result =
      BZ2_bzBuffToBuffDecompress(bytes, &length, packed->bytes, (unsigned)packed->size, 0, 0);
  *found = length;
  return result == BZ_OK;
}

bool compressor_decompress(Compressor compressor, const Buffer *packed, void *bytes, size_t size) {
  size_t found = packed->size;
  bool ok = true;
  switch (compressor) {
  case COMPRESSOR_NONE: memcpy(bytes, packed->bytes, found < size ? found : size); break;
  case COMPRESSOR_BLOSC: ok = unpack_blosc(packed, bytes, size, &found); break;
  case COMPRESSOR_ZSTD: ok = unpack_zstd(packed, bytes, size, &found); break;
  case COMPRESSOR_GZIP:
  case COMPRESSOR_ZLIB: ok = unpack_deflate(packed, bytes, size, &found); break;
  case COMPRESSOR_BZ2: ok = unpack_bz2(packed, bytes, size, &found); break;
  }
  if (!ok)
    return FAIL("it is damaged: it does not unpack as %zu bytes of %s", size, names[compressor]);
  return found == size || fail_size(found, size);
}

// These return the compressed size, or 0 if they fail.
static size_t pack_zstd(const void *bytes, size_t size, const Buffer *room) {
  ZSTD_CCtx *state = ZSTD_createCCtx();
  if (state == NULL) return 0;
  ZSTD_CCtx_setParameter(state, ZSTD_c_checksumFlag, 1);
  const size_t length = ZSTD_compress2(state, room->bytes, room->size, bytes, size);
  ZSTD_freeCCtx(state);
  return ZSTD_isError(length) ? 0 : length;
}

static size_t pack_zlib(const void *bytes, size_t size, const Buffer *room) {
  struct libdeflate_compressor *state = libdeflate_alloc_compressor(DEFLATE_LEVEL);
  if (state == NULL) return 0;
  const size_t length = libdeflate_zlib_compress(state, bytes, size, room->bytes, room->size);
  libdeflate_free_compressor(state);
  return length;
}

bool compressor_compress(Compressor compressor, const void *bytes, size_t size, Buffer *packed) {
  const bool zstd = compressor == COMPRESSOR_ZSTD;
  packed->size = zstd ? ZSTD_compressBound(size) : libdeflate_zlib_compress_bound(NULL, size);
  packed->bytes = memory_new(packed->size, 1);
  if (packed->bytes == NULL) return false;
  packed->size = (zstd ? pack_zstd : pack_zlib)(bytes, size, packed);
  return packed->size > 0 || FAIL(ERROR_OUT_OF_MEMORY ": cannot compress");
}
