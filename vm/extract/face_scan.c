#include "extract/face_scan.h"

#include "base/union_find.h"
#include "extract/linels.h"
#include "extract/strips.h"

// An inner vertex that cancels no linel, with a wall across x that touches it.
typedef struct LoneVertex {
  Site surfel;
  uint32_t strip;
} LoneVertex;

// The regions on the two sides of a wall, rising.
typedef struct WallRegions {
  RegionId of[2];
} WallRegions;

// What is to be done at a pointel.
typedef enum Step {
  JOIN_X,      // join the two walls at the inner linel that arrives along x
  JOIN_Y,      // the same along y
  JOIN_Z,      // the same at the one that leaves along z
  LONE_VERTEX, // it holds one inner vertex, which cancels no linel
  TWINS,       // it holds two inner vertices
  JUNCTION,    // it lies on a real linel
  STEPS
} Step;

// Room for the work on one chunk of a layer (base/bits.h).
typedef struct Chunk {
  Site first; // from the start of the layer
  size_t words;
  uint64_t pointels[STEPS][CHUNK_WORDS]; // as bits
  BitList list;
  SetPair pairs[CHUNK_BITS];
} Chunk;

typedef struct Scan {
  const Block *block;
  const Precodes *precodes;
  Strips strips;
  Site layer_start;
  const StripWord *here[3], *below[3]; // by axis: the strips of this layer, and of the one before
  Chunk *chunk;
  VECTOR(uint32_t) sets;  // of strips
  VECTOR(uint32_t) loops; // a strip for each linel that closes a loop
  VECTOR(LoneVertex) lone_vertices;
  JunctionSlab junctions;
  Numbers sides;
  VECTOR(WallRegions) side_regions; // for each entry of `sides`
  uint32_t seam_in; // the strips across x and y of the layer before, which come first
} Scan;

static inline uint64_t fan_inner(Fan fan) {
  return fan_any(fan) & ~fan_real(fan);
}

// As bits_previous, for a word that is not the first of its plane.
static inline uint64_t shifted(const uint64_t *word) {
  return word[0] << 1 | word[-1] >> 63;
}

// Finds the pointels of each step. A fan named "in" is that of the linels that arrive at the
// pointels along an axis, and one named "out" that of the linels that leave.
static inline void classify_pointels(const Scan *scan, uint64_t (*restrict pointels)[CHUNK_WORDS]) {
  const size_t row = scan->block->lattice.stride[1] / 64;
  const size_t layer = scan->strips.layer_words;
  const size_t first = (scan->layer_start + scan->chunk->first) / 64;
  const size_t words = scan->chunk->words;
  const uint64_t *x = scan->block->walls.along[0] + first;
  const uint64_t *y = scan->block->walls.along[1] + first;
  const uint64_t *z = scan->block->walls.along[2] + first;
  for (size_t k = 0; k < words; k++, x++, y++, z++) {
    const Fan x_out = {{*(y - layer), *y, *(z - row), *z}};
    const Fan x_in = {{shifted(y - layer), shifted(y), shifted(z - row), shifted(z)}};
    const Fan y_out = {{x_in.walls[3], *z, *(x - layer), *x}};
    const Fan y_in = {{x_in.walls[2], *(z - row), *(x - layer - row), *(x - row)}};
    const Fan z_out = {{*(x - row), *x, x_in.walls[1], *y}};
    const Fan z_in = {{*(x - layer - row), *(x - layer), x_in.walls[0], *(y - layer)}};
    const uint64_t any = fan_any(x_out) | fan_any(x_in) | fan_any(y_out) | fan_any(y_in);
    const uint64_t real = fan_real(x_out) | fan_real(x_in) | fan_real(y_out) | fan_real(y_in) |
                          fan_real(z_out) | fan_real(z_in);
    // Where the two walls across each axis are diagonal, the six make one ring, or else two
    // opposite corners of three. The parity of the walls ahead tells which.
    const uint64_t diagonal =
        (*x ^ *(x - row)) & (*x ^ *(x - layer)) & ~(*x ^ *(x - layer - row)) & (*y ^ *(y - layer));
    const uint64_t twins = diagonal & (*x ^ *y ^ *z) & ~real;
    const uint64_t inner = any & ~real & ~twins;
    const uint64_t without_x = inner & ~fan_any(x_in);
    pointels[JOIN_X][k] = fan_inner(x_in) & ~inner;
    pointels[JOIN_Y][k] = fan_inner(y_in) & (y_in.walls[2] | y_in.walls[3]) & ~without_x;
    pointels[JOIN_Z][k] = fan_inner(z_out) & (z_out.walls[0] | z_out.walls[1]);
    pointels[LONE_VERTEX][k] = without_x & ~fan_any(y_in);
    pointels[TWINS][k] = twins;
    // Without a wall across x, an edge runs straight on along x, and its walls do too.
    pointels[JUNCTION][k] = real & (*x | *(x - row) | *(x - layer) | *(x - layer - row));
  }
}

