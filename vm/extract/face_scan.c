#include "extract/face_scan.h"

#include "base/union_find.h"
#include "extract/linels.h"
#include "extract/strips.h"

// An inner vertex that cancels no linel, with a wall across x that touches it.
typedef struct LoneVertex {
  Site surfel;
  uint32_t strip;
} LoneVertex;

typedef struct Scan {
  const Block *block;
  const Precodes *precodes;
  Strips strips;
  size_t layer;
  VECTOR(uint32_t) sets;  // of strips
  VECTOR(uint32_t) loops; // a strip for each linel that closes a loop
  VECTOR(LoneVertex) lone_vertices;
  JunctionSlab junctions;
  Numbers sides;
  uint32_t seam_in; // the strips across x and y of the layer before, which come first
} Scan;

// The strip of a wall of this layer or the one before.
static inline uint32_t strip_of_wall(const Scan *scan, int axis, Site site) {
  const Site size = scan->strips.layer_words * 64;
  const size_t layer = scan->layer - (site < scan->layer * size);
  return strip_of(&scan->strips, layer, axis, site - layer * size);
}

static inline void join(Scan *scan, uint32_t a, uint32_t b) {
  scan->loops.items[scan->loops.count] = a;
  scan->loops.count += !sets_unite(scan->sets.items, a, b);
}

// Joins the two walls at each of the given linels along y or z of a word.
static inline void join_across(Scan *scan, int axis, size_t word, const Fan *fan, uint64_t linels) {
  if (linels == 0) return;
  const Strips *strips = &scan->strips;
  const size_t in_layer = word - scan->layer * strips->layer_words;
  const StripWord *x = strips_plane(strips, scan->layer, 0) + in_layer;
  const StripWord x_behind = axis == 1 ? strips_plane(strips, scan->layer - 1, 0)[in_layer]
                                       : *(x - strips->lattice->stride[1] / 64);
  const StripWord flat = strips_plane(strips, scan->layer, 3 - axis)[in_layer];
  const uint64_t *across_x = &fan->walls[axis == 1 ? 2 : 0];
  const uint64_t flat_ahead = fan->walls[axis == 1 ? 1 : 3];
  // One of the two is across x, since the linel is not inside a strip.
  FOR_EACH_BIT (rest, linels) {
    const unsigned bit = word_lowest(rest);
    const uint32_t behind = strip_at(x_behind, bit);
    const uint32_t ahead = strip_at(*x, bit);
    const uint32_t beside =
        flat.before + word_rank(flat.starts, bit) - 1 + (uint32_t)(flat_ahead >> bit & 1);
    const bool has_behind = (across_x[0] >> bit & 1) != 0;
    const bool has_both = ((across_x[0] & across_x[1]) >> bit & 1) != 0;
    join(scan, has_behind ? behind : ahead, has_both ? ahead : beside);
  }
}

// The same for linels along x, given by the pointels at which they arrive.
static inline void join_arriving(Scan *scan, size_t word, const Fan *arriving, uint64_t pointels) {
  const Lattice *lattice = scan->strips.lattice;
  FOR_EACH_BIT (rest, pointels) {
    const unsigned bit = word_lowest(rest);
    uint32_t strips[4] = {0};
    size_t found = 0;
    for (int k = 0; k < 4; k++) {
      const Site site = word * 64 + bit - 1 - (k % 2 == 0 ? lattice->stride[fan_step(0, k)] : 0);
      strips[found] = strip_of_wall(scan, fan_plane(0, k), site);
      found += arriving->walls[k] >> bit & 1;
    }
    join(scan, strips[0], strips[1]);
  }
}

static inline void add_lone_vertex(Scan *scan, Site surfel) {
  scan->lone_vertices.items[scan->lone_vertices.count++] =
      (LoneVertex){surfel, strip_of_wall(scan, 0, surfel)};
}

// Adds both vertices of each pointel that holds two, and returns those pointels. Each of the two
// has one wall across x.
static inline uint64_t add_twin_vertices(Scan *scan, size_t word, uint64_t inner) {
  const Lattice *lattice = scan->strips.lattice;
  uint64_t twins = 0;
  FOR_EACH_BIT (rest, inner & maybe_twins(lattice, scan->strips.walls, word)) {
    const Site pointel = word * 64 + word_lowest(rest);
    const unsigned code = precode_at(lattice, scan->strips.walls, pointel);
    if (scan->precodes->of[code].twin == 0) continue;
    twins |= rest & -rest;
    FOR_EACH_BIT (walls, code & 0xf) {
      add_lone_vertex(scan, pointel - lattice_corner(lattice, (~word_lowest(walls) & 3) << 1));
    }
  }
  return twins;
}

static inline Site voxel_at_corner(const Lattice *lattice, Site pointel, unsigned corner) {
  return pointel - (corner & 1) - (corner >> 1 & 1) * lattice->stride[1] -
         (corner >> 2) * lattice->stride[2];
}

