#include "measures/junction_measures.h"

#include "base/parallel.h"
#include "base/task.h"
#include "measures/junction_sections.h"

enum { ITEMS_A_JOB = 1024, STRETCHES_A_JOB = 8192, BAND_SLICES = 32 };

// The C library makes a block of this size from the memory that the edges have freed, where one
// array of all stretches would take fresh pages, which the kernel must clear.
enum { CHUNK_STRETCHES = 1 << 16 };

typedef struct Measuring {
  JunctionMeasures *measures;
  const Segmentation *segmentation;
  size_t stretch_count;
  VECTOR(Stretch *) chunks; // of CHUNK_STRETCHES each, but for the last
  uint8_t *lengths;   // by step of the lines: the steps of the stretch that starts with it, if any
  uint32_t *firsts;   // by line, and one more: its first stretch
  uint32_t *keys;     // by stretch: the row_key of its start
  uint32_t *order;    // the stretches by rising key, which is the order in which they are fitted
  SliceRange window;  // the stretches that start in these slices are being fitted
  SliceRange *starts; // by job, for an image on disk: the slices in which its stretches start
} Measuring;

static Stretch *stretch_at(const Measuring *measuring, size_t number) {
  return &measuring->chunks.items[number / CHUNK_STRETCHES][number % CHUNK_STRETCHES];
}

static bool reserve_stretches(Measuring *measuring, size_t count) {
  const size_t chunks = job_count(count, CHUNK_STRETCHES);
  if (!VECTOR_RESERVE(&measuring->chunks, chunks)) return false;
  for (size_t k = 0; k < chunks; k++) {
    const JobItems own = job_items(k, count, CHUNK_STRETCHES);
    Stretch *chunk = memory_new(own.end - own.first, sizeof *chunk);
    if (chunk == NULL) return false;
    measuring->chunks.items[measuring->chunks.count++] = chunk;
    memory_prefault(chunk, (own.end - own.first) * sizeof *chunk);
  }
  measuring->stretch_count = count;
  return true;
}

// Whether the middle of a path is clearly off its chord.
static bool is_bent(const LinelStep *steps, int count) {
  const double furthest = 1.2; // voxels
  Pointel middle = {{0}};
  for (int k = 0; k < count / 2; k++) middle = pointel_after(middle, steps[k]);
  Pointel end = middle;
  for (int k = count / 2; k < count; k++) end = pointel_after(end, steps[k]);
  const Point chord = pointel_point(end);
  return point_length(point_cross(pointel_point(middle), chord)) > furthest * point_length(chord);
}

// Cuts a line at its corners, and into equal stretches between them, of which a long and bent one
// is halved. A line that returns to its start gets at least six, so that each is nearly straight.
// It writes their `lengths`, and gives their number.
static uint32_t cut_line(const Measuring *measuring, size_t number) {
  const JunctionMeasures *measures = measuring->measures;
  const JunctionLine *line = &measures->lines.list.items[number];
  if (measures->metric.dimension == 2) return 1;
  const LinelPath path = junction_line_path(&measures->lines, line);
  const size_t sixth = job_count(path.count, 6);
  const size_t most =
      line->vertices[0] == line->vertices[1] && sixth < STRETCH_STEPS ? sixth : STRETCH_STEPS;
  uint8_t *lengths = measuring->lengths + line->first_step;
  uint32_t stretches = 0;
  Pointel pointel = line->start;
  for (size_t place = 0; place < path.count;) {
    const size_t corner = path_next_corner(&measures->metric, &path, place, pointel);
    for (size_t k = place; corner < path.count && k < corner; k++)
      pointel = pointel_after(pointel, path.steps[k]);
    for (size_t parts = job_count(corner - place, most); parts > 0; parts--) {
      const size_t count = (corner - place) / parts;
      const bool halved = count > STRETCH_STEPS / 2 && is_bent(path.steps + place, (int)count);
      lengths[place] = (uint8_t)(halved ? count / 2 : count);
      if (halved) lengths[place + count / 2] = (uint8_t)(count - count / 2);
      stretches += 1U + halved;
      place += count;
    }
  }
  return stretches;
}

