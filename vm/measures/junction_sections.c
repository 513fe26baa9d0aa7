#include "measures/junction_sections.h"

enum { MOST_SECTIONS = MOST_STEPS_IN_2D + 1, SECTIONS_IN_3D = 4 };

// In a section, heading k is along +p, +q, -p or -q, where p and q are its axes. Quadrant k of a
// pointel is the pixel on the left of heading k.
typedef struct Section {
  Pointel pointel; // the low end of its linel
  Site site;       // of that pointel, in the block
  RegionId quadrants[4];
} Section;

typedef struct Sections {
  const Block *block;
  const RegionId *owners; // NULL if each piece is a region

  const GridMetric *metric;
  int axes[2];
  const uint64_t *walls[2]; // across those axes
  Site moves[4];            // by heading; added to a site, wrapping round
  Site quadrants[4];        // likewise
  double unit;              // the mean side of a pixel, in physical units
  double p[2], q[2];        // the sides of a pixel in an orthonormal frame, in that unit
  int count;
  Section list[STRETCH_STEPS + 1];
} Sections;

static RegionId region_in(const Sections *sections, Site pointel, unsigned quadrant) {
  const RegionId piece = block_region(sections->block, pointel + sections->quadrants[quadrant % 4]);
  return sections->owners != NULL ? sections->owners[piece] : piece;
}

static void sections_orient(Sections *sections, const Lattice *lattice, int axis) {
  sections->axes[0] = (axis + 1) % 3;
  sections->axes[1] = (axis + 2) % 3;
  for (int side = 0; side < 2; side++)
    sections->walls[side] = sections->block->walls.along[sections->axes[side]];
  const Site p = lattice->stride[sections->axes[0]];
  const Site q = lattice->stride[sections->axes[1]];
  memcpy(sections->moves, (Site[]){p, q, -p, -q}, sizeof sections->moves);
  memcpy(sections->quadrants, (Site[]){0, -p, -p - q, -q}, sizeof sections->quadrants);
  const Point *along_p = &sections->metric->steps[sections->axes[0]];
  const Point *along_q = &sections->metric->steps[sections->axes[1]];
  const double width = point_length(*along_p);
  const double height = point_length(point_cross(*along_p, *along_q)) / width;
  sections->unit = sqrt(width * height);
  sections->p[0] = width / sections->unit;
  sections->p[1] = 0;
  sections->q[0] = vector_dot(along_p->at, along_q->at) / width / sections->unit;
  sections->q[1] = height / sections->unit;
  sections->count = 0;
}

// Adds the section at a pointel if it shows a junction, which must have the `regions` if given.
static void sections_add(Sections *sections, const Lattice *lattice, Pointel pointel,
                         const RegionSet *regions) {
  Section *section = &sections->list[sections->count];
  section->pointel = pointel;
  section->site = (Site)pointel.at[0] + (Site)pointel.at[1] * lattice->stride[1] +
                  (Site)pointel.at[2] * lattice->stride[2] - sections->block->origin;
#pragma GCC unroll 4
  for (unsigned k = 0; k < 4; k++) section->quadrants[k] = region_in(sections, section->site, k);
  if (!ring_is_junction(section->quadrants)) return;
  const RegionSet own = region_set_of(section->quadrants);
  sections->count += regions == NULL || region_sets_equal(&own, regions);
}

