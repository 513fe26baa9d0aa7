#include "extract/precode.h"

static unsigned wall_bit(int dimension, const CubeDart *dart) {
  const unsigned ahead = ~(unsigned)dart->corner & ((1U << dimension) - 1);
  const unsigned lower = (1U << dart->facet_axis) - 1;
  return ((unsigned)dart->facet_axis << (dimension - 1)) +
         ((ahead & lower) | (ahead >> 1 & ~lower));
}

// Each involution flips an arrow or swaps two axes.
static bool is_left_handed(int dimension, uint32_t number) {
  const CubeDescription description = cube_describe(dimension, number);
  bool left = false;
  for (int k = 0; k < dimension; k++) {
    left ^= description.up[k];
    for (int j = 0; j < k; j++) left ^= description.axis[j] > description.axis[k];
  }
  return left;
}

static unsigned turn_count(int dimension) {
  return dimension == 3 ? TURNS : 2;
}

static void number_darts(Precodes *precodes, int dimension, const CubeDart *cube) {
  for (unsigned axis = 0; axis < (unsigned)dimension; axis++) {
    uint32_t number = 0;
    while (cube_direction(&cube[number]) != 2 * axis + 1) number++;
    for (unsigned turn = 0; turn < turn_count(dimension); turn++) {
      for (unsigned up = 0; up < 2; up++) {
        const unsigned dart = (2 * axis + up) * TURNS + turn;
        const uint32_t at_end = up != 0 ? number : cube[number].alpha[0];
        precodes->number[dart] = (uint8_t)at_end;
        precodes->corner[dart] = cube[at_end].corner;
        precodes->window_dart[at_end] = (uint8_t)dart;
      }
      number = cube[number].alpha[turn % 2 == 0 ? dimension : 2];
    }
  }
  for (uint32_t number = 0; number < cube_size(dimension); number++) {
    precodes->alpha_1[precodes->window_dart[number]] = precodes->window_dart[cube[number].alpha[1]];
    precodes->left_handed[precodes->window_dart[number]] = is_left_handed(dimension, number);
  }
}

static void describe_linel(Precode *precode, int dimension, unsigned direction, unsigned turns) {
  const Directions self = (Directions)(1U << direction);
  precode->turns[direction] = (uint8_t)turns;
  if (turns != 0) precode->linels |= self;
  if (turns != 0 && word_count(turns) != 4) precode->real |= self;
  if (turns == 0x33 || turns == 0xcc) precode->flat |= self;
  for (unsigned turn = 0; turn < turn_count(dimension); turn++) {
    const unsigned step = turn % 2 == 0 ? TURNS - 1 : 1;
    unsigned next = turn ^ 1;
    if (dimension == 3 && turns != 0) {
      for (next = (turn + step) % TURNS; (turns >> next & 1) == 0;) next = (next + step) % TURNS;
    }
    precode->around[direction * TURNS + turn] = (uint8_t)(direction * TURNS + next);
  }
}

// The linels that walls connect to the first.
static Directions first_vertex(const Precodes *precodes, const Precode *precode) {
  unsigned reached = precode->linels & -precode->linels;
  for (int round = 0; round < DIRECTIONS; round++) {
    for (unsigned dart = 0; dart < WINDOW_DARTS; dart++) {
      const bool on_wall = (precode->turns[dart / TURNS] >> dart % TURNS & 1) != 0;
      if (on_wall && (reached >> dart / TURNS & 1) != 0) {
        reached |= 1U << precodes->alpha_1[dart] / TURNS;
      }
    }
  }
  return (Directions)reached;
}

static void describe_window(Precodes *precodes, int dimension, const CubeDart *cube,
                            unsigned code) {
  Precode *precode = &precodes->of[code];
  for (unsigned direction = 0; direction < 2U * (unsigned)dimension; direction++) {
    unsigned turns = 0;
    for (unsigned turn = 0; turn < turn_count(dimension); turn++) {
      const CubeDart *dart = &cube[precodes->number[direction * TURNS + turn]];
      turns |= (code >> wall_bit(dimension, dart) & 1) << turn;
    }
    describe_linel(precode, dimension, direction, turns);
  }
  // Two vertices are two opposite corner voxels, with three walls each.
  if (dimension < 3 || word_count(code) != 6) return;
  const Directions first = first_vertex(precodes, precode);
  if (first != precode->linels) precode->twin = first;
}

static RealVertex real_vertex(const Precodes *precodes, const Precode *precode) {
  RealVertex vertex = {0, precode->real, precode_is_removable(precodes, precode, precode->real)};
  FOR_EACH_BIT (rest, precode->real) {
    const unsigned direction = word_lowest(rest);
    vertex.first_darts |= (uint64_t)(precode->turns[direction] & 0x55) << direction * TURNS;
  }
  return vertex;
}

const Precodes *precodes_for(int dimension) {
  static Precodes *tables[4];
  if (tables[dimension] != NULL) return tables[dimension];
  const CubeDart *cube = cube_darts(dimension);
  Precodes *precodes = cube != NULL ? memory_zeroed(1, sizeof *precodes) : NULL;
  if (precodes == NULL) return NULL;
  number_darts(precodes, dimension, cube);
  for (unsigned code = 0; code < (dimension == 3 ? PRECODES : 16); code++) {
    describe_window(precodes, dimension, cube, code);
    precodes->real_vertices[code] = real_vertex(precodes, &precodes->of[code]);
  }
  tables[dimension] = precodes;
  return precodes;
}
