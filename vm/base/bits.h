// Arrays of bits, packed in 64-bit words.
#pragma once

#include "base/memory.h"

#include <stdbool.h>
#include <stdint.h>

// Compile a hot loop several times, so that it runs on any processor and uses what a new one has.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__SANITIZE_THREAD__) &&                  \
    !defined(__clang__)
#define COUNTS_BITS __attribute__((target_clones("arch=x86-64-v3", "popcnt", "default"), flatten))
#define WIDE_VECTORS __attribute__((target_clones("avx2", "default")))
#else
#define COUNTS_BITS
#define WIDE_VECTORS
#endif

// One word more than needed, so that a read may straddle the end.
static inline size_t bits_words(uint64_t count) {
  return count / 64 + 2;
}

static inline uint64_t *bits_new(uint64_t count) {
  return memory_zeroed(bits_words(count), sizeof(uint64_t));
}

static inline bool bits_get(const uint64_t *bits, uint64_t index) {
  return (bits[index / 64] >> (index % 64) & 1) != 0;
}

static inline void bits_set(uint64_t *bits, uint64_t index) {
  bits[index / 64] |= UINT64_C(1) << (index % 64);
}

static inline void bits_clear(uint64_t *bits, uint64_t index) {
  bits[index / 64] &= ~(UINT64_C(1) << (index % 64));
}

// Word `word` of the array as if all bits were shifted up by one: bit k holds bit k - 1.
static inline uint64_t bits_previous(const uint64_t *bits, size_t word) {
  return bits[word] << 1 | (word > 0 ? bits[word - 1] >> 63 : 0);
}

// The 64 bits that start at `index`.
static inline uint64_t bits_from(const uint64_t *bits, uint64_t index) {
  return bits[index / 64] >> (index % 64) | bits[index / 64 + 1] << 1 << (63 - index % 64);
}

static inline uint32_t word_count(uint64_t word) {
  return (uint32_t)__builtin_popcountll(word);
}

// How many bits are set below `bit`.
static inline uint32_t word_rank(uint64_t word, unsigned bit) {
  return word_count(word & ((UINT64_C(1) << bit) - 1));
}

// The word must not be zero.
static inline unsigned word_lowest(uint64_t word) {
  return (unsigned)__builtin_ctzll(word);
}

// The word must not be zero.
static inline unsigned word_highest(uint64_t word) {
  return 63 - (unsigned)__builtin_clzll(word);
}

// Runs with `rest` as the word less the bits already visited; the bit is word_lowest(rest).
#define FOR_EACH_BIT(rest, word) for (uint64_t rest = (word); (rest) != 0; (rest) &= (rest)-1)

uint64_t bits_count(const uint64_t *bits, size_t words);

// The first set bit at or after `from`, or `limit` if there is none.
static inline uint64_t bits_next(const uint64_t *bits, uint64_t from, uint64_t limit) {
  while (from < limit) {
    const uint64_t rest = bits[from / 64] >> (from % 64);
    if (rest != 0) {
      from += word_lowest(rest);
      break;
    }
    from += 64 - from % 64;
  }
  return from < limit ? from : limit;
}

// A loop over the bits of each word ends where the processor cannot foresee, once a word. A hot
// scan therefore lists the bits of a *chunk* of words, and then runs one loop over that list.
enum { CHUNK_WORDS = 128, CHUNK_BITS = 64 * CHUNK_WORDS };

typedef struct BitList {
  size_t count;
  uint16_t bits[CHUNK_BITS + 8]; // rising, from bit 0 of the chunk; bits_list writes a few too many
} BitList;

// The number of words in the chunk that starts at `word`, if no chunk may pass `end`.
static inline size_t chunk_words(size_t word, size_t end) {
  return end - word < CHUNK_WORDS ? end - word : CHUNK_WORDS;
}

// Lists the set bits of at most CHUNK_WORDS words.
void bits_list(BitList *list, const uint64_t *bits, size_t words);

// For each word, how many bits are set before it. The total must fit in 32 bits.
uint32_t *bits_ranks(const uint64_t *bits, size_t words);

// How many bits are set up to and including `index`.
static inline uint32_t bits_rank(const uint64_t *bits, const uint32_t *ranks, uint64_t index) {
  return ranks[index / 64] + word_count(bits[index / 64] << (63 - index % 64));
}