// Cuts the stretch across the axis along which it goes furthest, or else across another.
static void sections_in_3d(Sections *sections, Stretch *stretch, const Lattice *lattice,
                           const LinelStep *steps, const RegionSet *regions) {
  int counts[6] = {0};
  for (int k = 0; k < stretch->step_count; k++) counts[steps[k]]++;
  while (sections->count == 0) {
    LinelStep best = 0;
    for (LinelStep step = 1; step < 6; step++) best = counts[step] > counts[best] ? step : best;
    if (counts[best] == 0) return;
    stretch->axis = best / 2;
    sections_orient(sections, lattice, stretch->axis);
    Pointel lows[STRETCH_STEPS + 1]; // the low ends of the linels that go that way
    Pointel pointel = best % 2 == 0 ? stretch->start : pointel_after(stretch->start, best);
    int count = 0;
    for (int k = 0; k < stretch->step_count; k++) {
      lows[count] = pointel;
      count += steps[k] == best;
      pointel = pointel_after(pointel, steps[k]);
    }
    // Where the line crosses a vertex, a linel may lack its regions. Then all linels are tried.
    for (int k = 0; count > SECTIONS_IN_3D && k < SECTIONS_IN_3D; k++)
      sections_add(sections, lattice, lows[(2 * k + 1) * count / (2 * SECTIONS_IN_3D)], regions);
    if (sections->count == SECTIONS_IN_3D) return;
    sections->count = 0;
    for (int k = 0; k < count; k++) sections_add(sections, lattice, lows[k], regions);
    counts[best] = 0;
  }
  const int count = sections->count;
  const int most = SECTIONS_IN_3D;
  if (count <= most) return;
  sections->count = most;
  for (int k = 0; k < most; k++)
    sections->list[k] = sections->list[(2 * k + 1) * count / (2 * most)];
}

// The place of a region in the set, or 4.
static uint8_t place_in(const RegionSet *set, RegionId region) {
  const RegionId *ids = set->ids;
  return (uint8_t)word_lowest((ids[0] == region) + 2U * (ids[1] == region) +
                              4U * (ids[2] == region) + 8U * (ids[3] == region) + 16);
}

// Finds the order of the regions round the stretch. Where one region of three lies on both sides,
// it has two sectors.
static void find_sectors(const Sections *sections, const RegionSet *regions, Stretch *stretch) {
  uint8_t follows[5][5] = {{0}};
  for (int k = 0; k < sections->count; k++) {
    uint8_t places[4];
    for (int h = 0; h < 4; h++) places[h] = place_in(regions, sections->list[k].quadrants[h]);
    for (int h = 0; h < 4; h++) follows[places[(h + 3) % 4]][places[h]]++;
    if (k == 0) memcpy(stretch->sectors, places, sizeof places);
  }
  stretch->face_count = 4;
  if (region_set_count(regions) == 4) return;
  const int rising = follows[0][1] * follows[1][2] * follows[2][0];
  const int falling = follows[1][0] * follows[2][1] * follows[0][2];
  if (rising == 0 && falling == 0 && sections->metric->dimension == 3) return;
  if (rising == 0 && falling == 0 && stretch->step_count == 0) return;
  const bool rises = rising + falling > 0 ? rising >= falling
                                          : follows[0][1] + follows[1][2] + follows[2][0] >=
                                                follows[1][0] + follows[2][1] + follows[0][2];
  stretch->face_count = 3;
  memcpy(stretch->sectors, (uint8_t[]){0, rises ? 1 : 2, rises ? 2 : 1, 0},
         sizeof stretch->sectors);
}

// A face has at most so many traces. They are summed side by side, each in a lane of a vector.
enum { LANES = SECTIONS_IN_3D };
typedef double Lanes __attribute__((vector_size(LANES * sizeof(double))));
typedef int64_t LaneMasks __attribute__((vector_size(LANES * sizeof(int64_t))));
typedef int32_t IntegerLanes __attribute__((vector_size(LANES * sizeof(int32_t))));

// Lane k of `totals` gets the sum of the lanes of `rows[k]`.
static void lanes_totals(const Lanes *rows, Lanes *totals) {
  _Static_assert(LANES == 4, "it adds four lanes");
  const Lanes even = __builtin_shufflevector(rows[0], rows[2], 0, 1, 4, 5) +
                     __builtin_shufflevector(rows[0], rows[2], 2, 3, 6, 7);
  const Lanes odd = __builtin_shufflevector(rows[1], rows[3], 0, 1, 4, 5) +
                    __builtin_shufflevector(rows[1], rows[3], 2, 3, 6, 7);
  *totals = __builtin_shufflevector(even, odd, 0, 4, 2, 6) +
            __builtin_shufflevector(even, odd, 1, 5, 3, 7);
}

// Sums over the middles (x, y) of the linels of each trace, from its start, with w = x x + y y.
typedef struct TraceSums {
  Lanes n, x, y, xx, xy, yy, xw, yw, ww;
  Lanes tip_x, tip_y; // the end of the linels that are in the sums
} TraceSums;

