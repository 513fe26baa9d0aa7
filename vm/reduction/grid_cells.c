#include "reduction/grid_cells.h"

#include "base/task.h"
#include "reduction/merging.h"

// The (i+1)-sheet s has 2 (i+1) facets, which are the i-sheets from s * facets on. The facet f lies
// across the axis f / 2 of the cube, at its high end if f is odd.
typedef struct Step {
  GridMap *grid;
  int i;
  uint32_t facets, facet_size; // of an (i+1)-cube; the darts of one
  IndexList sheets, starts;    // the (i+1)-sheets, cell by cell; where each cell starts
  IndexMap cells;              // by sheet: the number of its cell, plus 1
  Merging merging;
  VECTOR(uint8_t) candidate_facets; // which facet a candidate is of its two cells, in 4 bits each
} Step;

// Beta j of an i-sheet, for j above i.
static uint64_t turn(const Step *step, int j, uint64_t facet) {
  return map_alpha(&step->grid->image.map, j, facet * step->facet_size) / step->facet_size;
}

static bool add_sheet(Step *step, uint64_t sheet) {
  uint64_t *cell = index_map_slot(&step->cells, sheet);
  if (cell == NULL || *cell != 0) return cell != NULL;
  *cell = step->starts.count;
  return VECTOR_PUSH(&step->sheets, sheet);
}

// Lists the cell of an (i+1)-sheet, unless it is listed.
static bool add_cell(Step *step, uint64_t sheet) {
  if (index_map_get(&step->cells, sheet) != 0) return true;
  const size_t first = step->sheets.count;
  if (!VECTOR_PUSH(&step->starts, first) || !add_sheet(step, sheet)) return false;
  for (size_t k = first; k < step->sheets.count; k++) {
    for (int j = step->i + 2; j <= step->grid->image.map.dimension; j++) {
      if (!add_sheet(step, turn(step, j, step->sheets.items[k] * step->facets) / step->facets))
        return false;
    }
  }
  return task_continues();
}

static bool list_walls(Step *step) {
  const Lattice *lattice = image_map_lattice(&step->grid->image);
  const uint64_t n = (uint64_t)lattice->dimension;
  if (!index_map_reserve(&step->cells, 2 * step->grid->image.segmentation->partition->surfels + 1))
    return false;
  for (size_t word = 0; word < lattice_sites(lattice) / 64; word++) {
    for (uint64_t axis = 0; axis < n; axis++) {
      FOR_EACH_BIT (rest, step->grid->walls->along[axis][word]) {
        if (!add_cell(step, 2 * ((word * 64 + word_lowest(rest)) * n + axis))) return false;
      }
    }
  }
  return true;
}

static bool list_surviving_cells(Step *step) {
  const IndexSet *sheets = &step->grid->sheets[step->i + 1];
  IndexList words = {0};
  bool ok = index_set_list_words(sheets, &words);
  for (size_t k = 0; ok && k < words.count; k++) {
    FOR_EACH_BIT (rest, index_set_word(sheets, words.items[k]))
      ok = ok && add_cell(step, words.items[k] * 64 + word_lowest(rest));
  }
  VECTOR_FREE(&words);
  return ok;
}

