#include "pyramid/edit/edit.h"

#include "base/error.h"
#include "base/task.h"
#include "base/union_find.h"
#include "regions/local_measures.h"

#include <stdlib.h>

static const Lattice *lattice_of(const RegionEdit *edit) {
  return &edit->segmentations[0]->partition->lattice;
}

static bool is_background(const RegionEdit *edit, RegionId piece) {
  return segmentation_is_background(edit->segmentations[0], piece);
}

static int by_first(const void *first, const void *second) {
  const Site a = ((const Span *)first)->first;
  const Site b = ((const Span *)second)->first;
  return (a > b) - (a < b);
}

static bool add_run(RegionEdit *edit, Span run, uint32_t part) {
  return run.first == run.end ||
         ((edit->runs.count < UINT32_MAX || FAIL("the edit touches 2^32 or more runs of voxels")) &&
          VECTOR_PUSH(&edit->runs, run) && VECTOR_PUSH(&edit->roles, (RunRole){run.region, part}));
}

// Lists the runs of regions of the segmentation `highest`. Each span of `marked` lies within one of
// those runs, and becomes a run of its own, whose part is the span's `region`.
static bool gather_runs(RegionEdit *edit, IndexList *regions, const Spans *marked) {
  Spans all = {0};
  bool ok = true;
  index_list_sort_unique(regions);
  for (size_t k = 0; ok && k < regions->count; k++) {
    Spans own = {0};
    ok = region_runs(edit->segmentations[edit->highest], (RegionId)regions->items[k], &own) &&
         VECTOR_MOVE(&all, &own);
    VECTOR_FREE(&own);
  }
  if (ok && regions->count > 1) qsort(all.items, all.count, sizeof(Span), by_first);
  for (size_t k = 0, next = 0; ok && k < all.count; k++) {
    Span rest = all.items[k];
    for (; ok && next < marked->count && marked->items[next].first < rest.end; next++) {
      const Span mark = marked->items[next];
      ok = add_run(edit, (Span){rest.first, mark.first, rest.region}, 0) &&
           add_run(edit, (Span){mark.first, mark.end, rest.region}, mark.region);
      rest.first = mark.end;
    }
    ok = ok && add_run(edit, rest, 0) && task_continues();
  }
  VECTOR_FREE(&all);
  return ok;
}

static bool find_adjacent(RegionEdit *edit) {
  const Span *runs = edit->runs.items;
  const uint32_t count = (uint32_t)edit->runs.count;
  bool ok = true;
  for (uint32_t a = 1; ok && a < count; a++) {
    ok = runs[a - 1].end != runs[a].first ||
         VECTOR_PUSH(&edit->adjacent, (AdjacentRuns){a - 1, a, 1});
  }
  for (int axis = 1; ok && axis < lattice_of(edit)->dimension; axis++) {
    const Site step = lattice_of(edit)->stride[axis];
    for (uint32_t a = 0, b = 0; ok && a < count && b < count;) {
      const Site first =
          runs[a].first + step > runs[b].first ? runs[a].first + step : runs[b].first;
      const bool a_ends = runs[a].end + step < runs[b].end;
      const Site end = a_ends ? runs[a].end + step : runs[b].end;
      ok = first >= end ||
           VECTOR_PUSH(&edit->adjacent, (AdjacentRuns){a, b, (uint32_t)(end - first)});
      a += a_ends;
      b += !a_ends;
    }
    ok = ok && task_continues();
  }
  return ok;
}

uint32_t *region_edit_connect(const RegionEdit *edit, size_t segmentation) {
  const RegionId *owners = edit->segmentations[segmentation]->owners;
  const bool joined = edit->joins && segmentation >= edit->own;
  uint32_t *sets = sets_new(edit->runs.count + 1);
  for (size_t k = 0; sets != NULL && k < edit->adjacent.count; k++) {
    const AdjacentRuns pair = edit->adjacent.items[k];
    const RunRole a = edit->roles.items[pair.a];
    const RunRole b = edit->roles.items[pair.b];
    if (joined || (is_background(edit, a.like) && is_background(edit, b.like)) ||
        (owners[a.like] == owners[b.like] && a.part == b.part))
      sets_unite(sets, pair.a, pair.b);
  }
  for (size_t run = 0; sets != NULL && run < edit->runs.count; run++) sets[run] = sets[sets[run]];
  return sets;
}