static bool cut_job(void *context, size_t job) {
  const Measuring *measuring = context;
  const JobItems own = job_items(job, measuring->measures->lines.list.count, ITEMS_A_JOB);
  for (size_t k = own.first; k < own.end; k++) measuring->firsts[k + 1] = cut_line(measuring, k);
  return true;
}

// Numbers the rows of each band of BAND_SLICES slices by y alone. Stretches with close keys read
// the same walls, which then stay in the cache.
static uint32_t row_key(const GridMetric *metric, Pointel pointel) {
  return (uint32_t)pointel.at[2] / BAND_SLICES * ((uint32_t)metric->last[1] + 1) +
         (uint32_t)pointel.at[1];
}

static bool start_job(void *context, size_t job) {
  const Measuring *measuring = context;
  const JunctionLines *lines = &measuring->measures->lines;
  const bool flat = measuring->measures->metric.dimension == 2;
  const JobItems own = job_items(job, lines->list.count, ITEMS_A_JOB);
  for (size_t number = own.first; number < own.end; number++) {
    const JunctionLine *line = &lines->list.items[number];
    const LinelStep *steps = lines->steps.items + line->first_step;
    const size_t end = measuring->firsts[number + 1];
    Pointel start = line->start;
    uint32_t place = 0;
    for (size_t k = measuring->firsts[number]; k < end; k++) {
      const uint8_t count =
          flat ? (uint8_t)line->step_count : measuring->lengths[line->first_step + place];
      *stretch_at(measuring, k) = (Stretch){
          .start = start, .line = (uint32_t)number, .first_step = place, .step_count = count};
      measuring->keys[k] = row_key(&measuring->measures->metric, start);
      for (int step = 0; k + 1 < end && step < count; step++)
        start = pointel_after(start, steps[place++]);
    }
  }
  return true;
}

// Makes `order`, by counting the keys.
static bool order_stretches(Measuring *measuring) {
  const GridMetric *metric = &measuring->measures->metric;
  const size_t rows = row_key(metric, (Pointel){{0, metric->last[1], metric->last[2]}}) + (size_t)1;
  const size_t count = measuring->stretch_count;
  const uint32_t *keys = measuring->keys;
  uint32_t *places = memory_zeroed(rows + 1, sizeof *places);
  measuring->order = memory_new(count, sizeof *measuring->order);
  const bool ok = places != NULL && measuring->order != NULL;
  for (size_t k = 0; ok && k < count; k++) places[keys[k] + 1]++;
  for (size_t row = 0; ok && row < rows; row++) places[row + 1] += places[row];
  for (size_t k = 0; ok && k < count; k++) measuring->order[places[keys[k]]++] = (uint32_t)k;
  memory_free(places);
  return ok;
}

// Makes `firsts`, `order` and the stretches, which are not yet fitted.
static bool cut_lines(Measuring *measuring) {
  static const char stage[] = "cutting junctions";
  const JunctionLines *lines = &measuring->measures->lines;
  const size_t count = lines->list.count;
  const size_t jobs = job_count(count, ITEMS_A_JOB);
  measuring->firsts = memory_zeroed(count + 1, sizeof *measuring->firsts);
  measuring->lengths = memory_new(lines->steps.count, sizeof *measuring->lengths);
  bool ok = measuring->firsts != NULL && measuring->lengths != NULL &&
            parallel_for(stage, jobs, cut_job, measuring);
  for (size_t k = 0; ok && k < count; k++) measuring->firsts[k + 1] += measuring->firsts[k];
  ok = ok && reserve_stretches(measuring, measuring->firsts[count]);
  if (ok) {
    measuring->keys = memory_new(measuring->stretch_count, sizeof *measuring->keys);
    ok = measuring->keys != NULL && parallel_for(stage, jobs, start_job, measuring) &&
         order_stretches(measuring);
  }
  memory_free(measuring->keys);
  memory_free(measuring->lengths);
  return ok;
}

