#include "pyramid/edit/new_pieces.h"

#include "base/error.h"
#include "base/union_find.h"
#include "partition/patch.h"
#include "regions/local_measures.h"

// The runs that form one piece.
typedef struct Component {
  Site first;
  uint64_t size;
  RunRole role;   // of its first run
  RegionId whole; // the piece that it keeps, or zero
  RegionId piece; // its number after the edit
  PixelValue label;
} Component;

typedef struct Finding {
  const RegionEdit *edit;
  const Partition *before;
  NewPieces *pieces;
  uint32_t *of_runs; // the component of each run
  Component *components;
  uint32_t count;
  RegionId *heirs;   // by piece before the edit: the piece that has most of its voxels
  IndexMap by_piece; // the component of each new piece, plus 1
  IndexList taken;   // once no greater label is left: the whole labels that are above 0, in order
} Finding;

static uint64_t length_of(Span span) {
  return span.end - span.first;
}

static bool is_background(const Finding *finding, RegionId piece) {
  return piece > finding->before->object_count;
}

static bool find_components(Finding *finding) {
  const RegionEdit *edit = finding->edit;
  finding->of_runs = region_edit_connect(edit, 0);
  if (finding->of_runs == NULL) return false;
  finding->count = sets_number(finding->of_runs, edit->runs.count);
  finding->components = memory_zeroed(finding->count + (size_t)1, sizeof(Component));
  if (finding->components == NULL) return false;
  for (size_t k = 0; k < edit->runs.count; k++) {
    const Span run = edit->runs.items[k];
    const RunRole role = edit->roles.items[k];
    Component *component = &finding->components[finding->of_runs[k]];
    if (component->size == 0) *component = (Component){run.first, 0, role, run.region, 0, 0};
    if (run.region != component->whole || run.region != role.like) component->whole = 0;
    component->size += length_of(run);
    finding->pieces->crosses_background |=
        is_background(finding, run.region) != is_background(finding, role.like);
  }
  for (Component *at = finding->components; at < finding->components + finding->count; at++) {
    if (at->size != finding->before->sizes[at->whole]) at->whole = 0;
  }
  return true;
}

// Keeps the old pieces from `*old` to just before `end`, but for those in `gone`, which is sorted.
static bool keep_pieces(const Finding *finding, const IndexList *gone, size_t *passed,
                        RegionId *old, RegionId end, uint32_t *count) {
  while (*old < end) {
    const bool stops = *passed < gone->count && gone->items[*passed] < end;
    const KeptPieces kept = {*old, *count + 1,
                             (stops ? (RegionId)gone->items[*passed] : end) - *old};
    if (!VECTOR_PUSH(&finding->pieces->kept, kept)) return false;
    for (RegionId k = 0; k < kept.count; k++) {
      finding->heirs[kept.before + k] = kept.after + k;
      finding->pieces->sources[kept.after + k] = kept.before + k;
    }
    *count += kept.count;
    *old += kept.count + stops;
    *passed += stops;
  }
  return true;
}

// The first of the old pieces from `first` to just before `end` that starts at the site or later.
static RegionId piece_from(const Partition *before, RegionId first, RegionId end, Site site) {
  while (first < end) {
    const RegionId middle = first + (end - first) / 2;
    if (before->first_sites[middle] < site) {
      first = middle + 1;
    } else {
      end = middle;
    }
  }
  return first;
}

// Numbers the objects and then the pieces of the background, each in scan order. Gives the number
// of objects, and of all.
static bool number_pieces(const Finding *finding, uint32_t *objects, uint32_t *count) {
  const Spans *runs = &finding->edit->runs;
  IndexList gone = {0};
  bool ok = true;
  for (size_t k = 0; ok && k < runs->count; k++) {
    ok = finding->components[finding->of_runs[k]].whole != 0 ||
         VECTOR_PUSH(&gone, runs->items[k].region);
  }
  index_list_sort_unique(&gone);
  RegionId old = 1;
  size_t passed = 0;
  for (int background = 0; ok && background < 2; background++) {
    const RegionId end =
        (background ? finding->before->region_count : finding->before->object_count) + 1;
    *objects = *count;
    for (Component *at = finding->components; ok && at < finding->components + finding->count;
         at++) {
      if (at->whole != 0 || is_background(finding, at->role.like) != background) continue;
      ok = keep_pieces(finding, &gone, &passed, &old,
                       piece_from(finding->before, old, end, at->first), count);
      at->piece = ++*count;
    }
    ok = ok && keep_pieces(finding, &gone, &passed, &old, end, count);
  }
  VECTOR_FREE(&gone);
  return ok;
}