static bool check_object(const RegionEdit *edit, RegionId region, const char *never) {
  if (region == OUTSIDE) return FAIL("the outside is never %s", never);
  return !segmentation_is_background(edit->segmentations[edit->own], region) ||
         FAIL("region %u is of the background, which is never %s: assign its voxels instead",
              region, never);
}

// Splitting

// Cuts the runs of the region where the image changes. Each span gets its value there, plus 1.
static bool read_parts(const RegionEdit *edit, RegionId region, const Image *parts, Spans *marked) {
  const Lattice *lattice = lattice_of(edit);
  Spans runs = {0};
  Extent extents[IMAGE_MAX_DIMENSION];
  int64_t from[IMAGE_MAX_DIMENSION];
  bool ok = region_runs(edit->segmentations[edit->own], region, &runs);
  extents_of_spans(extents, lattice, &runs);
  for (int axis = 0; ok && axis < lattice->dimension; axis++) {
    from[axis] = extents[axis].low - 1;
    ok = (parts->dimension == lattice->dimension && parts->type == PIXEL_UINT32 &&
          (int64_t)parts->shape[axis] == extents[axis].high + 2 - from[axis]) ||
         FAIL("the parts are not an image of the region's box");
  }
  for (size_t k = 0; ok && k < runs.count; k++) {
    const Span run = runs.items[k];
    const uint32_t *values = (uint32_t *)parts->data + box_index(parts, from, lattice, run.first);
    for (size_t first = 0, end = 0; ok && first < run.end - run.first; first = end) {
      while (end < run.end - run.first && values[end] == values[first]) end++;
      ok = VECTOR_PUSH(marked, (Span){run.first + first, run.first + end, values[first] + 1});
    }
  }
  VECTOR_FREE(&runs);
  return ok;
}

// Gives each connected piece of a part a number of its own, from 1, and counts them.
static bool number_parts(const RegionEdit *edit, uint32_t *count) {
  uint32_t *firsts = region_edit_connect(edit, edit->own);
  RunRole *roles = edit->roles.items;
  for (size_t run = 0; firsts != NULL && run < edit->runs.count; run++) {
    if (roles[run].part != 0)
      roles[run].part = firsts[run] == run ? ++*count : roles[firsts[run]].part;
  }
  memory_free(firsts);
  return firsts != NULL;
}

static int by_falling_value(const void *first, const void *second) {
  const IndexPair *a = first;
  const IndexPair *b = second;
  if (a->value != b->value) return a->value > b->value ? -1 : 1;
  return (a->key > b->key) - (a->key < b->key);
}

// A node of the graph in spread_parts: a part, or else a region of the finer segmentation.
static uint32_t node_of(const RegionEdit *edit, const Segmentation *finer, uint32_t parts,
                        size_t run) {
  const RunRole role = edit->roles.items[run];
  return role.part != 0 ? role.part : parts + finer->owners[role.like];
}

// Gives a part to each region of segmentation k - 1 that lies in `whole`, a region of segmentation
// k. It takes contacts from the largest down, but none that would connect two parts.
static bool spread_parts(const RegionEdit *edit, size_t k, RegionId whole, uint32_t parts) {
  const Segmentation *finer = edit->segmentations[k - 1];
  const RegionId *owners = edit->segmentations[k]->owners;
  IndexMap shared = {0};
  uint32_t *sets = sets_new((size_t)parts + finer->count + 1);
  bool ok = sets != NULL;
  for (size_t at = 0; ok && at < edit->adjacent.count; at++) {
    const AdjacentRuns pair = edit->adjacent.items[at];
    const uint32_t a = node_of(edit, finer, parts, pair.a);
    const uint32_t b = node_of(edit, finer, parts, pair.b);
    if (a == b || owners[edit->runs.items[pair.a].region] != whole ||
        owners[edit->runs.items[pair.b].region] != whole)
      continue;
    uint64_t *surfels = index_map_slot(&shared, pair_key(a, b));
    ok = surfels != NULL;
    if (ok) *surfels += pair.surfels;
  }
  // The empty slots of the table sort last.
  if (ok && shared.count > 0)
    qsort(shared.slots, shared.capacity, sizeof(IndexPair), by_falling_value);
  for (size_t at = 0; ok && at < shared.count; at++) {
    const uint32_t a = sets_find(sets, (uint32_t)(shared.slots[at].key >> 32));
    const uint32_t b = sets_find(sets, (uint32_t)shared.slots[at].key);
    if (a > parts || b > parts) sets_unite(sets, a, b);
  }
  for (size_t run = 0; ok && run < edit->runs.count; run++) {
    const uint32_t root = sets_find(sets, node_of(edit, finer, parts, run));
    if (root <= parts) edit->roles.items[run].part = root;
  }
  index_map_free(&shared);
  memory_free(sets);
  return ok;
}