// Puts the pointels of a step in the chunk's list, and returns their number.
static inline size_t list_pointels(Chunk *chunk, Step step) {
  bits_list(&chunk->list, chunk->pointels[step], chunk->words);
  return chunk->list.count;
}

// `a` if `condition` is 1, and `b` if it is 0, without a branch.
static inline uint32_t choose(uint32_t condition, uint32_t a, uint32_t b) {
  return b ^ ((a ^ b) & -condition);
}

// Joins the strips of the first `count` pairs of the chunk.
static inline bool join_pairs(Scan *scan, size_t count) {
  if (count == 0) return true;
  if (!VECTOR_RESERVE(&scan->loops, count)) return false;
  scan->loops.count += sets_unite_pairs(scan->sets.items, scan->chunk->pairs, count,
                                        scan->loops.items + scan->loops.count);
  return true;
}

// Joins the two walls at inner linels along y or z. One of the two is across x, since the linel is
// not inside a strip. The other is across x too, or else starts or ends a strip.
static inline bool join_across(Scan *scan, Step step) {
  Chunk *chunk = scan->chunk;
  const size_t count = list_pointels(chunk, step);
  const Site row = scan->block->lattice.stride[1];
  // The walls at a linel along y have the site of the linel, and those behind it lie a layer back.
  // At a linel along z, those behind lie a row back.
  const size_t word = (chunk->first - row) / 64;
  const StripWord *behind = (step == JOIN_Y ? scan->below[0] : scan->here[0]) + word;
  const StripWord *ahead = scan->here[0] + (step == JOIN_Y ? word : chunk->first / 64);
  const StripWord *flat = step == JOIN_Y ? scan->here[2] + word : scan->here[1] + chunk->first / 64;
  for (size_t k = 0; k < count; k++) {
    const Site site = chunk->list.bits[k];
    const uint32_t beside = strip_at(flat, site);
    chunk->pairs[k] = (SetPair){choose(strip_starts(behind, site), strip_at(behind, site), beside),
                                choose(strip_starts(ahead, site), strip_at(ahead, site), beside)};
  }
  return join_pairs(scan, count);
}

// The same at inner linels along x.
static inline bool join_along(Scan *scan) {
  Chunk *chunk = scan->chunk;
  const size_t count = list_pointels(chunk, JOIN_X);
  const Site row = scan->block->lattice.stride[1];
  const Site layer = scan->block->lattice.stride[2];
  const uint64_t *y = scan->block->walls.along[1] + scan->layer_start / 64;
  const uint64_t *z = scan->block->walls.along[2] + scan->layer_start / 64;
  for (size_t k = 0; k < count; k++) {
    const Site site = chunk->first + chunk->list.bits[k] - 1;
    const uint32_t y_ahead = strip_at(scan->here[1], site);
    const uint32_t z_behind = strip_at(scan->here[2], site - row);
    const uint32_t has_y_ahead = bits_get(y, site);
    const uint32_t has_z_behind = bits_get(z, site - row);
    // The first wall of the fan that is there, and the last.
    chunk->pairs[k] =
        (SetPair){choose(bits_get(y - layer / 64, site), strip_at(scan->below[1], site),
                         choose(has_y_ahead, y_ahead, z_behind)),
                  choose(bits_get(z, site), strip_at(scan->here[2], site),
                         choose(has_z_behind, z_behind, y_ahead))};
  }
  return join_pairs(scan, count);
}

// The wall across x lies at the site of this layer, or else at that site of the layer before.
static inline void add_lone_vertex(Scan *scan, Site site) {
  const uint32_t is_here = strip_starts(scan->here[0], site);
  scan->lone_vertices.items[scan->lone_vertices.count++] =
      (LoneVertex){scan->layer_start + site - (1 - is_here) * scan->block->lattice.stride[2],
                   choose(is_here, strip_at(scan->here[0], site), strip_at(scan->below[0], site))};
}

// Of twins, one has its wall across x in the row of the pointel, and one in the row before.
static inline bool add_lone_vertices(Scan *scan, Step step) {
  const size_t count = list_pointels(scan->chunk, step);
  if (!VECTOR_RESERVE(&scan->lone_vertices, 2 * count)) return false;
  for (size_t k = 0; k < count; k++) {
    const Site site = scan->chunk->first + scan->chunk->list.bits[k];
    add_lone_vertex(scan, site);
    if (step == TWINS) add_lone_vertex(scan, site - scan->block->lattice.stride[1]);
  }
  return true;
}

