// The fields of regions and contacts, as the inputs of a criterion's formula (formula/formula.h).
// Each has the value that a script gets from a MergingRegion or a MergingContact.
#pragma once

#include "pyramid/merge/merging.h"

// The three arguments of a criterion.
typedef enum Record { RECORD_A, RECORD_B, RECORD_CONTACT } Record;

typedef enum FieldName {
  FIELD_ID,
  FIELD_LABEL,
  FIELD_SIZE,
  FIELD_MEAN,
  FIELD_ERROR,
  FIELD_VOLUME,
  FIELD_AREA,
  FIELD_SURFELS,
  FIELD_IMAGE_MEAN, // `index` is the attached image
  FIELD_SUM,        // `index` is the channel, or MOST_CHANNELS more than the attached image
  FIELD_SQUARES,
  FIELD_QUANTILE, // `index` is in Merging.quantiles
  FIELD_VALUE,    // `index` is the attached value
  // These follow the topology of all regions, and are costly.
  FIELD_BETTI,    // `index` is which number
  FIELD_ENCLOSES, // `index` is the record of the other region
  FIELD_FACES,
} FieldName;

typedef struct Field {
  Record record;
  FieldName name;
  uint32_t index;
} Field;

static inline uint32_t field_source(Field field) {
  return field.index << 8 | field.name << 2 | field.record;
}

static inline Field field_of_source(uint32_t source) {
  return (Field){source & 3, source >> 2 & 63, source >> 8};
}

// The kinds of number that labels, or sums, are in this merging.
Kinds label_kinds(const Merging *merging);
Kinds sum_kinds(const Merging *merging, uint32_t index);

// These two take any field that is not costly, and ignore its record.
Tagged part_field(const Merging *merging, const Part *part, Field field);
Tagged contact_field(const Pair *pair, Field field);

// Runs a formula for one pair, in lane 0. It fails only where finding the topology does.
bool pair_run(const Pair *pair, FormulaRun *run);
