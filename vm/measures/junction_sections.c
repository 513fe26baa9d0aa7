#include "measures/junction_sections.h"

enum { MOST_SECTIONS = MOST_STEPS_IN_2D + 1, SECTIONS_IN_3D = 6 };

// In a section, heading k is along +p, +q, -p or -q, where p and q are its axes. Quadrant k of a
// pointel is the pixel on the left of heading k.
typedef struct Section {
  Pointel pointel; // the low end of its linel
  Site site;       // of that pointel, in the block
  RegionId quadrants[4];
} Section;

typedef struct Sections {
  Block block;
  const RegionId *owners; // NULL if each piece is a region

  const GridMetric *metric;
  int axes[2];
  Site moves[4];     // by heading; added to a site, wrapping round
  Site quadrants[4]; // likewise
  double unit;       // the mean side of a pixel, in physical units
  double p[2], q[2]; // the sides of a pixel in an orthonormal frame, in that unit
  int count;
  Section list[STRETCH_STEPS + 1];
} Sections;

static RegionId region_in(const Sections *sections, Site pointel, unsigned quadrant) {
  const RegionId piece =
      block_region(&sections->block, pointel + sections->quadrants[quadrant % 4]);
  return sections->owners != NULL ? sections->owners[piece] : piece;
}

static void sections_orient(Sections *sections, const Lattice *lattice, int axis) {
  sections->axes[0] = (axis + 1) % 3;
  sections->axes[1] = (axis + 2) % 3;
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
                  (Site)pointel.at[2] * lattice->stride[2] - sections->block.origin;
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
    Pointel pointel = stretch->start;
    for (int k = 0; k < stretch->step_count; k++) {
      const Pointel next = pointel_after(pointel, steps[k]);
      if (steps[k] == best)
        sections_add(sections, lattice, best % 2 == 0 ? pointel : next, regions);
      pointel = next;
    }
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

// Sums over the middles (x, y) of the linels of a trace, from its start, with w = x x + y y.
typedef struct TraceSums {
  double n, x, y, w, xx, xy, yy, xw, yw, ww;
} TraceSums;

typedef struct Trace {
  const Section *section;
  Site site; // where its last linel starts
  bool ended;
  bool flat; // it lies on the border of the image, and ends at the first turn
  int count;
  int run, run_before; // the linels of its last two straight runs
  uint8_t headings[TRACE_STEPS_IN_2D];
  double tip[2]; // the end of the linels that are in the sums
  TraceSums sums;
} Trace;

// Adds a linel to the trace of the face between two regions, unless it ends: at another region, or
// at a corner.
static void trace_step(Trace *trace, const Sections *sections, RegionId right, RegionId left) {
  const unsigned heading = trace->headings[trace->count - 1];
  trace->site += sections->moves[heading];
  const RegionId on_left = region_in(sections, trace->site, heading);
  const RegionId on_right = region_in(sections, trace->site, heading + 3);
  // The processor cannot foresee the turns, so nothing here branches on them.
  const int straight = (on_left == left) & (on_right == right);
  const int turns = (on_left == on_right) & ((on_left == left) | (on_left == right)) & !trace->flat;
  trace->headings[trace->count] = (heading + (on_left == right) + 3U * (on_right == left)) % 4;
  trace->run_before += turns * (trace->run - trace->run_before);
  trace->run = straight * trace->run + 1;
  const int corner = (trace->run >= CORNER_RUN) & (trace->run_before >= CORNER_RUN);
  trace->count += (straight | turns) - corner * CORNER_RUN;
  trace->ended = ((straight | turns) == 0) | corner;
}

// Follows the traces until each has ended or has `length` linels. They take turns, so that their
// reads of memory overlap.
static void traces_extend(Trace *traces, int count, const Sections *sections, RegionId right,
                          RegionId left, int length) {
  Trace *active[MOST_SECTIONS];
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
      trace_step(trace, sections, right, left);
      active[remaining] = trace;
      remaining += !trace->ended & (trace->count < length);
    }
  }
}