// The voxels round a pointel, by the corner at which each touches it. Bit k of a corner is set if
// the voxel lies one step back along axis k.
typedef struct Window {
  RegionId regions[8];
  uint32_t strips[8][4]; // of the wall, if there is one, on the voxel's low side across each axis
} Window;

// `site` counts from the start of the layer.
static inline void read_window(Window *window, const Scan *scan, Site site) {
  const Block *block = scan->block;
#pragma GCC unroll 4
  for (unsigned corner = 0; corner < 8; corner += 2) {
    const Site in_layer = site - (corner >> 1 & 1) * block->lattice.stride[1];
    const Site voxel = scan->layer_start + in_layer - (corner >> 2) * block->lattice.stride[2];
    const uint32_t run = bits_rank(block->run_starts, block->run_ranks, voxel);
    window->regions[corner] = block->run_regions[run];
    window->regions[corner + 1] = block->run_regions[run - bits_get(block->run_starts, voxel)];
    const StripWord *const *planes = corner < 4 ? scan->here : scan->below;
    window->strips[corner][0] = strip_at(planes[0], in_layer);
    for (unsigned axis = 1; axis < 3; axis++) {
      if ((corner >> axis & 1) != 0) continue;
      const uint32_t strip = strip_at(planes[axis], in_layer);
      window->strips[corner][axis] = strip;
      window->strips[corner + 1][axis] = strip - strip_starts(planes[axis], in_layer);
    }
  }
}

// Notes the strip of each wall at the junction, which side of the wall its first dart is on, and
// the regions of the wall.
static inline bool add_sides(Scan *scan, Junction junction) {
  if (!VECTOR_RESERVE(&scan->sides, WINDOW_DARTS / 2) ||
      !VECTOR_RESERVE(&scan->side_regions, WINDOW_DARTS / 2))
    return false;
  Window window;
  read_window(&window, scan, junction_pointel(junction) - scan->block->origin - scan->layer_start);
  const uint8_t *corners = scan->precodes->corner;
  size_t count = scan->sides.count;
  FOR_EACH_BIT (rest, scan->precodes->real_vertices[junction_precode(junction)].first_darts) {
    const unsigned own = corners[word_lowest(rest)];
    const unsigned other = corners[word_lowest(rest) + 1];
    const RegionId a = window.regions[own];
    const RegionId b = window.regions[other];
    scan->sides.items[count] = 2 * window.strips[own & other][(own ^ other) / 2] + (a > b);
    scan->side_regions.items[count++] = (WallRegions){{a < b ? a : b, a < b ? b : a}};
  }
  scan->sides.count = scan->side_regions.count = count;
  return true;
}

static inline bool add_junctions(Scan *scan) {
  const size_t count = list_pointels(scan->chunk, JUNCTION);
  JunctionSlab slab = scan->junctions;
  if (count == 0) return true;
  if (!VECTOR_RESERVE(&slab.junctions, count)) return false;
  const Block block = *scan->block;
  const Site first = scan->layer_start + scan->chunk->first;
  Junction *added = slab.junctions.items + slab.junctions.count;
  // As the list of pointels is read, its front gets the indices of those that may be vertices.
  uint16_t *list = scan->chunk->list.bits;
  size_t candidates = 0;
  for (size_t k = 0; k < count; k++) {
    const Site pointel = first + list[k];
    const unsigned code = precode_at(&block.lattice, &block.walls, pointel);
    const RealVertex vertex = scan->precodes->real_vertices[code];
    added[k] = junction_at(block.origin + pointel) | code << 7 | (unsigned)vertex.linels << 1 |
               vertex.removable;
    const uint64_t stays = !vertex.removable;
    slab.vertices += stays;
    slab.darts += 2 * stays * word_count(vertex.first_darts);
    list[candidates] = (uint16_t)k;
    candidates += stays | ((vertex.linels & ~ARRIVING) == 0);
  }
  slab.junctions.count += count;
  scan->junctions = slab;
  for (size_t k = 0; k < candidates; k++) {
    if (!add_sides(scan, added[list[k]])) return false;
  }
  return true;
}

static bool add_layer(Scan *scan, size_t layer) {
  scan->layer_start = layer * scan->block->lattice.stride[2];
  for (int axis = 0; axis < 3; axis++) {
    scan->below[axis] = scan->here[axis];
    scan->here[axis] = strips_plane(&scan->strips, layer, axis);
  }
  if (!strips_add_layer(&scan->strips, layer) ||
      !VECTOR_RESERVE(&scan->sets, scan->strips.count - scan->sets.count + 1)) {
    return false;
  }
  sets_reset(scan->sets.items, scan->sets.count, scan->strips.count);
  scan->sets.count = scan->strips.count;
  return true;
}