bool region_edit_split(RegionEdit *edit, RegionId region, const Image *parts, bool through) {
  if (!check_object(edit, region, "split")) return false;
  const RegionId piece = edit->segmentations[edit->own]->first_pieces[region];
  edit->highest = through ? edit->count - 1 : edit->own;
  Spans marked = {0};
  IndexList regions = {0};
  uint32_t count = 0;
  bool ok = read_parts(edit, region, parts, &marked) &&
            VECTOR_PUSH(&regions, edit->segmentations[edit->highest]->owners[piece]) &&
            gather_runs(edit, &regions, &marked) && find_adjacent(edit) &&
            number_parts(edit, &count);
  for (size_t k = edit->own + 1; ok && k <= edit->highest; k++)
    ok = spread_parts(edit, k, edit->segmentations[k]->owners[piece], count);
  VECTOR_FREE(&marked);
  VECTOR_FREE(&regions);
  return ok;
}

// Joining

static bool check_connected(const RegionEdit *edit) {
  const RegionId *owners = edit->segmentations[edit->own]->owners;
  uint32_t *firsts = region_edit_connect(edit, edit->own);
  bool ok = firsts != NULL;
  for (size_t run = 0; ok && run < edit->runs.count; run++) {
    ok = firsts[run] == 0 ||
         FAIL("regions %u and %u do not touch: no faces join them, through those chosen with them",
              owners[edit->runs.items[0].region], owners[edit->runs.items[run].region]);
  }
  memory_free(firsts);
  return ok;
}

bool region_edit_join(RegionEdit *edit, const IndexList *regions) {
  edit->highest = edit->own;
  edit->joins = true;
  bool ok = true;
  for (size_t k = 0; ok && k < regions->count; k++)
    ok = check_object(edit, (RegionId)regions->items[k], "joined");
  IndexList sorted = {0};
  ok = ok && index_list_append(&sorted, regions) && gather_runs(edit, &sorted, &(Spans){0}) &&
       find_adjacent(edit) && check_connected(edit);
  for (size_t run = 0; ok && edit->own == 0 && run < edit->runs.count; run++)
    edit->roles.items[run].like = (RegionId)regions->items[0];
  VECTOR_FREE(&sorted);
  return ok;
}

// Assigning

// The voxels that an assignment moves, and the pieces that it touches.
typedef struct Moving {
  const RegionEdit *edit;
  Spans voxels; // each of part 1
  IndexList pieces;
} Moving;

static bool note_background(void *context, Span span, int axis, Span beside) {
  (void)span;
  (void)axis;
  Moving *moving = context;
  return !is_background(moving->edit, beside.region) || VECTOR_PUSH(&moving->pieces, beside.region);
}

// Also raises `highest` to the last segmentation in which a voxel changes its region.
static bool find_moving(RegionEdit *edit, RegionId target, const IndexList *sites, Moving *moving) {
  Partition *partition = edit->segmentations[0]->partition;
  const RegionId *owners = edit->segmentations[edit->own]->owners;
  const bool erases = is_background(edit, target);
  bool ok = erases || VECTOR_PUSH(&moving->pieces, target);
  for (size_t k = 0; ok && k < sites->count; k++) {
    const Span voxel = {sites->items[k], sites->items[k] + 1, 1};
    RegionId piece = OUTSIDE;
    ok = partition_fetch_region(partition, voxel.first, &piece) && task_continues();
    if (!ok || owners[piece] == owners[target] || (erases && is_background(edit, piece))) continue;
    ok = VECTOR_PUSH(&moving->voxels, voxel) && VECTOR_PUSH(&moving->pieces, piece) &&
         (!erases || span_visit_beside(partition, voxel, note_background, moving));
    while (edit->highest + 1 < edit->count &&
           edit->segmentations[edit->highest + 1]->owners[piece] !=
               edit->segmentations[edit->highest + 1]->owners[target])
      edit->highest++;
  }
  return ok;
}

