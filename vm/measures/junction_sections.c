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
  uint8_t place = 0;
  while (place < 4 && set->ids[place] != region) place++;
  return place;
}

// Finds the order of the regions round the stretch. Where one region of three lies on both sides,
// it has two sectors.
static void find_sectors(const Sections *sections, const RegionSet *regions, Stretch *stretch) {
  int follows[5][5] = {{0}};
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
typedef int32_t IntegerLanes __attribute__((vector_size(LANES * sizeof(int32_t))));

static double lanes_total(const Lanes *lanes) {
  _Static_assert(LANES == 4, "it adds four lanes");
  double each[LANES];
  memcpy(each, lanes, sizeof each);
  return (each[0] + each[2]) + (each[1] + each[3]);
}

// Sums over the middles (x, y) of the linels of each trace, from its start, with w = x x + y y.
typedef struct TraceSums {
  Lanes n, x, y, w, xx, xy, yy, xw, yw, ww;
  Lanes tip_x, tip_y; // the end of the linels that are in the sums
} TraceSums;

typedef struct Trace {
  const Section *section;
  Site site;       // where its last linel ends
  uint32_t recent; // its last headings, in two bits each, with the newest lowest
  bool ended;
  bool flat; // it lies on the border of the image, and ends at the first turn
  int count;
  int lane;
} Trace;

// Bit k is set if the linel that leaves a pointel with heading k lies between two regions.
static unsigned exits_at(const Sections *sections, Site site) {
  const uint64_t *across_p = sections->walls[0];
  const uint64_t *across_q = sections->walls[1];
  const Site before_p = site + sections->moves[2];
  const Site before_q = site + sections->moves[3];
  unsigned exits = (unsigned)((across_q[site / 64] >> site % 64 & 1) +
                              2 * (across_p[site / 64] >> site % 64 & 1) +
                              4 * (across_q[before_p / 64] >> before_p % 64 & 1) +
                              8 * (across_p[before_q / 64] >> before_q % 64 & 1));
  // Some walls lie between two pieces of one region. That matters only where a face branches.
  if (sections->owners == NULL || word_count(exits) == 2) return exits;
  exits = 0;
  for (unsigned k = 0; k < 4; k++)
    exits |= (unsigned)(region_in(sections, site, k) != region_in(sections, site, k + 3)) << k;
  return exits;
}

// Adds a linel to a trace, unless the trace ends: at another region, or at a corner. The processor
// cannot foresee the turns, so nothing here branches on them.
static void trace_step(Trace *trace, IntegerLanes *headings, const Sections *sections) {
  _Static_assert(CORNER_RUN == 4, "a straight run must fill one byte of `recent`");
  const unsigned heading = trace->recent % 4;
  const unsigned onward = exits_at(sections, trace->site) & ~(1U << (heading ^ 2));
  const unsigned next = word_lowest(onward | 8);
  const uint32_t recent = trace->recent << 2 | next;
  const uint32_t turns = recent ^ recent >> 2;
  const int goes_on = (onward == 1U << next) & ((next == heading) | !trace->flat);
  const int corner = goes_on & ((turns & 0x3F7F) == 0x40); // two runs, with a right angle between
  const int count = trace->count;
  trace->site += sections->moves[next];
  trace->recent = recent;
  trace->count = count + goes_on - corner * CORNER_RUN;
  trace->ended = (goes_on == 0) | corner;
  headings[count][trace->lane] = (int32_t)next;
}

// Follows the traces until each has ended or has `length` linels. They take turns, so that their
// reads of memory overlap.
static void traces_extend(Trace *traces, int count, IntegerLanes *headings,
                          const Sections *sections, int length) {
  Trace *active[LANES];
  int remaining = 0;
  for (int k = 0; k < count; k++) {
    active[remaining] = &traces[k];
    remaining += !traces[k].ended & (traces[k].count < length);
  }
  while (remaining > 0) {
    const int round = remaining;
    remaining = 0;
    for (int k = 0; k < round; k++) {
      Trace *trace = active[k];
      trace_step(trace, headings, sections);
      active[remaining] = trace;
      remaining += !trace->ended & (trace->count < length);
    }
  }
}

// Adds the linels from `first` to `end` to the sums, as far as each trace has them. False if there
// are none.
static bool traces_sum(TraceSums *all, const Trace *traces, int count, const IntegerLanes *headings,
                       const Sections *sections, int first, int end) {
  IntegerLanes lengths = {0};
  int longest = 0;
  for (int k = 0; k < count; k++) {
    lengths[k] = traces[k].count;
    longest = traces[k].count > longest ? traces[k].count : longest;
  }
  if (longest < end) end = longest;
  TraceSums sums = *all;
  for (int k = first; k < end; k++) {
    // A comparison of vectors gives -1 for true.
    const IntegerLanes heading = headings[k];
    const Lanes present = __builtin_convertvector(-(lengths > k), Lanes);
    const Lanes along_p = __builtin_convertvector((heading == 2) - (heading == 0), Lanes);
    const Lanes along_q = __builtin_convertvector((heading == 3) - (heading == 1), Lanes);
    const Lanes step_x = along_p * sections->p[0] + along_q * sections->q[0];
    const Lanes step_y = along_q * sections->q[1];
    const Lanes x = (sums.tip_x + 0.5 * step_x) * present;
    const Lanes y = (sums.tip_y + 0.5 * step_y) * present;
    const Lanes w = x * x + y * y;
    sums.tip_x += step_x;
    sums.tip_y += step_y;
    sums.n += present;
    sums.x += x;
    sums.y += y;
    sums.w += w;
    sums.xx += x * x;
    sums.xy += x * y;
    sums.yy += y * y;
    sums.xw += x * w;
    sums.yw += y * w;
    sums.ww += w * w;
  }
  *all = sums;
  return end > first;
}

// In each section, the face is the circle on which `normal` . (x, y) - `bend` w is its offset.
typedef struct FaceFit {
  Lanes lane_offsets, lane_counts; // by trace: its offset, and the linels that were fitted
  double normal[2];                // to the left of the face
  double bend;
  double offsets[MOST_SECTIONS];
  double weights[MOST_SECTIONS]; // of the offsets; zero in a section that lacks the face
} FaceFit;

// Fits the circles by least squares. Unless `always` is set, it changes nothing and gives false if
// they miss the traces by more than voxels explain.
static bool fit_circles(const Sections *sections, const TraceSums *own, bool always, FaceFit *fit) {
  const Lanes share = 1 / (own->n + 1e-300); // finite also in a lane without a trace
  const Lanes x = own->x * share;
  const Lanes y = own->y * share;
  const Lanes products[] = {
      own->xx - x * own->x, own->xy - x * own->y,
      own->yy - y * own->y, own->xw - x * own->w,
      own->yw - y * own->w, own->ww - own->w * share * own->w}; // about the mean of each trace
  const struct {
    double n, x, y, xx, xy, yy, xw, yw, ww;
  } all = {lanes_total(&own->n),      lanes_total(&own->x),      lanes_total(&own->y),
           lanes_total(&products[0]), lanes_total(&products[1]), lanes_total(&products[2]),
           lanes_total(&products[3]), lanes_total(&products[4]), lanes_total(&products[5])};
  // u runs along (c, s), towards the mean of the traces, and h runs to the left of that. The
  // constants in `uu` and `ww_left` keep the slope and the bend of a very short trace near zero.
  const double size = sqrt(all.x * all.x + all.y * all.y);
  const double c = size > 0 ? all.x / size : 1;
  const double s = size > 0 ? all.y / size : 0;
  const double uu = c * c * all.xx + 2 * c * s * all.xy + s * s * all.yy + 0.5;
  const double hh = s * s * all.xx - 2 * c * s * all.xy + c * c * all.yy;
  const double uh = c * s * (all.yy - all.xx) + (c * c - s * s) * all.xy;
  const double uw = c * all.xw + s * all.yw;
  const double hw = c * all.yw - s * all.xw;
  // What a straight line leaves of w and of h.
  const double ww_left = all.ww - uw * uw / uu + 10;
  const double hw_left = hw - uh * uw / uu;
  const double explained = hw_left * hw_left / ww_left;
  const double across_p = c * sections->p[1] - s * sections->p[0];
  const double across_q = c * sections->q[1] - s * sections->q[0];
  // The variance of h that the pixels alone cause.
  const double noise = (across_p * across_p + across_q * across_q) / 12;
  if (!always && hh - uh * uh / uu - explained > 3 * noise * all.n) return false;
  // A bend counts only as far as it stands out from the steps of the voxels.
  const double chance = noise * (2 + 0.05 * all.n);
  fit->bend = hw_left / ww_left * explained * explained / (explained * explained + chance * chance);
  const double slope = (uh - fit->bend * uw) / uu;
  fit->normal[0] = -s - slope * c;
  fit->normal[1] = c - slope * s;
  fit->lane_offsets = fit->normal[0] * x + fit->normal[1] * y - fit->bend * own->w * share;
  fit->lane_counts = own->n;
  return true;
}

// False if no section has the face.
static bool fit_face(const Sections *sections, RegionId right, RegionId left, FaceFit *fit) {
  static const int reaches[] = {8, 14, 22, TRACE_STEPS, 46, TRACE_STEPS_IN_2D};
  const int most = sections->metric->dimension == 2 ? TRACE_STEPS_IN_2D : TRACE_STEPS;
  Trace traces[LANES];
  IntegerLanes headings[TRACE_STEPS_IN_2D]; // by linel
  memset(headings, 0, (size_t)most * sizeof *headings);
  int count = 0;
  memset(fit, 0, sizeof *fit);
  for (int k = 0; k < sections->count; k++) {
    const Section *section = &sections->list[k];
    for (uint8_t h = 0; h < 4 && count < LANES; h++) {
      if (section->quadrants[h] != left || section->quadrants[(h + 3) % 4] != right) continue;
      const bool flat =
          (left == OUTSIDE || right == OUTSIDE) &&
          (grid_metric_sides(sections->metric, section->pointel) >> sections->axes[1 - h % 2] & 1);
      Trace *trace = &traces[count];
      trace->section = section;
      trace->site = section->site + sections->moves[h];
      trace->recent = 0x88888888U ^ 0x55555555U * h; // after headings that make no run
      trace->ended = false;
      trace->flat = flat;
      trace->count = 1;
      trace->lane = count;
      headings[0][count++] = h;
      break;
    }
  }
  if (count == 0) return false;
  TraceSums sums;
  memset(&sums, 0, sizeof sums);
  for (size_t level = 0; level < sizeof reaches / sizeof *reaches; level++) {
    const int ahead = reaches[level] + CORNER_RUN - 1; // far enough to see a corner within reach
    traces_extend(traces, count, headings, sections, ahead < most ? ahead : most);
    if (!traces_sum(&sums, traces, count, headings, sections, level > 0 ? reaches[level - 1] : 0,
                    reaches[level]) ||
        !fit_circles(sections, &sums, level == 0, fit))
      break;
  }
  for (int k = 0; k < count; k++) {
    const ptrdiff_t place = traces[k].section - sections->list;
    fit->offsets[place] = fit->lane_offsets[k];
    fit->weights[place] = fit->lane_counts[k] / (fit->lane_counts[k] + 4);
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
  Point mean = {{0}};
  for (int k = 0; k < count; k++) {
    const Point from =
        point_minus(pointel_point(sections->list[k].pointel), pointel_point(stretch->start));
    double point[2];
    meeting_point(fits, stretch->face_count, k, point);
    to_pixels(sections, point[0], point[1], points[k].at);
    for (int side = 0; side < 2; side++) {
      points[k].at[side] += from.at[sections->axes[side]];
      shift[side] += point[side] / count;
    }
    points[k].at[2] = from.at[stretch->axis] + (sections->metric->dimension == 3 ? 0.5 : 0);
    for (int axis = 0; axis < 3; axis++) mean.at[axis] += points[k].at[axis] / count;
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
  const int faces = stretch->face_count;
  for (int face = 0; face < faces; face++) {
    const RegionId right = line->regions.ids[stretch->sectors[(face + faces - 1) % faces]];
    if (!fit_face(&sections, right, line->regions.ids[stretch->sectors[face]], &fits[face])) return;
  }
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