typedef struct Trace {
  Site site;       // where its last linel ends
  uint32_t recent; // its last headings, in two bits each, with the newest lowest
  uint16_t slot;   // LANES times its face, plus its lane
  uint16_t barred; // 3 on the border of the image, where it ends at the first turn, or else 0
} Trace;

// The traces of all faces of a stretch. They take turns, so that their reads of memory overlap.
typedef struct Traces {
  int length; // the linels of each open trace
  int open_count;
  Trace open[4 * LANES];                          // those that have not ended
  int32_t ends[4 * LANES];                        // by slot: the linels it may have; 0 if unused
  uint8_t sections[4 * LANES];                    // by slot: its place in the list of sections
  uint8_t headings[TRACE_STEPS_IN_2D][4 * LANES]; // by linel and slot
} Traces;

// Starts the traces of a face. False if no section has the face.
static bool traces_start(Traces *traces, const Sections *sections, int face, RegionId right,
                         RegionId left) {
  const bool outer = left == OUTSIDE || right == OUTSIDE;
  const int first = LANES * face;
  int slot = first;
  for (int k = 0; k < sections->count && slot < first + LANES; k++) {
    const Section *section = &sections->list[k];
    const RegionId *ids = section->quadrants;
    unsigned matches = 0;
#pragma GCC unroll 4
    for (unsigned h = 0; h < 4; h++)
      matches |= (unsigned)((ids[h] == left) & (ids[(h + 3) % 4] == right)) << h;
    if (matches == 0) continue;
    const unsigned h = word_lowest(matches);
    const bool flat =
        outer &&
        (grid_metric_sides(sections->metric, section->pointel) >> sections->axes[1 - h % 2] & 1);
    traces->open[traces->open_count++] =
        (Trace){.site = section->site + sections->moves[h],
                .recent = 0x88888888U ^ 0x55555555U * h, // after headings that make no run
                .slot = (uint16_t)slot,
                .barred = flat ? 3 : 0};
    traces->ends[slot] = TRACE_STEPS_IN_2D;
    traces->sections[slot] = (uint8_t)k;
    traces->headings[0][slot++] = (uint8_t)h;
  }
  return slot > first;
}

// Bit k is set if the linel that leaves a pointel with heading k lies between two regions.
static unsigned exits_by_regions(const Sections *sections, Site site) {
  unsigned exits = 0;
  for (unsigned k = 0; k < 4; k++)
    exits |= (unsigned)(region_in(sections, site, k) != region_in(sections, site, k + 3)) << k;
  return exits;
}

// Follows the open traces until they have `length` linels. A trace ends at another region, or at a
// corner. The processor cannot foresee the turns, so nothing here branches on them.
static void traces_extend(Traces *traces, const Sections *sections, int length) {
  _Static_assert(CORNER_RUN == 4, "a straight run must fill one byte of `recent`");
  static const uint8_t not_back[4] = {11, 7, 14, 13}; // by heading: the bits of the other exits
  const uint64_t *across_p = sections->walls[0];
  const uint64_t *across_q = sections->walls[1];
  const Site back_p = sections->moves[2];
  const Site back_q = sections->moves[3];
  Trace *end = traces->open + traces->open_count;
  for (int count = traces->length; count < length; count++) {
    uint8_t *headings = memset(traces->headings[count], 0, sizeof traces->headings[count]);
    for (Trace *trace = traces->open; trace < end;) {
      const Site site = trace->site;
      const unsigned walls =
          bits_get(across_q, site) + 2U * bits_get(across_p, site) +
          4 * (bits_get(across_q, site + back_p) + 2U * bits_get(across_p, site + back_q));
      const unsigned allowed = not_back[trace->recent % 4];
      unsigned onward = walls & allowed;
      bool goes_on = word_count(onward) == 1;
      // Some walls lie between two pieces of one region. That matters only where a face branches.
      if (__builtin_expect(!goes_on, 0) && sections->owners != NULL) {
        onward = exits_by_regions(sections, site) & allowed;
        goes_on = word_count(onward) == 1;
      }
      int lost = 0;
      if (__builtin_expect(goes_on, 1)) {
        const unsigned next = word_lowest(onward);
        const uint32_t recent = trace->recent << 2 | next;
        const uint32_t turns = recent ^ trace->recent;
        if (__builtin_expect((turns & 0x3F7F) == 0x40, 0)) {
          lost = CORNER_RUN - 1; // two runs, with a right angle between
        } else if (__builtin_expect((turns & trace->barred) == 0, 1)) {
          trace->site = site + sections->moves[next];
          trace->recent = recent;
          headings[trace++->slot] = (uint8_t)next;
          continue;
        }
      }
      traces->ends[trace->slot] = count - lost;
      *trace = *--end;
    }
  }
  traces->length = length;
  traces->open_count = (int)(end - traces->open);
}

