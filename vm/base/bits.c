#include "base/bits.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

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

#ifdef __x86_64__
// One instruction lists the bits of a word, where the processor has it.
__attribute__((target("avx512vbmi2,avx512bw,popcnt"))) static void
list_by_compression(BitList *list, const uint64_t *bits, size_t words) {
  uint8_t numbers[64];
  for (unsigned bit = 0; bit < 64; bit++) numbers[bit] = (uint8_t)bit;
  const __m512i all = _mm512_loadu_si512(numbers);
  uint16_t *end = list->bits;
  for (size_t word = 0; word < words; word++) {
    const __m512i set = _mm512_maskz_compress_epi8(bits[word], all);
    const __m512i first = _mm512_set1_epi16((short)(64 * word));
    const uint32_t count = word_count(bits[word]);
    const __m512i low = _mm512_cvtepu8_epi16(_mm512_castsi512_si256(set));
    _mm512_storeu_si512(end, _mm512_add_epi16(low, first));
    if (count > 32) {
      const __m512i high = _mm512_cvtepu8_epi16(_mm512_extracti64x4_epi64(set, 1));
      _mm512_storeu_si512(end + 32, _mm512_add_epi16(high, first));
    }
    end += count;
  }
  list->count = (size_t)(end - list->bits);
}
#endif

COUNTS_BITS void bits_list(BitList *list, const uint64_t *bits, size_t words) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512vbmi2") && __builtin_cpu_supports("avx512bw")) {
    list_by_compression(list, bits, words);
    return;
  }
#endif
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
