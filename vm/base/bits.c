#include "base/bits.h"

COUNTS_BITS uint64_t bits_count(const uint64_t *bits, size_t words) {
  uint64_t count = 0;
  for (size_t word = 0; word < words; word++) count += word_count(bits[word]);
  return count;
}

COUNTS_BITS uint32_t *bits_ranks(const uint64_t *bits, size_t words) {
  uint32_t *ranks = memory_new(words, sizeof *ranks);
  if (ranks == NULL) return NULL;
  uint32_t count = 0;
  for (size_t word = 0; word < words; word++) {
    ranks[word] = count;
    count += word_count(bits[word]);
  }
  return ranks;
}

COUNTS_BITS void bits_list(BitList *list, const uint64_t *bits, size_t words) {
  uint16_t occupied[CHUNK_WORDS];
  size_t count = 0;
  for (size_t word = 0; word < words; word++) {
    occupied[count] = (uint16_t)word;
    count += bits[word] != 0;
  }
  uint16_t *end = list->bits;
  for (size_t k = 0; k < count; k++) {
    const unsigned first = 64U * occupied[k];
    uint64_t rest = bits[occupied[k]];
    uint16_t *next = end;
    end += word_count(rest);
    // Eight at a time, whether or not as many are left.
    do {
      for (int step = 0; step < 8; step++, rest &= rest - 1)
        *next++ = (uint16_t)(first + word_lowest(rest | UINT64_C(1) << 63));
    } while (rest != 0);
  }
  list->count = (size_t)(end - list->bits);
}
