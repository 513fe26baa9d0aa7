// The parts of the name of one slice's file: its numbers, and the text around them.
//
//   name      A01_z-1.5_w2.tif
//   numbers   1, 1.5 after one dash, 2
//   words     "a", "z", "w"
//   pattern   a#_z#_w#.tif
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <stdint.h>

enum { NAME_CAPACITY = NAME_MAX + 1, MOST_NAME_NUMBERS = 16 };

// What the word before a number says that the number counts.
typedef enum Counted {
  COUNTS_SLICES,
  COUNTS_TIME,
  COUNTS_UNSAID,
  COUNTS_FRAMES, // time, unless nothing else counts the slices
  COUNTS_SERIES, // positions, tiles, wells and the like
  COUNTS_CHANNELS,
  COUNTS_WAVELENGTHS
} Counted;

typedef struct NameNumber {
  double value;       // without a sign
  uint8_t start, end; // in the name, with its dashes
  uint8_t dashes;     // right before it: hyphens, of which the last may be a minus sign
  uint8_t decimals;
  uint8_t letters; // of the word before it
  Counted counted;
} NameNumber;

typedef struct SliceName {
  char text[NAME_CAPACITY];
  // In lower case, with '#' for each number and its dashes. Numbers beyond the most are left out
  // of `numbers`.
  char pattern[NAME_CAPACITY];
  int count;
  NameNumber numbers[MOST_NAME_NUMBERS];
} SliceName;

// Fills in the rest from `text`. With `decimals`, "1.5" is one number, but "1.2.3" is still three.
void slice_name_parse(SliceName *name, bool decimals);

// As strcmp, but in natural order: "2" before "10", whatever the case and the leading zeros.
int slice_name_compare(const SliceName *a, const SliceName *b);