// Keeps open only the traces of the faces that have a bit in `faces`.
static void traces_keep(Traces *traces, unsigned faces) {
  int kept = 0;
  for (int k = 0; k < traces->open_count; k++) {
    const Trace trace = traces->open[k];
    traces->open[kept] = trace;
    kept += (int)(faces >> trace.slot / LANES & 1);
  }
  traces->open_count = kept;
}

// Adds the linels from `first` to `end` to the sums of a face, as far as each trace has them. False
// if there are none.
static bool traces_sum(TraceSums *all, const Traces *traces, size_t face, const Sections *sections,
                       int first, int end) {
  IntegerLanes lengths;
  memcpy(&lengths, traces->ends + LANES * face, sizeof lengths);
  int longest = 0;
  for (int k = 0; k < LANES; k++) longest = lengths[k] > longest ? lengths[k] : longest;
  if (longest <= first) return false;
    // By the headings of four lanes, in two bits each: half of their steps along p.
#define HALF_STEPS_1(...)                                                                          \
  {0.5, __VA_ARGS__}, {0, __VA_ARGS__}, {-0.5, __VA_ARGS__}, {                                     \
    0, __VA_ARGS__                                                                                 \
  }
#define HALF_STEPS_2(...)                                                                          \
  HALF_STEPS_1(0.5, __VA_ARGS__), HALF_STEPS_1(0, __VA_ARGS__), HALF_STEPS_1(-0.5, __VA_ARGS__),   \
      HALF_STEPS_1(0, __VA_ARGS__)
#define HALF_STEPS_3(last)                                                                         \
  HALF_STEPS_2(0.5, last), HALF_STEPS_2(0, last), HALF_STEPS_2(-0.5, last), HALF_STEPS_2(0, last)
  static const Lanes halves[256] = {HALF_STEPS_3(0.5), HALF_STEPS_3(0), HALF_STEPS_3(-0.5),
                                    HALF_STEPS_3(0)};
  TraceSums sums = *all;
  // A comparison of vectors gives -1 for true.
  const IntegerLanes whole = lengths >= end;
  sums.n = __builtin_convertvector((whole & end) | (~whole & lengths), Lanes);
  for (int k = first; k < end; k++) {
    const uint8_t *own = traces->headings[k] + LANES * face;
    const uint32_t bytes =
        own[0] | (uint32_t)own[1] << 8 | (uint32_t)own[2] << 16 | (uint32_t)own[3] << 24;
    const uint32_t headings = bytes * 0x01041040U >> 24; // the low two bits of each byte
    const Lanes along_p = halves[headings];
    const Lanes along_q = halves[headings ^ 0x55];
    const Lanes half_x = along_p * sections->p[0] + along_q * sections->q[0];
    const Lanes half_y = along_q * sections->q[1];
    const LaneMasks present = __builtin_convertvector(lengths > k, LaneMasks);
    const Lanes x = (Lanes)((LaneMasks)(sums.tip_x + half_x) & present);
    const Lanes y = (Lanes)((LaneMasks)(sums.tip_y + half_y) & present);
    const Lanes w = x * x + y * y;
    sums.tip_x += half_x + half_x;
    sums.tip_y += half_y + half_y;
    sums.x += x;
    sums.y += y;
    sums.xx += x * x;
    sums.xy += x * y;
    sums.yy += y * y;
    sums.xw += x * w;
    sums.yw += y * w;
    sums.ww += w * w;
  }
  *all = sums;
  return true;
}

