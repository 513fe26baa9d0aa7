#include "measures/wall_layers.h"

#include "base/error.h"
#include "base/task.h"

bool wall_source_init(WallSource *source, Segmentation *segmentation) {
  const Lattice *lattice = &segmentation->partition->lattice;
  *source = (WallSource){.segmentation = segmentation,
                         .rows = lattice_layer(lattice) / lattice->stride[1],
                         .row_words = lattice->stride[1] / 64};
  const Contacts *contacts = segmentation_contacts(segmentation);
  if (contacts == NULL) return false;
  if (contacts->list.count > INT32_MAX) return FAIL("2^31 or more pairs of regions touch");
  const Contact *list = contacts->list.items;
  size_t regions = 0;
  for (size_t k = 0; k < contacts->list.count; k++)
    regions = list[k].b < regions ? regions : list[k].b + (size_t)1;
  uint32_t *starts = source->starts = memory_zeroed(regions + 2, sizeof *starts);
  source->neighbours = memory_new(contacts->list.count + 1, sizeof *source->neighbours);
  if (starts == NULL || source->neighbours == NULL) return false;
  for (size_t k = 0; k < contacts->list.count; k++) starts[list[k].b + (size_t)2]++;
  for (size_t region = 0; region < regions; region++) starts[region + 2] += starts[region + 1];
  for (size_t region = 0; region < regions; region++) {
    if (region % 4096 == 0 && !task_continues()) return false;
    for (size_t k = contacts->starts[region]; k < contacts->starts[region + 1]; k++) {
      const uint32_t place = contacts->of_region[k];
      if (list[place].a == region) {
        source->neighbours[starts[list[place].b + (size_t)1]++] =
            (LowerNeighbour){list[place].a, place};
      }
    }
  }
  return true;
}

void wall_source_free(WallSource *source) {
  memory_free(source->starts);
  memory_free(source->neighbours);
}

// The place of the contact of two regions that touch.
static inline uint32_t contact_place(const WallSource *source, RegionId lower, RegionId higher) {
  const LowerNeighbour *first = source->neighbours + source->starts[higher];
  for (uint32_t count = source->starts[higher + (size_t)1] - source->starts[higher]; count > 1;
       count -= count / 2)
    first += first[count / 2].region <= lower ? count / 2 : 0;
  return first->contact;
}

enum { RECENT_BITS = 10, NO_CONTACT = -1 };

// What was last found for a hash of two pieces.
typedef struct Recent {
  uint64_t pieces;
  int64_t contact; // as in WallLayer.contacts, or NO_CONTACT within a region
} Recent;

static inline int64_t contact_of_pieces(const WallSource *source, Recent *recents, RegionId low,
                                        RegionId high) {
  const uint64_t pieces = (uint64_t)low << 32 | high;
  Recent *recent = &recents[pieces * UINT64_C(0x9e3779b97f4a7c15) >> (64 - RECENT_BITS)];
  if (recent->pieces != pieces) {
    const RegionId a = source->segmentation->owners[low];
    const RegionId b = source->segmentation->owners[high];
    recent->pieces = pieces;
    recent->contact =
        a == b ? NO_CONTACT
               : 2 * (int64_t)contact_place(source, a < b ? a : b, a < b ? b : a) + (a > b);
  }
  return recent->contact;
}

COUNTS_BITS static void read_walls(WallLayer *layer, const WallSource *source, const Block *block,
                                   Site first) {
  Recent recents[1 << RECENT_BITS] = {0};
  const int n = block->lattice.dimension;
  uint32_t *contacts = layer->contacts.items;
  size_t count = 0;
  const Block own = *block; // a copy, which the stores below cannot change
  for (size_t row = 0; row < source->rows; row++) {
    for (int axis = 0; axis < n; axis++) {
      const Site back = own.lattice.stride[axis];
      for (size_t word = row * source->row_words; word < (row + 1) * source->row_words; word++) {
        const Site start = first + 64 * word;
        uint64_t kept = own.walls.along[axis][start / 64];
        FOR_EACH_BIT (rest, kept) {
          const Site site = start + word_lowest(rest);
          const int64_t contact = contact_of_pieces(
              source, recents, block_region(&own, site - back), block_region(&own, site));
          contacts[count] = (uint32_t)contact;
          count += contact != NO_CONTACT;
          kept ^= contact == NO_CONTACT ? rest & -rest : 0;
        }
        layer->walls[3 * word + (size_t)(n == 2 ? 2 * axis : axis)] = kept;
      }
    }
    layer->row_starts[row + 1] = count;
  }
  layer->contacts.count = count;
}

bool wall_layer_read(WallLayer *layer, const WallSource *source, const Block *block, Site first) {
  const size_t words = source->rows * source->row_words;
  size_t most = 1;
  for (int axis = 0; axis < block->lattice.dimension; axis++)
    most += bits_count(block->walls.along[axis] + first / 64, words);
  layer->walls = memory_zeroed(3 * words, sizeof *layer->walls);
  layer->row_starts = memory_zeroed(source->rows + 1, sizeof *layer->row_starts);
  if (layer->walls == NULL || layer->row_starts == NULL || !VECTOR_RESERVE(&layer->contacts, most))
    return false;
  read_walls(layer, source, block, first);
  VECTOR_TRIM(&layer->contacts);
  return true;
}

void wall_layer_free(WallLayer *layer) {
  memory_free(layer->walls);
  memory_free(layer->row_starts);
  VECTOR_FREE(&layer->contacts);
  *layer = (WallLayer){0};
}