// As bits, the first dart of each wall round each linel of a junction.
static inline uint64_t first_darts(const Precodes *precodes, Junction junction) {
  const Precode *precode = &precodes->of[junction_precode(junction)];
  uint64_t darts = 0;
  FOR_EACH_BIT (rest, junction_linels(junction))
    darts |= (uint64_t)(precode->turns[word_lowest(rest)] & 0x55) << word_lowest(rest) * TURNS;
  return darts;
}

// Notes the strip of each wall at the junction, and which side of it the first dart is on.
static inline void add_sides(Scan *scan, Junction junction) {
  const Site pointel = junction_pointel(junction) - scan->block->origin;
  Site voxels[8];
  RegionId regions[8];
  for (unsigned corner = 0; corner < 8; corner++) {
    voxels[corner] = voxel_at_corner(scan->strips.lattice, pointel, corner);
    regions[corner] = block_region(scan->block, voxels[corner]);
  }
  FOR_EACH_BIT (rest, first_darts(scan->precodes, junction)) {
    const unsigned own = scan->precodes->corner[word_lowest(rest)];
    const unsigned other = scan->precodes->corner[word_lowest(rest) + 1];
    const uint32_t strip = strip_of_wall(scan, (int)word_lowest(own ^ other), voxels[own & other]);
    scan->sides.items[scan->sides.count++] = 2 * strip + (regions[own] > regions[other]);
  }
}

static inline bool add_junctions(Scan *scan, size_t word, uint64_t pointels) {
  FOR_EACH_BIT (rest, pointels) {
    const Site pointel = word * 64 + word_lowest(rest);
    const unsigned code = precode_at(scan->strips.lattice, scan->strips.walls, pointel);
    IndexList *junctions = &scan->junctions.junctions;
    if (!junction_add(&scan->junctions, scan->precodes, scan->block->origin + pointel, code,
                      scan->precodes->of[code].real, false) ||
        !VECTOR_RESERVE(&scan->sides, WINDOW_DARTS / 2)) {
      return false;
    }
    const Junction junction = junctions->items[junctions->count - 1];
    if (junction_may_be_vertex(junction)) add_sides(scan, junction);
  }
  return true;
}

static inline uint64_t fan_inner(Fan fan) {
  return fan_any(fan) & ~fan_real(fan);
}

// Scans 64 pointels. A fan named "in" is that of the linels that arrive at them along an axis, and
// one named "out" that of the linels that leave.
static inline bool scan_word(Scan *scan, size_t word) {
  const Lattice *lattice = scan->strips.lattice;
  const Planes *walls = scan->strips.walls;
  const size_t row = lattice->stride[1] / 64;
  const Fan x_out = fan_at(lattice, walls, 0, word);
  const Fan y_out = fan_at(lattice, walls, 1, word);
  const Fan z_out = fan_at(lattice, walls, 2, word);
  const Fan y_in = fan_at(lattice, walls, 1, word - row);
  Fan x_in = fan_at(lattice, walls, 0, word - 1);
  for (int k = 0; k < 4; k++) x_in.walls[k] = x_out.walls[k] << 1 | x_in.walls[k] >> 63;
  const uint64_t any = fan_any(x_out) | fan_any(x_in) | fan_any(y_out) | fan_any(y_in);
  if (any == 0) return true;
  const size_t sites = 64; // in a word
  if (!VECTOR_RESERVE(&scan->loops, 3 * sites + 1) ||
      !VECTOR_RESERVE(&scan->lone_vertices, 2 * sites))
    return false;
  const Fan z_in = {{y_in.walls[2], y_out.walls[2], x_in.walls[0], x_out.walls[0]}};
  const uint64_t real = fan_real(x_out) | fan_real(x_in) | fan_real(y_out) | fan_real(y_in) |
                        fan_real(z_out) | fan_real(z_in);
  const uint64_t inner = any & ~real & ~add_twin_vertices(scan, word, any & ~real);
  const uint64_t without_x = inner & ~fan_any(x_in);

  join_across(scan, 2, word, &z_out, fan_inner(z_out) & (z_out.walls[0] | z_out.walls[1]));
  join_across(scan, 1, word - row, &y_in,
              fan_inner(y_in) & (y_in.walls[2] | y_in.walls[3]) & ~without_x);
  join_arriving(scan, word, &x_in, fan_inner(x_in) & ~inner);
  FOR_EACH_BIT (rest, without_x & ~fan_any(y_in)) {
    const Site pointel = word * 64 + word_lowest(rest);
    add_lone_vertex(scan,
                    bits_get(walls->along[0], pointel) ? pointel : pointel - lattice->stride[2]);
  }
  return add_junctions(scan, word, real);
}

static bool add_layer(Scan *scan, size_t layer) {
  scan->layer = layer;
  if (!strips_add_layer(&scan->strips, layer) ||
      !VECTOR_RESERVE(&scan->sets, scan->strips.count - scan->sets.count + 1)) {
    return false;
  }
  sets_reset(scan->sets.items, scan->sets.count, scan->strips.count);
  scan->sets.count = scan->strips.count;
  return true;
}