// In each section, the face is the circle on which `normal` . (x, y) - `bend` w is its offset.
typedef struct FaceFit {
  Lanes lane_offsets, lane_counts; // by trace: its offset, and the linels that were fitted
  double normal[2];                // to the left of the face
  double bend;
  double offsets[MOST_SECTIONS];
  double weights[MOST_SECTIONS]; // of the offsets; zero in a section that lacks the face
} FaceFit;

// Fits the circles of the faces that have a bit in `faces`, by least squares, and gives the bits of
// those that it fitted. Unless `always` is set, it leaves a face as it was if the circles miss the
// traces by more than voxels explain.
static unsigned fit_circles(const Sections *sections, const TraceSums *sums, unsigned faces,
                            bool always, FaceFit *fits) {
  enum { N, X, Y, XX, XY, YY, XW, YW, WW, SUMS };
  Lanes rows[SUMS][4]; // by face; the products are about the mean of each trace
  Lanes means[4][3];   // by face: of x, y and w
  for (int face = 0; face < 4; face++) {
    const TraceSums *own = &sums[face];
    const Lanes total_w = own->xx + own->yy;
    const Lanes share = 1 / (own->n + 1e-30); // finite also in a lane without a trace
    const Lanes x = means[face][0] = own->x * share;
    const Lanes y = means[face][1] = own->y * share;
    const Lanes w = means[face][2] = total_w * share;
    rows[N][face] = own->n;
    rows[X][face] = own->x;
    rows[Y][face] = own->y;
    rows[XX][face] = own->xx - x * own->x;
    rows[XY][face] = own->xy - x * own->y;
    rows[YY][face] = own->yy - y * own->y;
    rows[XW][face] = own->xw - x * total_w;
    rows[YW][face] = own->yw - y * total_w;
    rows[WW][face] = own->ww - w * total_w;
  }
  Lanes all[SUMS]; // from here on, a lane is a face
#pragma GCC unroll 9
  for (int k = 0; k < SUMS; k++) lanes_totals(rows[k], &all[k]);
  // u runs along (c, s), towards the mean of the traces, and h runs to the left of that. The
  // constants in `uu` and `ww_left` keep the slope and the bend of a very short trace near zero.
  const Lanes square = all[X] * all[X] + all[Y] * all[Y];
  const Lanes no_mean =
      -__builtin_convertvector(__builtin_convertvector(square == 0, IntegerLanes), Lanes);
  const Lanes size =
      (Lanes){sqrt(square[0]), sqrt(square[1]), sqrt(square[2]), sqrt(square[3])} + no_mean;
  const Lanes c = (all[X] + no_mean) / size;
  const Lanes s = all[Y] / size;
  const Lanes uu = c * c * all[XX] + 2 * c * s * all[XY] + s * s * all[YY] + 0.5;
  const Lanes hh = s * s * all[XX] - 2 * c * s * all[XY] + c * c * all[YY];
  const Lanes uh = c * s * (all[YY] - all[XX]) + (c * c - s * s) * all[XY];
  const Lanes uw = c * all[XW] + s * all[YW];
  const Lanes hw = c * all[YW] - s * all[XW];
  // What a straight line leaves of w and of h.
  const Lanes ww_left = all[WW] - uw * uw / uu + 10;
  const Lanes hw_left = hw - uh * uw / uu;
  const Lanes explained = hw_left * hw_left / ww_left;
  const Lanes across_p = c * sections->p[1] - s * sections->p[0];
  const Lanes across_q = c * sections->q[1] - s * sections->q[0];
  // The variance of h that the pixels alone cause.
  const Lanes noise = (across_p * across_p + across_q * across_q) / 12;
  const Lanes excess = hh - uh * uh / uu - explained - 3 * noise * all[N];
  for (int face = 0; face < 4 && !always; face++) faces &= ~((unsigned)(excess[face] > 0) << face);
  // A bend counts only as far as it stands out from the steps of the voxels.
  const Lanes chance = noise * (2 + 0.05 * all[N]);
  const Lanes bend =
      hw_left / ww_left * explained * explained / (explained * explained + chance * chance);
  const Lanes slope = (uh - bend * uw) / uu;
  const Lanes normal_x = -s - slope * c;
  const Lanes normal_y = c - slope * s;
  FOR_EACH_BIT (rest, faces) {
    const unsigned face = word_lowest(rest);
    FaceFit *fit = &fits[face];
    fit->bend = bend[face];
    fit->normal[0] = normal_x[face];
    fit->normal[1] = normal_y[face];
    fit->lane_offsets = fit->normal[0] * means[face][0] + fit->normal[1] * means[face][1] -
                        fit->bend * means[face][2];
    fit->lane_counts = sums[face].n;
  }
  return faces;
}