static size_t start_slice(const Measuring *measuring, size_t stretch) {
  return (size_t)stretch_at(measuring, stretch)
             ->start.at[measuring->measures->metric.dimension - 1] -
         1;
}

static bool fit_job(void *context, size_t job) {
  const Measuring *measuring = context;
  const JunctionMeasures *measures = measuring->measures;
  const SliceRange window = measuring->window;
  const SliceRange starts = measuring->starts != NULL ? measuring->starts[job] : window;
  if (starts.end <= window.first || starts.first >= window.end) return true;
  const JobItems own = job_items(job, measuring->stretch_count, STRETCHES_A_JOB);
  const JunctionLines *lines = &measures->lines;
  const uint32_t *order = measuring->order;
  for (size_t k = own.first; k < own.end; k++) {
    // Fetches a later stretch, the line of the one before that, and the steps of the next.
    if (k + 3 < own.end) {
      const Stretch *next = stretch_at(measuring, order[k + 1]);
      const JunctionLine *line = &lines->list.items[stretch_at(measuring, order[k + 2])->line];
      __builtin_prefetch(stretch_at(measuring, order[k + 3]));
      __builtin_prefetch(&stretch_at(measuring, order[k + 3])->step_count);
      __builtin_prefetch(&next->variance);
      __builtin_prefetch(line);
      __builtin_prefetch(&line->first_step);
      __builtin_prefetch(lines->steps.items + lines->list.items[next->line].first_step +
                         next->first_step);
    }
    const size_t slice = start_slice(measuring, order[k]);
    if (slice < window.first || slice >= window.end) continue;
    stretch_fit(stretch_at(measuring, order[k]), lines, measuring->segmentation, &measures->metric);
  }
  return true;
}

static bool fit_window(Measuring *measuring, const char *stage, size_t jobs) {
  return parallel_for(stage, jobs, fit_job, measuring);
}

static bool find_starts(Measuring *measuring, size_t jobs) {
  measuring->starts = memory_new(jobs, sizeof *measuring->starts);
  for (size_t k = 0; measuring->starts != NULL && k < measuring->stretch_count; k++) {
    SliceRange *starts = &measuring->starts[k / STRETCHES_A_JOB];
    const size_t slice = start_slice(measuring, measuring->order[k]);
    if (k % STRETCHES_A_JOB == 0) *starts = (SliceRange){slice, slice};
    if (slice < starts->first) starts->first = slice;
    if (slice >= starts->end) starts->end = slice + 1;
  }
  return measuring->starts != NULL;
}

// An image on disk is fitted a window of slices at a time, with the slices that its traces reach.
static bool fit_stretches(Measuring *measuring) {
  enum { WINDOW = 96 };
  const size_t margin = measuring->measures->metric.dimension == 2
                            ? MOST_STEPS_IN_2D + TRACE_STEPS_IN_2D + 2
                            : STRETCH_STEPS + TRACE_STEPS + 2;
  static const char stage[] = "measuring junctions";
  const Partition *partition = measuring->segmentation->partition;
  const size_t jobs = job_count(measuring->stretch_count, STRETCHES_A_JOB);
  const size_t slices = partition_slice_count(partition);
  measuring->window = (SliceRange){0, slices + 1};
  if (jobs == 0 || partition->cache == NULL || partition_is_whole(partition))
    return fit_window(measuring, stage, jobs);
  bool ok = find_starts(measuring, jobs);
  task_begin_pass();
  for (size_t first = 0; ok && first <= slices; first = measuring->window.end) {
    const size_t end = first + WINDOW + margin < slices
                           ? slab_cache_reach(partition->cache, first + WINDOW + margin)
                           : slices;
    measuring->window = (SliceRange){first, end < slices ? end - margin : slices + 1};
    ok = task_pass_progress(stage, (double)first / (double)slices) &&
         slab_cache_advance(partition->cache,
                            (SliceRange){first > margin ? first - margin : 0, end}) &&
         fit_window(measuring, stage, jobs);
  }
  task_end_pass();
  slab_cache_end_pass(partition->cache);
  memory_free(measuring->starts);
  return ok;
}