void new_pieces_copy(const NewPieces *pieces, void *list, const void *before, size_t size) {
  size_t done = 1;
  memcpy(list, before, size);
  for (size_t k = 0; k < pieces->kept.count; k++) {
    const KeptPieces kept = pieces->kept.items[k];
    memset((char *)list + done * size, 0, (kept.after - done) * size);
    memcpy((char *)list + kept.after * size, (const char *)before + kept.before * size,
           kept.count * size);
    done = (size_t)kept.after + kept.count;
  }
  memset((char *)list + done * size, 0, (pieces->partition->region_count + 1 - done) * size);
}

// Fills in `of_runs`, `gone` and `made`, and the heirs of the pieces that are gone.
static bool follow_runs(Finding *finding) {
  const Spans *runs = &finding->edit->runs;
  NewPieces *pieces = finding->pieces;
  IndexMap shares = {0}; // the voxels that each old piece gives to each new one
  bool ok = true;
  for (size_t k = 0; ok && k < runs->count; k++) {
    const Span run = runs->items[k];
    const Component *component = &finding->components[finding->of_runs[k]];
    pieces->of_runs[k] = component->whole != 0 ? finding->heirs[run.region] : component->piece;
    if (component->whole != 0) continue;
    const uint64_t old = (uint64_t)run.region << 32;
    uint64_t *share = index_map_slot(&shares, old | component->piece);
    ok = share != NULL && spans_add(&pieces->gone, run) &&
         spans_add(&pieces->made, (Span){run.first, run.end, component->piece});
    if (ok && (*share += length_of(run)) > index_map_get(&shares, old | finding->heirs[run.region]))
      finding->heirs[run.region] = component->piece;
  }
  index_map_free(&shares);
  return ok;
}

static bool make_partition(const Finding *finding, uint32_t objects, uint32_t count) {
  const Spans *runs = &finding->edit->runs;
  NewPieces *pieces = finding->pieces;
  Spans moved = {0};
  bool ok = true;
  for (size_t k = 0; ok && k < runs->count; k++) {
    const Span run = runs->items[k];
    ok = pieces->of_runs[k] == finding->heirs[run.region] ||
         spans_add(&moved, (Span){run.first, run.end, pieces->of_runs[k]});
  }
  Partition *partition = pieces->partition =
      ok ? partition_patched(pieces->before->partition, count, finding->heirs, &moved) : NULL;
  VECTOR_FREE(&moved);
  if (partition == NULL) return false;
  partition->object_count = objects;
  new_pieces_copy(pieces, partition->first_sites, finding->before->first_sites, sizeof(Site));
  new_pieces_copy(pieces, partition->sizes, finding->before->sizes, sizeof(uint64_t));
  for (const Component *at = finding->components; at < finding->components + finding->count; at++) {
    if (at->whole != 0) continue;
    partition->first_sites[at->piece] = at->first;
    partition->sizes[at->piece] = at->size;
  }
  return true;
}

// Labels

// The narrowest type that holds all values of `type`, and the label. False if there is none.
static bool widen(PixelType *type, PixelValue label) {
  while (!pixel_type_holds_exactly(*type, label)) {
    if (pixel_type_size(*type) == sizeof(uint64_t)) return false;
    *type = (PixelType)(*type + (pixel_type_is_float(*type) ? 1 : 2));
  }
  return true;
}

// One more than the greatest label, or else the least label above 0 that is not in use.
static bool unused_label(Finding *finding, PixelValue *label) {
  const Image *labels = finding->before->labels;
  PixelType type = labels->type;
  *label = finding->pieces->partition->greatest_label + 1;
  if (*label != finding->pieces->partition->greatest_label && widen(&type, *label)) {
    finding->pieces->partition->greatest_label = *label;
    return true;
  }
  IndexList *taken = &finding->taken;
  const bool listed = taken->count > 0;
  for (size_t piece = 0; !listed && piece < labels->size; piece++) {
    const PixelValue value = piece > 0 ? image_get(labels, piece) : finding->before->background;
    if (value >= 1 && value < 0x1p53L && !VECTOR_PUSH(taken, (uint64_t)value)) return false;
  }
  index_list_sort_unique(taken);
  uint64_t least = 1;
  while (least <= taken->count && taken->items[least - 1] == least) least++;
  *label = (PixelValue)least;
  return VECTOR_PUSH(taken, least);
}

static Component *component_of(const Finding *finding, RegionId piece) {
  return &finding->components[index_map_get(&finding->by_piece, piece) - 1];
}

static PixelValue label_of(const Finding *finding, RegionId piece) {
  const RegionId source = finding->pieces->sources[piece];
  return source != 0 ? image_get(finding->before->labels, source)
                     : component_of(finding, piece)->label;
}

// Of two pieces that touch and have one label, a new one gets another: the smaller, if both are
// new.
static bool part_equal_labels(void *context, Span span, int axis, Span beside) {
  (void)axis;
  Finding *finding = context;
  const uint64_t *sizes = finding->pieces->partition->sizes;
  if (beside.region == OUTSIDE || beside.region == span.region ||
      label_of(finding, beside.region) != label_of(finding, span.region) ||
      (finding->pieces->sources[beside.region] == 0 && sizes[beside.region] < sizes[span.region]))
    return true;
  return unused_label(finding, &component_of(finding, span.region)->label);
}

