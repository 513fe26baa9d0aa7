#include "pyramid/merge/fields.h"

#include "regions/region.h"

static Tagged whole_or_real(PixelValue value, bool is_whole) {
  return is_whole && pixel_type_holds(PIXEL_INT64, value) ? tagged_integer((int64_t)value)
                                                          : tagged_real((double)value);
}

Kinds label_kinds(const Merging *merging) {
  const PixelType type = merging->level->segmentation->partition->labels->type;
  return type == PIXEL_UINT64 || pixel_type_is_float(type) ? INTEGERS | REALS : INTEGERS;
}

// No sum of whole numbers exceeds the sum of the squares of the whole image.
Kinds sum_kinds(const Merging *merging, uint32_t index) {
  const Segmentation *segmentation = merging->level->segmentation;
  const bool attached = index >= MOST_CHANNELS;
  const uint32_t count = attached ? segmentation->partition->region_count : segmentation->count;
  const Moments *list = attached ? merging->images[index - MOST_CHANNELS]->of_pieces
                                 : segmentation->moments + index * (count + (size_t)1);
  Kinds kinds = 0;
  long double squares = 0;
  for (RegionId region = 1; region <= count; region++) {
    kinds |= list[region].rounded ? REALS : INTEGERS;
    squares += moments_squares(&list[region]);
  }
  return squares < 0x1p62L ? kinds : kinds | REALS;
}

Tagged part_field(const Merging *merging, const Part *part, Field field) {
  const Segmentation *segmentation = merging->level->segmentation;
  switch (field.name) {
  case FIELD_ID: return tagged_integer(part->id);
  case FIELD_LABEL: return whole_or_real(region_label(segmentation, part->id), true);
  case FIELD_SIZE: return tagged_integer((int64_t)part->moments.count);
  case FIELD_MEAN: return tagged_real(part->mean);
  case FIELD_ERROR: return tagged_real(part->error);
  case FIELD_VOLUME: return tagged_real((double)part->moments.count * merging->voxel_volume);
  case FIELD_AREA: return tagged_real(part->area);
  case FIELD_IMAGE_MEAN:
    return tagged_real(moments_mean(part_image_moments(merging, part, field.index)));
  case FIELD_VALUE: return merging->values[field.index].of_parts[part - merging->parts];
  default: break;
  }
  const Channels channels = part_channels(merging, part);
  const Moments *moments = field.index < MOST_CHANNELS
                               ? channel_moments(&channels, field.index)
                               : part_image_moments(merging, part, field.index - MOST_CHANNELS);
  return whole_or_real(field.name == FIELD_SUM ? moments_sum(moments) : moments_squares(moments),
                       !moments->rounded);
}

Tagged contact_field(const Pair *pair, Field field) {
  if (field.name == FIELD_QUANTILE) {
    const QuantileField *quantile = &pair->merging->quantiles[field.index];
    return tagged_real(pair_image_quantile(pair, quantile->image, quantile->q));
  }
  if (field.name == FIELD_SURFELS) return tagged_integer((int64_t)pair->contact->surfels);
  return tagged_real(field.name == FIELD_AREA ? pair->contact->area
                                              : pair_image_mean(pair, field.index));
}

static bool query_topology(void *context, Input input, size_t lane, Scalar *value) {
  (void)lane;
  const Pair *pair = context;
  const Field field = field_of_source(input.source);
  const RegionId ids[] = {pair->a->id, pair->b->id};
  Topology *topology = merging_topology(pair->merging);
  int64_t betti[3] = {0};
  uint64_t faces = 0;
  if (topology == NULL) return false;
  if (field.name == FIELD_ENCLOSES) {
    value->integer =
        topology_encloses(topology, ids[field.record], ids[field.index]) ? KIND_TRUE : KIND_FALSE;
    return true;
  }
  if (field.name == FIELD_FACES) {
    const bool ok = topology_contact_faces(topology, ids[0], ids[1], &faces);
    value->integer = (int64_t)faces;
    return ok;
  }
  if (field.record != RECORD_CONTACT) topology_betti(topology, ids[field.record], betti);
  const bool ok =
      field.record != RECORD_CONTACT || topology_union_betti(topology, ids[0], ids[1], betti);
  value->integer = betti[field.index];
  return ok;
}

bool pair_run(const Pair *pair, FormulaRun *run) {
  const Formula *formula = run->formula;
  for (size_t k = 0; k < formula->input_count; k++) {
    const Input input = formula->steps.items[k].input;
    const Field field = field_of_source(input.source);
    run->lanes[k][0] =
        input_part(input, field.record == RECORD_CONTACT
                              ? contact_field(pair, field)
                              : part_field(pair->merging,
                                           field.record == RECORD_A ? pair->a : pair->b, field));
  }
  run->query = query_topology;
  run->context = (void *)pair;
  return formula_run(run, 1);
}