// The place of the run on one of the sides of a run of one voxel, or the count if there is none.
static size_t run_beside(const RegionEdit *edit, size_t run, int side) {
  const Site step = lattice_of(edit)->stride[side / 2];
  const Site site = edit->runs.items[run].first + (side % 2 == 0 ? -step : step);
  const size_t found = spans_find(&edit->runs, site);
  return found < edit->runs.count && edit->runs.items[found].first <= site ? found
                                                                           : edit->runs.count;
}

static bool refuse_apart(const RegionEdit *edit, size_t run, RegionId region) {
  const Image layout = partition_layout(edit->segmentations[0]->partition);
  const size_t index = lattice_voxel(lattice_of(edit), edit->runs.items[run].first);
  return FAIL("voxel (%s) does not touch region %u: no faces join them, through the other voxels",
              image_position_text(&layout, index).text, region);
}

// A breadth-first search from the region into the moving voxels, each of which becomes like the run
// from which it is reached. A voxel keeps part 1 until then.
static bool reach_voxels(const RegionEdit *edit, RegionId region) {
  const RegionId *owners = edit->segmentations[edit->own]->owners;
  const int sides = 2 * lattice_of(edit)->dimension;
  const size_t count = edit->runs.count;
  RunRole *roles = edit->roles.items;
  IndexList reached = {0};
  bool ok = true;
  for (size_t run = 0; ok && run < count; run++) {
    for (int side = 0; ok && roles[run].part != 0 && side < sides; side++) {
      const size_t other = run_beside(edit, run, side);
      if (other == count || owners[edit->runs.items[other].region] != region) continue;
      roles[run] = roles[other];
      ok = VECTOR_PUSH(&reached, run) && task_continues();
    }
  }
  for (size_t next = 0; ok && next < reached.count; next++) {
    for (int side = 0; ok && side < sides; side++) {
      const size_t other = run_beside(edit, reached.items[next], side);
      if (other == count || roles[other].part == 0) continue;
      roles[other] = roles[reached.items[next]];
      ok = VECTOR_PUSH(&reached, other) && task_continues();
    }
  }
  for (size_t run = 0; ok && run < count; run++)
    ok = roles[run].part == 0 || refuse_apart(edit, run, region);
  VECTOR_FREE(&reached);
  return ok;
}

bool region_edit_assign(RegionEdit *edit, RegionId region, IndexList *sites) {
  if (region == OUTSIDE) return FAIL("the outside takes no voxels");
  const RegionId target = edit->segmentations[edit->own]->first_pieces[region];
  Moving moving = {.edit = edit};
  edit->highest = edit->own;
  index_list_sort_unique(sites);
  bool ok = find_moving(edit, target, sites, &moving);
  for (size_t k = 0; k < moving.pieces.count; k++)
    moving.pieces.items[k] = edit->segmentations[edit->highest]->owners[moving.pieces.items[k]];
  ok = ok && gather_runs(edit, &moving.pieces, &moving.voxels) && find_adjacent(edit);
  VECTOR_FREE(&moving.voxels);
  VECTOR_FREE(&moving.pieces);
  if (!ok || !is_background(edit, target)) return ok && reach_voxels(edit, region);
  for (size_t run = 0; run < edit->runs.count; run++) {
    if (edit->roles.items[run].part != 0) edit->roles.items[run] = (RunRole){target, 0};
  }
  return true;
}

void region_edit_free(RegionEdit *edit) {
  VECTOR_FREE(&edit->runs);
  VECTOR_FREE(&edit->roles);
  VECTOR_FREE(&edit->adjacent);
}