// All that one part of a split cuts from one piece gets the same label.
static bool choose_labels(Finding *finding) {
  IndexMap firsts = {0}; // by piece and part: the first such component, plus 1
  bool ok = true;
  for (uint32_t k = 0; ok && k < finding->count; k++) {
    Component *component = &finding->components[k];
    const RunRole role = component->role;
    component->label = image_get(finding->before->labels, role.like);
    if (component->whole != 0 || role.part == 0 ||
        role.part == component_of(finding, finding->heirs[role.like])->role.part)
      continue;
    uint64_t *first = index_map_slot(&firsts, (uint64_t)role.like << 32 | role.part);
    if (first != NULL && *first != 0) component->label = finding->components[*first - 1].label;
    ok = first != NULL && (*first != 0 || unused_label(finding, &component->label));
    if (ok && *first == 0) *first = k + (uint64_t)1;
  }
  index_map_free(&firsts);
  const Spans *made = &finding->pieces->made;
  for (size_t k = 0; ok && k < made->count; k++) {
    ok = made->items[k].region > finding->pieces->partition->object_count ||
         span_visit_beside(finding->pieces->partition, made->items[k], part_equal_labels, finding);
  }
  return ok;
}

static PixelValue greatest_label(const Partition *partition) {
  if (partition->original != NULL) return partition->greatest_label;
  PixelValue greatest = partition->has_background ? partition->background : 0;
  for (size_t piece = 1; piece < partition->labels->size; piece++) {
    const PixelValue label = image_get(partition->labels, piece);
    if (label > greatest) greatest = label;
  }
  return greatest;
}

static bool label_pieces(Finding *finding) {
  const Image *before = finding->before->labels;
  Partition *partition = finding->pieces->partition;
  partition->greatest_label = greatest_label(finding->before);
  if (!index_map_reserve(&finding->by_piece, finding->count + (size_t)1)) return false;
  for (uint32_t k = 0; k < finding->count; k++) {
    if (finding->components[k].whole == 0)
      *index_map_slot(&finding->by_piece, finding->components[k].piece) = k + (uint64_t)1;
  }
  if (!choose_labels(finding)) return false;
  PixelType type = before->type;
  for (uint32_t k = 0; k < finding->count; k++) (void)widen(&type, finding->components[k].label);
  const size_t places = partition->region_count + (size_t)1;
  partition->labels = image_new(1, &places, type);
  if (partition->labels == NULL) return false;
  if (type == before->type)
    new_pieces_copy(finding->pieces, partition->labels->data, before->data, pixel_type_size(type));
  for (RegionId piece = 1; piece < places; piece++) {
    if (type != before->type || finding->pieces->sources[piece] == 0)
      image_set(partition->labels, piece, label_of(finding, piece));
  }
  return true;
}

static bool renumber(Finding *finding) {
  const size_t places = finding->before->region_count + (size_t)1;
  if (places + finding->count > UINT32_MAX) return FAIL("the edit makes 2^32 or more regions");
  finding->heirs = memory_zeroed(places, sizeof(RegionId));
  finding->pieces->sources = memory_zeroed(places + finding->count, sizeof(RegionId));
  if (finding->heirs == NULL || finding->pieces->sources == NULL) return false;
  uint32_t objects = 0;
  uint32_t count = 0;
  // A flood fill in a pending partition needs all of the original's block.
  return number_pieces(finding, &objects, &count) && follow_runs(finding) &&
         make_partition(finding, objects, count) && label_pieces(finding) &&
         (finding->before->cache == NULL || partition_settle(finding->pieces->partition));
}

bool new_pieces_find(NewPieces *pieces, const RegionEdit *edit) {
  pieces->before = edit->segmentations[0];
  pieces->of_runs = memory_new(edit->runs.count + 1, sizeof(RegionId));
  Finding finding = {.edit = edit, .before = pieces->before->partition, .pieces = pieces};
  bool ok = pieces->of_runs != NULL && find_components(&finding);
  bool all_kept = true;
  for (size_t k = 0; ok && k < edit->runs.count; k++) {
    pieces->of_runs[k] = finding.components[finding.of_runs[k]].whole;
    all_kept = all_kept && pieces->of_runs[k] != 0;
  }
  ok = ok && (all_kept || renumber(&finding));
  memory_free(finding.of_runs);
  memory_free(finding.components);
  memory_free(finding.heirs);
  index_map_free(&finding.by_piece);
  VECTOR_FREE(&finding.taken);
  return ok;
}

void new_pieces_free(NewPieces *pieces) {
  partition_release(pieces->partition);
  memory_free(pieces->of_runs);
  memory_free(pieces->sources);
  VECTOR_FREE(&pieces->kept);
  VECTOR_FREE(&pieces->gone);
  VECTOR_FREE(&pieces->made);
}