// The normal equations for the move of a vertex.
typedef struct VertexFit {
  float matrix[3][3], right[3];
} VertexFit;

// Draws a vertex towards the straight line of a stretch, the more the better that line is known.
static void draw_vertex(VertexFit *fit, Point vertex, const Stretch *stretch) {
  if (stretch->sections < 2 || stretch->spread <= 0) return;
  const int axis = stretch->axis;
  Point offset = point_minus(pointel_point(stretch->start), vertex);
  for (int k = 0; k < 3; k++) offset.at[k] += stretch->centre[k];
  Point along;
  along.at[axis] = 1;
  for (int side = 0; side < 2; side++) along.at[(axis + 1 + side) % 3] = stretch->slopes[side];
  const double square = vector_dot(along.at, along.at);
  const double weight =
      1 / (0.01 + stretch->variance * (1.0 / stretch->sections +
                                       offset.at[axis] * offset.at[axis] / stretch->spread));
  for (int row = 0; row < 3; row++) {
    for (int column = 0; column < 3; column++) {
      const double entry = weight * ((row == column) - along.at[row] * along.at[column] / square);
      fit->matrix[row][column] += (float)entry;
      fit->right[row] += (float)(entry * offset.at[column]);
    }
  }
}

// A vertex on the border of the image stays there, and none leaves the image.
static void move_vertex(Point *vertex, const VertexFit *fit, const GridMetric *metric) {
  const double stay = 1; // the weight of the place that the voxels give
  const double furthest = 3;
  Point rows[3];
  for (int row = 0; row < 3; row++) {
    for (int k = 0; k < 3; k++) rows[row].at[k] = fit->matrix[row][k] + (row == k ? stay : 0);
  }
  const Point right = {{fit->right[0], fit->right[1], fit->right[2]}};
  const double determinant = vector_dot(rows[0].at, point_cross(rows[1], rows[2]).at);
  Point move;
  for (int k = 0; k < 3; k++) {
    move.at[k] =
        vector_dot(right.at, point_cross(rows[(k + 1) % 3], rows[(k + 2) % 3]).at) / determinant;
  }
  if (!(point_length(move) <= furthest)) return;
  for (int k = 0; k < 3; k++) {
    if (vertex->at[k] > 1 && vertex->at[k] < metric->last[k])
      vertex->at[k] = fmin(fmax(vertex->at[k] + move.at[k], 1), metric->last[k]);
  }
}

typedef struct Moving {
  const Measuring *measuring;
  VertexFit *fits; // by vertex
  size_t vertices_a_job;
} Moving;

// Moves the vertices of a range. It goes in batches of lines, whose reads of memory overlap.
static bool move_job(void *context, size_t job) {
  enum { BATCH = 32 };
  const Moving *moving = context;
  const Measuring *measuring = moving->measuring;
  const JunctionLines *lines = &measuring->measures->lines;
  const JobItems own = job_items(job, lines->vertices.count, moving->vertices_a_job);
  memset(moving->fits + own.first, 0, (own.end - own.first) * sizeof *moving->fits);
  for (size_t end = 0; end < 2 * lines->list.count;) {
    uint32_t vertices[BATCH];
    const Stretch *stretches[BATCH];
    size_t count = 0;
    for (; end < 2 * lines->list.count && count < BATCH; end++) {
      const uint32_t vertex = lines->list.items[end / 2].vertices[end % 2];
      if (vertex < own.first || vertex >= own.end) continue;
      vertices[count] = vertex;
      stretches[count] = stretch_at(measuring, measuring->firsts[(end + 1) / 2] - end % 2);
      __builtin_prefetch(stretches[count]);
      __builtin_prefetch(&stretches[count++]->variance);
    }
    for (size_t k = 0; k < count; k++)
      draw_vertex(&moving->fits[vertices[k]], lines->vertices.items[vertices[k]], stretches[k]);
  }
  for (size_t k = own.first; k < own.end; k++)
    move_vertex(&lines->vertices.items[k], &moving->fits[k], &measuring->measures->metric);
  return true;
}