// Fits each face of the stretch. False if no section has one of them.
static bool fit_faces(const Sections *sections, const Stretch *stretch, const RegionSet *regions,
                      FaceFit *fits) {
  static const int reaches[] = {0, 8, 14, 22, TRACE_STEPS, 46, TRACE_STEPS_IN_2D};
  const int most = sections->metric->dimension == 2 ? TRACE_STEPS_IN_2D : TRACE_STEPS;
  const int count = stretch->face_count;
  Traces traces;
  traces.length = 1;
  traces.open_count = 0;
  memset(traces.ends, 0, sizeof traces.ends);
  memset(traces.headings[0], 0, sizeof traces.headings[0]);
  for (int face = 0; face < count; face++) {
    const RegionId right = regions->ids[stretch->sectors[(face > 0 ? face : count) - 1]];
    if (!traces_start(&traces, sections, face, right, regions->ids[stretch->sectors[face]]))
      return false;
  }
  TraceSums sums[4];
  memset(sums, 0, sizeof sums);
  unsigned faces = (1U << count) - 1; // those that circles have fitted so far
  for (size_t level = 0; faces != 0 && reaches[level] < most; level++) {
    const int reach = reaches[level + 1];
    const int ahead = reach + CORNER_RUN - 1; // far enough to see a corner within reach
    traces_keep(&traces, faces);
    traces_extend(&traces, sections, ahead < most ? ahead : most);
    FOR_EACH_BIT (rest, faces) {
      const unsigned face = word_lowest(rest);
      if (!traces_sum(&sums[face], &traces, face, sections, reaches[level], reach))
        faces &= ~(1U << face);
    }
    if (faces != 0) faces = fit_circles(sections, sums, faces, level == 0, fits);
  }
  for (int face = 0; face < count; face++) {
    FaceFit *fit = &fits[face];
    const Lanes weights = fit->lane_counts / (fit->lane_counts + 4);
    // The usual few sections are cleared apart, since a short memset of a fixed size is quick.
    memset(fit->offsets, 0, LANES * sizeof *fit->offsets);
    memset(fit->weights, 0, LANES * sizeof *fit->weights);
    for (int k = LANES; k < sections->count; k++) fit->offsets[k] = fit->weights[k] = 0;
    for (int k = 0; k < LANES && traces.ends[LANES * face + k] > 0; k++) {
      const uint8_t place = traces.sections[LANES * face + k];
      fit->offsets[place] = fit->lane_offsets[k];
      fit->weights[place] = weights[k];
    }
  }
  return true;
}

// A vector of the orthonormal frame, in pixels.
static void to_pixels(const Sections *sections, double x, double y, double *pixels) {
  pixels[1] = y / sections->q[1];
  pixels[0] = (x - pixels[1] * sections->q[0]) / sections->p[0];
}

// Where the faces meet in one section, from its pointel, in the orthonormal frame. The pointel has
// a small weight of its own, for faces that are nearly parallel.
static void meeting_point(const FaceFit *fits, int faces, int section, double *point) {
  double xx = 0.03;
  double xy = 0;
  double yy = xx;
  double x = 0;
  double y = 0;
  for (int face = 0; face < faces; face++) {
    const double *normal = fits[face].normal;
    const double weight = fits[face].weights[section];
    xx += weight * normal[0] * normal[0];
    xy += weight * normal[0] * normal[1];
    yy += weight * normal[1] * normal[1];
    x += weight * normal[0] * fits[face].offsets[section];
    y += weight * normal[1] * fits[face].offsets[section];
  }
  const double inverse = 1 / (xx * yy - xy * xy);
  point[0] = (yy * x - xy * y) * inverse;
  point[1] = (xx * y - xy * x) * inverse;
  const double square = point[0] * point[0] + point[1] * point[1];
  for (int k = 0; square > 4 && k < 2; k++) point[k] *= 2 / sqrt(square);
}