COUNTS_BITS static bool scan_layer(Scan *scan) {
  const size_t first = scan->layer * scan->strips.layer_words;
  const size_t row = scan->strips.lattice->stride[1] / 64;
  for (size_t word = first + row; word < first + scan->strips.layer_words; word++) {
    if (!scan_word(scan, word)) return false;
  }
  return true;
}

// Gives a fragment the regions of two voxels on either side of it. Returns the side of the first.
static inline uint32_t set_regions(Face *fragment, const Block *block, Site first, Site second) {
  const RegionId regions[] = {block_region(block, first), block_region(block, second)};
  const uint32_t side = regions[0] > regions[1];
  fragment->regions[side] = regions[0];
  fragment->regions[side ^ 1] = regions[1];
  return side;
}

// Turns the sides of strips into those of fragments.
COUNTS_BITS static void name_sides(const Scan *scan, Face *fragments) {
  const IndexList *junctions = &scan->junctions.junctions;
  uint32_t *side = scan->sides.items;
  for (size_t k = 0; k < junctions->count; k++) {
    if (!junction_may_be_vertex(junctions->items[k])) continue;
    const Site pointel = junction_pointel(junctions->items[k]) - scan->block->origin;
    FOR_EACH_BIT (rest, first_darts(scan->precodes, junctions->items[k])) {
      const uint32_t fragment = scan->sets.items[*side / 2];
      *side = 2 * fragment + *side % 2;
      side++;
      if (fragments[fragment].regions[1] != OUTSIDE) continue;
      const uint8_t *corners = scan->precodes->corner + word_lowest(rest);
      set_regions(&fragments[fragment], scan->block,
                  voxel_at_corner(scan->strips.lattice, pointel, corners[0]),
                  voxel_at_corner(scan->strips.lattice, pointel, corners[1]));
    }
  }
}

COUNTS_BITS static void count_lone_vertices(const Scan *scan, Face *fragments) {
  for (size_t k = 0; k < scan->lone_vertices.count; k++) {
    const LoneVertex vertex = scan->lone_vertices.items[k];
    const Site seed = scan->block->origin + vertex.surfel;
    Face *fragment = &fragments[scan->sets.items[vertex.strip]];
    fragment->euler_characteristic++;
    if (seed < fragment->seed / 2)
      fragment->seed =
          2 * seed + set_regions(fragment, scan->block, vertex.surfel, vertex.surfel - 1);
  }
}

static bool summarise(Scan *scan, Faces *faces) {
  const uint32_t count = sets_number(scan->sets.items, scan->sets.count);
  const uint32_t *fragment_of = scan->sets.items;
  if (!seams_init(&faces->seams, count, fragment_of, scan->seam_in,
                  fragment_of + scan->strips.last_first, scan->strips.upright) ||
      !VECTOR_RESERVE(&faces->list, count + (size_t)1)) {
    return false;
  }
  Face *fragments = faces->list.items;
  while (faces->list.count < count)
    fragments[faces->list.count++] = (Face){.euler_characteristic = 1, .seed = NO_SITE};
  // The strips of the layer before belong to the slab before.
  for (size_t k = 0; k < scan->seam_in; k++) fragments[fragment_of[k]].euler_characteristic--;
  for (size_t k = 0; k < scan->loops.count; k++)
    fragments[fragment_of[scan->loops.items[k]]].euler_characteristic--;
  count_lone_vertices(scan, fragments);
  name_sides(scan, fragments);
  if (!VECTOR_RESERVE(&faces->junctions, 1) || !VECTOR_RESERVE(&faces->sides, 1)) return false;
  VECTOR_TRIM(&scan->junctions.junctions);
  VECTOR_TRIM(&scan->sides);
  faces->darts = scan->junctions.darts;
  faces->junctions.items[faces->junctions.count++] = scan->junctions;
  faces->sides.items[faces->sides.count++] = (SideList){scan->sides, 0};
  return true;
}

bool face_scan(Faces *faces, const Block *block, Slab slab) {
  const Site size = block->lattice.stride[2];
  Scan scan = {.block = block, .precodes = precodes_for(3)};
  bool ok = strips_init(&scan.strips, &block->lattice, &block->walls) &&
            add_layer(&scan, slab.first / size - 1);
  scan.seam_in = scan.strips.upright;
  for (size_t layer = slab.first / size; ok && layer < slab.end / size; layer++) {
    ok = add_layer(&scan, layer) && scan_layer(&scan);
  }
  ok = ok && summarise(&scan, faces);
  if (!ok) {
    VECTOR_FREE(&scan.junctions.junctions);
    VECTOR_FREE(&scan.sides);
  }
  memory_free(scan.strips.words);
  VECTOR_FREE(&scan.sets);
  VECTOR_FREE(&scan.loops);
  VECTOR_FREE(&scan.lone_vertices);
  return ok;
}