// Brings the first `count` linels into the sums. False if there are no new ones.
static bool trace_sum(Trace *trace, const double (*halves)[2], int count) {
  TraceSums sums = trace->sums;
  const int first = (int)sums.n;
  if (count > trace->count) count = trace->count;
  if (count <= first) return false;
  for (int k = first; k < count; k++) {
    const double *half = halves[trace->headings[k]];
    const double x = trace->tip[0] + half[0];
    const double y = trace->tip[1] + half[1];
    const double w = x * x + y * y;
    trace->tip[0] = x + half[0];
    trace->tip[1] = y + half[1];
    sums = (TraceSums){count,           sums.x + x,      sums.y + y,      sums.w + w,
                       sums.xx + x * x, sums.xy + x * y, sums.yy + y * y, sums.xw + x * w,
                       sums.yw + y * w, sums.ww + w * w};
  }
  trace->sums = sums;
  return true;
}

// In each section, the face is the circle on which `normal` . (x, y) - `bend` w is its offset.
typedef struct FaceFit {
  double normal[2]; // to the left of the face
  double bend;
  double offsets[MOST_SECTIONS];
  double weights[MOST_SECTIONS]; // of the offsets; zero in a section that lacks the face
} FaceFit;

// Fits the circles by least squares. Unless `always` is set, it changes nothing and gives false if
// they miss the traces by more than voxels explain.
static bool fit_circles(const Sections *sections, const Trace *traces, int count, bool always,
                        FaceFit *fit) {
  TraceSums all = {0}; // the products are about the mean of each trace
  for (int k = 0; k < count; k++) {
    const TraceSums *own = &traces[k].sums;
    const double x = own->x / own->n;
    const double y = own->y / own->n;
    all = (TraceSums){all.n + own->n,
                      all.x + own->x,
                      all.y + own->y,
                      all.w + own->w,
                      all.xx + own->xx - x * own->x,
                      all.xy + own->xy - x * own->y,
                      all.yy + own->yy - y * own->y,
                      all.xw + own->xw - x * own->w,
                      all.yw + own->yw - y * own->w,
                      all.ww + own->ww - own->w * own->w / own->n};
  }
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
  for (int k = 0; k < count; k++) {
    const TraceSums *own = &traces[k].sums;
    const ptrdiff_t place = traces[k].section - sections->list;
    fit->offsets[place] =
        (fit->normal[0] * own->x + fit->normal[1] * own->y - fit->bend * own->w) / own->n;
    fit->weights[place] = own->n / (own->n + 4);
  }
  return true;
}

// False if no section has the face.
static bool fit_face(const Sections *sections, RegionId right, RegionId left, FaceFit *fit) {
  static const int reaches[] = {8, 14, 22, TRACE_STEPS, 46, TRACE_STEPS_IN_2D};
  const int most = sections->metric->dimension == 2 ? TRACE_STEPS_IN_2D : TRACE_STEPS;
  Trace traces[MOST_SECTIONS];
  int count = 0;
  *fit = (FaceFit){0};
  for (int k = 0; k < sections->count; k++) {
    const Section *section = &sections->list[k];
    for (uint8_t h = 0; h < 4; h++) {
      if (section->quadrants[h] != left || section->quadrants[(h + 3) % 4] != right) continue;
      const bool flat =
          (left == OUTSIDE || right == OUTSIDE) &&
          (grid_metric_sides(sections->metric, section->pointel) >> sections->axes[1 - h % 2] & 1);
      traces[count++] = (Trace){.section = section,
                                .site = section->site,
                                .flat = flat,
                                .count = 1,
                                .run = 1,
                                .headings = {h}};
      break;
    }
  }
  const double *p = sections->p;
  const double *q = sections->q;
  const double halves[4][2] = {
      {p[0] / 2, p[1] / 2}, {q[0] / 2, q[1] / 2}, {-p[0] / 2, -p[1] / 2}, {-q[0] / 2, -q[1] / 2}};
  for (size_t level = 0; level < sizeof reaches / sizeof *reaches; level++) {
    const int ahead = reaches[level] + CORNER_RUN - 1; // far enough to see a corner within reach
    bool grew = false;
    traces_extend(traces, count, sections, right, left, ahead < most ? ahead : most);
    for (int k = 0; k < count; k++) grew |= trace_sum(&traces[k], halves, reaches[level]);
    if (!grew || !fit_circles(sections, traces, count, level == 0, fit)) break;
  }
  return count > 0;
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
  sections.block = segmentation->partition->block;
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