// The cells in the boundary of a cube are numbered in base 3, with a digit for each axis: 0 and 1
// for its ends, and 2 for a cell that extends along it. The last number, the cube's own, is unused.
static bool describe_cubes(Step *step) {
  Merging *merging = &step->merging;
  uint32_t count = 1;
  for (int axis = 0; axis < step->i; axis++) count *= 3;
  merging->corners_a_cell = 3 * count - 1;
  count--;
  for (uint32_t cell = 0; cell < count; cell++) {
    uint8_t dimension = 0;
    for (uint32_t worth = 1; worth <= count; worth *= 3) {
      if (cell / worth % 3 != 2) continue;
      dimension++;
      if (!VECTOR_PUSH(&merging->incidences, (Incidence){cell - worth, cell}) ||
          !VECTOR_PUSH(&merging->incidences, (Incidence){cell - 2 * worth, cell}))
        return false;
    }
    if (!VECTOR_PUSH(&merging->dimensions, dimension)) return false;
  }
  for (uint32_t facet = 0, worth = 1; facet < step->facets; worth *= facet++ % 2 != 0 ? 3 : 1) {
    for (uint32_t cell = 0; cell < count; cell++) {
      if (!VECTOR_PUSH(&merging->corners, (cell / worth * 3 + facet % 2) * worth + cell % worth))
        return false;
    }
  }
  return VECTOR_PUSH(&merging->shapes,
                     (CandidateShape){count, count, 0, 0, (uint32_t)merging->incidences.count});
}

// The paper's test of a facet of a cell: beta i+1 and beta i+2 commute all round it.
static bool is_removable(const Step *step, size_t cell, uint32_t facet, uint64_t beyond_first) {
  const int i = step->i;
  const size_t first = step->starts.items[cell];
  for (size_t k = first; k < step->starts.items[cell + 1]; k++) {
    const uint64_t own = step->sheets.items[k] * step->facets + facet;
    const uint64_t opposite = turn(step, i + 2, own);
    if (opposite > own && k != first) continue; // the test of `opposite` is the same
    const uint64_t beyond = k == first ? beyond_first : turn(step, i + 1, own);
    if (turn(step, i + 2, beyond) != turn(step, i + 1, opposite)) return false;
    if (step->starts.items[cell + 1] == first + 2) break;
  }
  return true;
}

// `seen` has a bit for each facet of each cell, and gets the second side of each candidate.
static bool list_candidates(Step *step, uint64_t *seen) {
  Merging *merging = &step->merging;
  const uint32_t corners = merging->shapes.items[0].corner_count;
  for (size_t cell = 0; cell < merging->cell_count; cell++) {
    const uint64_t sheet = step->sheets.items[step->starts.items[cell]];
    for (uint32_t facet = 0; facet < step->facets; facet++) {
      if (bits_get(seen, cell * step->facets + facet)) continue;
      const uint64_t beyond = turn(step, step->i + 1, sheet * step->facets + facet);
      const uint64_t other = index_map_get(&step->cells, beyond / step->facets) - 1;
      const uint32_t other_facet = (uint32_t)(beyond % step->facets);
      if (other <= cell || !is_removable(step, cell, facet, beyond)) continue;
      bits_set(seen, other * step->facets + other_facet);
      const Candidate candidate = {
          {(uint32_t)cell, (uint32_t)other}, {facet * corners, other_facet * corners}, 0};
      if (!VECTOR_PUSH(&merging->candidates, candidate) ||
          !VECTOR_PUSH(&step->candidate_facets, (uint8_t)(facet << 4 | other_facet)))
        return false;
    }
    if (!task_continues()) return false;
  }
  return true;
}

// For i = 1: one of the two darts of a side of a square.
static Dart edge_dart(const Step *step, size_t cell, uint32_t facet, int end) {
  return 2 * (step->sheets.items[step->starts.items[cell]] * step->facets + facet) + (Dart)end;
}