static bool move_vertices(const Measuring *measuring) {
  const size_t count = measuring->measures->lines.vertices.count;
  // Each job looks at all lines, so there is only one for each thread.
  Moving moving = {measuring, memory_new(count, sizeof *moving.fits),
                   count / (size_t)parallel_threads() + ITEMS_A_JOB};
  const bool ok =
      moving.fits != NULL &&
      parallel_for("moving vertices", job_count(count, moving.vertices_a_job), move_job, &moving);
  memory_free(moving.fits);
  return ok;
}

// Adds the angles of a stretch, times `weight`. They are seen along `tangent`, which is in voxels.
static void add_angles(double *angles, const Stretch *stretch, const GridMetric *metric,
                       Point tangent, double weight) {
  const double least = 1; // degrees
  const int axis = stretch->axis;
  const int faces = stretch->face_count;
  if (!(fabs(tangent.at[axis]) > 0.3 * point_length(tangent))) {
    tangent = (Point){{0}};
    tangent.at[axis] = 1;
  }
  const double sign = tangent.at[axis] > 0 ? 1 : -1;
  tangent = grid_metric_apply(metric, tangent);
  vector_normalize(tangent.at);
  Point normals[4];
  for (int face = 0; face < faces; face++) {
    Point direction = {{0}};
    for (int side = 0; side < 2; side++)
      direction.at[(axis + 1 + side) % 3] = stretch->directions[face][side];
    normals[face] = point_cross(tangent, grid_metric_apply(metric, direction));
  }
  double sectors[4] = {0};
  double sum = 0;
  for (int face = 0; face < faces; face++) {
    const Point *next = &normals[(face + 1) % faces];
    const double sine = sign * vector_dot(tangent.at, point_cross(normals[face], *next).at);
    sectors[face] = atan2(sine, vector_dot(normals[face].at, next->at)) * (180 / M_PI);
    if (!(sectors[face] >= least)) sectors[face] = sectors[face] < 0 ? sectors[face] + 360 : least;
    sum += sectors[face];
  }
  // Two fitted faces have crossed if the sectors go round twice. The sector between them is thin.
  while (sum > 540) {
    int widest = 0;
    for (int face = 1; face < faces; face++)
      widest = sectors[face] > sectors[widest] ? face : widest;
    sum += least - sectors[widest];
    sectors[widest] = least;
  }
  for (int face = 0; face < faces; face++)
    angles[stretch->sectors[face]] += weight * sectors[face] / sum;
}

static bool measure_line(const Measuring *measuring, size_t number, Curve *curve) {
  const JunctionMeasures *measures = measuring->measures;
  const GridMetric *metric = &measures->metric;
  const JunctionLine *line = &measures->lines.list.items[number];
  JunctionMeasure measure = {.middle = pointel_point(line->start)};
  if (metric->dimension == 3) {
    if (!junction_curve(measures, number, curve)) return false;
    measure.length = curve_length(curve, metric, &measure.middle);
  }
  for (size_t k = measuring->firsts[number]; k < measuring->firsts[number + 1]; k++) {
    const Stretch *stretch = stretch_at(measuring, k);
    if (stretch->sections == 0) continue;
    if (metric->dimension == 3) {
      const Point *points = curve->points.items + stretch->first_step;
      const Point chord = point_minus(points[stretch->step_count], points[0]);
      const double weight = point_length(grid_metric_apply(metric, chord));
      add_angles(measure.angles, stretch, metric, chord,
                 weight > 0 ? weight : metric->steps[0].at[0]);
    } else {
      add_angles(measure.angles, stretch, metric, (Point){{0, 0, 1}}, 1);
      for (int axis = 0; axis < 2; axis++) {
        measure.middle.at[axis] =
            fmin(fmax(measure.middle.at[axis] + stretch->centre[axis], 1), metric->last[axis]);
      }
    }
  }
  // Where a speck hides a face, there may be no fit. The regions then share the turn equally.
  const int count = region_set_count(&line->regions);
  const double sum = measure.angles[0] + measure.angles[1] + measure.angles[2] + measure.angles[3];
  for (int k = 0; k < count; k++)
    measure.angles[k] = sum > 0 ? 360 * measure.angles[k] / sum : 360.0 / count;
  measures->list[number] = measure;
  return true;
}