// Asks for the regions of the chunk's runs, so that they are at hand when read_window needs a few.
static inline void prefetch_regions(const Scan *scan) {
  enum { RUNS_A_CACHE_LINE = 64 / sizeof(RegionId) };
  const uint32_t *ranks = scan->block->run_ranks + (scan->layer_start + scan->chunk->first) / 64;
  for (size_t run = ranks[0]; run < ranks[scan->chunk->words]; run += RUNS_A_CACHE_LINE)
    __builtin_prefetch(scan->block->run_regions + run);
  for (size_t word = 0; word < scan->chunk->words; word += 64 / sizeof *ranks)
    __builtin_prefetch(ranks + word);
}

// The first row of a layer is all outside, and its pointels touch no wall.
COUNTS_BITS static bool scan_layer(Scan *scan) {
  Chunk *chunk = scan->chunk;
  const size_t end = scan->strips.layer_words;
  for (size_t word = scan->block->lattice.stride[1] / 64; word < end; word += CHUNK_WORDS) {
    chunk->first = 64 * word;
    chunk->words = chunk_words(word, end);
    prefetch_regions(scan);
    classify_pointels(scan, chunk->pointels);
    if (!join_across(scan, JOIN_Y) || !join_across(scan, JOIN_Z) || !join_along(scan) ||
        !add_lone_vertices(scan, LONE_VERTEX) || !add_lone_vertices(scan, TWINS) ||
        !add_junctions(scan))
      return false;
  }
  return true;
}

// Makes room for the layers that are left, on the guess that they are like those so far. A vector
// that grows by doubling is copied, and takes its page faults twice.
static bool reserve_layers(Scan *scan, size_t done, size_t left) {
#define RESERVE_LAYERS(vector) VECTOR_RESERVE(vector, (vector)->count / done * (left + left / 4))
  return RESERVE_LAYERS(&scan->sets) && RESERVE_LAYERS(&scan->lone_vertices) &&
         RESERVE_LAYERS(&scan->junctions.junctions) && RESERVE_LAYERS(&scan->sides) &&
         RESERVE_LAYERS(&scan->side_regions);
#undef RESERVE_LAYERS
}

// Gives a fragment the regions of two voxels on either side of it. Returns the side of the first.
static inline uint32_t set_regions(Face *fragment, const Block *block, Site first, Site second) {
  const RegionId regions[] = {block_region(block, first), block_region(block, second)};
  const uint32_t side = regions[0] > regions[1];
  fragment->regions[side] = regions[0];
  fragment->regions[side ^ 1] = regions[1];
  return side;
}

// Turns the sides of strips into those of fragments, and gives those fragments their regions.
static void name_sides(const Scan *scan, Face *fragments) {
  for (size_t k = 0; k < scan->sides.count; k++) {
    uint32_t *side = &scan->sides.items[k];
    const uint32_t fragment = scan->sets.items[*side / 2];
    *side = 2 * fragment + *side % 2;
    memcpy(fragments[fragment].regions, &scan->side_regions.items[k], sizeof(WallRegions));
  }
}

COUNTS_BITS static void count_lone_vertices(const Scan *scan, Face *fragments) {
  for (size_t k = 0; k < scan->lone_vertices.count; k++) {
    const LoneVertex vertex = scan->lone_vertices.items[k];
    const Site seed = scan->block->origin + vertex.surfel;
    Face *fragment = &fragments[scan->sets.items[vertex.strip]];
    fragment->euler_characteristic++;
    if (seed < fragment->seed / 2) {
      fragment->seed =
          2 * seed + set_regions(fragment, scan->block, vertex.surfel, vertex.surfel - 1);
    }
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
  Scan scan = {.block = block, .precodes = precodes_for(3), .chunk = memory_new(1, sizeof(Chunk))};
  bool ok = scan.chunk != NULL && strips_init(&scan.strips, &block->lattice, &block->walls) &&
            add_layer(&scan, slab.first / size - 1);
  scan.seam_in = scan.strips.upright;
  enum { SAMPLE_LAYERS = 2 };
  const size_t layers = (slab.end - slab.first) / size;
  for (size_t done = 0; ok && done < layers; done++) {
    ok = (done != SAMPLE_LAYERS || reserve_layers(&scan, done, layers - done)) &&
         add_layer(&scan, slab.first / size + done) && scan_layer(&scan);
  }
  ok = ok && summarise(&scan, faces);
  if (!ok) {
    VECTOR_FREE(&scan.junctions.junctions);
    VECTOR_FREE(&scan.sides);
  }
  memory_free(scan.strips.words);
  memory_free(scan.chunk);
  VECTOR_FREE(&scan.side_regions);
  VECTOR_FREE(&scan.sets);
  VECTOR_FREE(&scan.loops);
  VECTOR_FREE(&scan.lone_vertices);
  return ok;
}