// For i = 1. `others` has a bit for each facet of each cell, set on the second side of a candidate.
static bool find_costly_edges(Step *step, const uint64_t *others) {
  const Lattice *lattice = image_map_lattice(&step->grid->image);
  Merging *merging = &step->merging;
  const uint64_t facets = merging->cell_count * step->facets;
  IndexMap directions = {0}; // by pointel: those in which an edge leaves that is no candidate
  uint64_t *sides = memory_copy(others, bits_words(facets), sizeof *sides);
  merging->costly = bits_new(merging->candidates.count);
  bool ok = sides != NULL && merging->costly != NULL;
  for (size_t k = 0; ok && k < merging->candidates.count; k++) {
    bits_set(sides, (uint64_t)merging->candidates.items[k].cells[0] * step->facets +
                        (step->candidate_facets.items[k] >> 4));
  }
  for (uint64_t side = 0; ok && side < facets; side++) {
    for (int end = 0; ok && end < 2 && !bits_get(sides, side); end++) {
      const Dart dart = edge_dart(step, side / step->facets, (uint32_t)(side % step->facets), end);
      uint64_t *found = index_map_slot(&directions, grid_pointel(lattice, dart));
      ok = found != NULL;
      if (ok) *found |= 1U << cube_direction(grid_cube_dart(lattice, dart));
    }
  }
  for (size_t k = 0; ok && k < merging->candidates.count; k++) {
    for (int end = 0; end < 2; end++) {
      const Dart dart = edge_dart(step, merging->candidates.items[k].cells[0],
                                  step->candidate_facets.items[k] >> 4, end);
      if (word_count(index_map_get(&directions, grid_pointel(lattice, dart))) == 2)
        bits_set(merging->costly, k);
    }
  }
  memory_free(sides);
  index_map_free(&directions);
  return ok;
}

// `facets` comes with the second side of each candidate, and gets both sides of those that go.
static bool mark_removed_facets(const Step *step, uint64_t *facets) {
  uint64_t *removed = merging_choose(&step->merging);
  for (size_t k = 0; removed != NULL && k < step->merging.candidates.count; k++) {
    const uint32_t *cells = step->merging.candidates.items[k].cells;
    const uint8_t both = step->candidate_facets.items[k];
    if (bits_get(removed, k)) {
      bits_set(facets, (uint64_t)cells[0] * step->facets + (both >> 4));
    } else {
      bits_clear(facets, (uint64_t)cells[1] * step->facets + (both & 15));
    }
  }
  const bool ok = removed != NULL;
  memory_free(removed);
  return ok;
}

static bool keep_other_facets(const Step *step, const uint64_t *removed) {
  GridMap *grid = step->grid;
  uint64_t count = 0;
  for (size_t cell = 0; cell < step->merging.cell_count; cell++) {
    for (uint32_t facet = 0; facet < step->facets; facet++) {
      if (bits_get(removed, cell * step->facets + facet)) continue;
      for (size_t k = step->starts.items[cell]; k < step->starts.items[cell + 1]; k++, count++) {
        bool added = false;
        if (!index_set_add(&grid->sheets[step->i], step->sheets.items[k] * step->facets + facet,
                           &added))
          return false;
      }
    }
  }
  grid->sheet_size[step->i] = step->facet_size;
  grid->image.map.size = count * step->facet_size;
  return step->i > 0 || index_set_list_words(&grid->sheets[0], &grid->words);
}

bool grid_cells_reduce(GridMap *grid, int i) {
  Step step = {.grid = grid,
               .i = i,
               .facets = 2 * ((uint32_t)i + 1),
               .facet_size = cube_size(i),
               .merging = {.i = i, .embedded = true}};
  bool ok = describe_cubes(&step) &&
            (i + 2 == grid->image.map.dimension ? list_walls(&step) : list_surviving_cells(&step));
  step.merging.cell_count = step.starts.count;
  step.merging.corner_count = step.starts.count * step.merging.corners_a_cell;
  uint64_t *facets = ok ? bits_new(step.starts.count * step.facets) : NULL;
  ok = facets != NULL && VECTOR_PUSH(&step.starts, step.sheets.count) &&
       list_candidates(&step, facets);
  index_map_free(&step.cells);
  ok = ok && (i != 1 || find_costly_edges(&step, facets)) && mark_removed_facets(&step, facets) &&
       keep_other_facets(&step, facets);
  memory_free(facets);
  VECTOR_FREE(&step.sheets);
  VECTOR_FREE(&step.starts);
  VECTOR_FREE(&step.candidate_facets);
  merging_free(&step.merging);
  return ok;
}