static bool measure_job(void *context, size_t job) {
  const Measuring *measuring = context;
  const JobItems own = job_items(job, measuring->measures->lines.list.count, ITEMS_A_JOB);
  Curve curve = {0};
  bool ok = true;
  for (size_t k = own.first; ok && k < own.end; k++) ok = measure_line(measuring, k, &curve);
  curve_free(&curve);
  return ok;
}

bool junction_measures_find(JunctionMeasures *measures, const Segmentation *segmentation) {
  measures->geometry = segmentation->partition->geometry;
  measures->region_count = segmentation->count;
  if (!grid_metric_init(&measures->metric, segmentation->partition, "junctions") ||
      !junction_lines_find(&measures->lines, segmentation))
    return false;
  const size_t count = measures->lines.list.count;
  Measuring measuring = {.measures = measures, .segmentation = segmentation};
  bool ok = cut_lines(&measuring) && fit_stretches(&measuring) && move_vertices(&measuring);
  if (ok) measures->list = memory_new(count, sizeof *measures->list);
  if (measures->list != NULL) memory_prefault(measures->list, count * sizeof *measures->list);
  ok = ok && measures->list != NULL &&
       parallel_for("smoothing junctions", job_count(count, ITEMS_A_JOB), measure_job, &measuring);
  for (size_t k = 0; k < measuring.chunks.count; k++) memory_free(measuring.chunks.items[k]);
  VECTOR_FREE(&measuring.chunks);
  memory_free(measuring.firsts);
  memory_free(measuring.order);
  return ok;
}

void junction_measures_free(JunctionMeasures *measures) {
  junction_lines_free(&measures->lines);
  memory_free(measures->list);
  memory_free(measures->starts);
  memory_free(measures->of_region);
  *measures = (JunctionMeasures){0};
}

bool junction_measures_index(JunctionMeasures *measures) {
  if (measures->starts != NULL) return true;
  const JunctionLine *lines = measures->lines.list.items;
  const size_t count = measures->lines.list.count;
  size_t *starts = memory_zeroed(measures->region_count + (size_t)2, sizeof *starts);
  uint32_t *of_region = memory_new(4 * count, sizeof *of_region);
  if (starts == NULL || of_region == NULL) {
    memory_free(starts);
    memory_free(of_region);
    return false;
  }
  for (size_t line = 0; line < count; line++) {
    for (int k = 0; k < region_set_count(&lines[line].regions); k++)
      starts[lines[line].regions.ids[k]]++;
  }
  for (size_t region = 0; region <= measures->region_count; region++)
    starts[region + 1] += starts[region];
  for (size_t line = count; line-- > 0;) {
    for (int k = 0; k < region_set_count(&lines[line].regions); k++)
      of_region[--starts[lines[line].regions.ids[k]]] = (uint32_t)line;
  }
  measures->starts = starts;
  measures->of_region = of_region;
  return true;
}

bool junction_curve(const JunctionMeasures *measures, size_t line, Curve *curve) {
  const JunctionLines *lines = &measures->lines;
  const uint32_t *vertices = lines->list.items[line].vertices;
  const LinelPath path = junction_line_path(lines, &lines->list.items[line]);
  if (path.closed) return curve_smooth(curve, &measures->metric, &path, NULL);
  const Point ends[2] = {lines->vertices.items[vertices[0]], lines->vertices.items[vertices[1]]};
  return curve_smooth(curve, &measures->metric, &path, ends);
}

Point junction_world_point(const JunctionMeasures *measures, Point point) {
  const Geometry *geometry = &measures->geometry;
  Point world = {{geometry->origin[0], geometry->origin[1], geometry->origin[2]}};
  for (int axis = 0; axis < measures->metric.dimension; axis++) {
    const double along = (point.at[axis] - 1.5) * geometry->spacing[axis];
    for (int k = 0; k < 3; k++) world.at[k] += along * geometry->direction[axis][k];
  }
  return world;
}