// Fits the straight line of the stretch. `shift` gets the mean of the meeting points.
static void fit_line(const Sections *sections, const FaceFit *fits, Stretch *stretch,
                     double *shift) {
  const int count = sections->count;
  Point points[MOST_SECTIONS]; // along the axes of the sections, and then across them
  const double share = 1.0 / count;
  Point mean = {{0}};
  for (int k = 0; k < count; k++) {
    const Point from =
        point_minus(pointel_point(sections->list[k].pointel), pointel_point(stretch->start));
    double point[2];
    meeting_point(fits, stretch->face_count, k, point);
    to_pixels(sections, point[0], point[1], points[k].at);
    for (int side = 0; side < 2; side++) {
      points[k].at[side] += from.at[sections->axes[side]];
      shift[side] += point[side] * share;
    }
    points[k].at[2] = from.at[stretch->axis] + (sections->metric->dimension == 3 ? 0.5 : 0);
    for (int axis = 0; axis < 3; axis++) mean.at[axis] += points[k].at[axis] * share;
  }
  double products[3] = {0};
  double squares = 0;
  for (int k = 0; k < count; k++) {
    const Point own = point_minus(points[k], mean);
    for (int axis = 0; axis < 3; axis++) products[axis] += own.at[axis] * own.at[2];
    squares += own.at[0] * own.at[0] + own.at[1] * own.at[1];
  }
  for (int side = 0; side < 2; side++) {
    const double slope = products[2] > 0 ? products[side] / products[2] : 0;
    stretch->centre[sections->axes[side]] = (float)mean.at[side];
    stretch->slopes[side] = (float)slope;
    squares -= slope * products[side];
  }
  stretch->centre[stretch->axis] = (float)mean.at[2];
  stretch->spread = (float)products[2];
  stretch->variance = (float)((squares + 0.1) / (count > 2 ? count - 2 : 0.5));
}

COUNTS_BITS void stretch_fit(Stretch *stretch, const JunctionLines *lines,
                             const Segmentation *segmentation, const GridMetric *metric) {
  const JunctionLine *line = &lines->list.items[stretch->line];
  const LinelStep *steps = lines->steps.items + line->first_step + stretch->first_step;
  const Lattice *lattice = &segmentation->partition->lattice;
  Sections sections;
  sections.block = &segmentation->partition->block;
  sections.owners = segmentation->finest != NULL ? segmentation->owners : NULL;
  sections.metric = metric;
  sections.count = 0;
  if (metric->dimension == 3) {
    sections_in_3d(&sections, stretch, lattice, steps, &line->regions);
  } else {
    stretch->axis = 2;
    sections_orient(&sections, lattice, 2);
    Pointel pointel = stretch->start;
    for (int k = 0; k <= stretch->step_count; k++) {
      sections_add(&sections, lattice, pointel, NULL);
      if (k < stretch->step_count) pointel = pointel_after(pointel, steps[k]);
    }
  }
  if (sections.count == 0) return;
  find_sectors(&sections, &line->regions, stretch);
  FaceFit fits[4];
  for (int face = 0; face < 4; face++) {
    fits[face].lane_offsets = fits[face].lane_counts = (Lanes){0};
    fits[face].normal[0] = fits[face].normal[1] = fits[face].bend = 0;
  }
  const int faces = stretch->face_count;
  if (!fit_faces(&sections, stretch, &line->regions, fits)) return;
  double shift[2] = {0};
  fit_line(&sections, fits, stretch, shift);
  for (int face = 0; face < faces; face++) {
    const FaceFit *fit = &fits[face];
    double pixels[2];
    to_pixels(&sections, fit->normal[1] - 2 * fit->bend * shift[1],
              2 * fit->bend * shift[0] - fit->normal[0], pixels);
    for (int side = 0; side < 2; side++) stretch->directions[face][side] = (float)pixels[side];
  }
  stretch->sections = (uint8_t)sections.count;
}
