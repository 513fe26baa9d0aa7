#include "maps/border_loops.h"

#include "base/bisect.h"
#include "base/parallel.h"
#include "base/union_find.h"

// A union-find joins the pairs of darts along each loop. Each job does so for a range of pairs, and
// leaves the links to earlier ranges for afterwards.
enum { PAIRS_A_BATCH = 1 << 10 };

typedef struct Found {
  VECTOR(SetPair) seam;     // the links to pairs of earlier jobs
  VECTOR(BorderLoop) parts; // what would be loops without any link between jobs
} Found;

typedef struct Search {
  const ExplicitImageMap *explicit_map;
  uint64_t *not_discs; // as bits by face
  uint32_t *sets;      // of pairs
  size_t pairs_a_job;  // whole batches
  Found *of_jobs;
} Search;

#define ON_A_DISC UINT32_MAX // in `sets`

static uint32_t pair_of(Dart dart) {
  return (uint32_t)((dart - 1) / 2);
}

// Joins each pair of a batch to its lesser neighbours. `first` is the first pair of the job.
static bool join_batch(const Search *search, Found *found, uint32_t first, JobItems batch) {
  const Map map = search->explicit_map->image.map;
  const uint32_t *sides = search->explicit_map->sides->of_pairs;
  uint32_t pairs[PAIRS_A_BATCH] = {0};
  size_t count = 0;
  for (size_t pair = batch.first; pair < batch.end; pair++) {
    search->sets[pair] = ON_A_DISC;
    pairs[count] = (uint32_t)pair;
    const size_t listed = bits_get(search->not_discs, sides[pair] / 2);
    __builtin_prefetch(map.links + listed * (2 * pair + 1) * map.stride);
    count += listed;
  }
  SetPair edges[PAIRS_A_BATCH];
  size_t edge_count = 0;
  for (size_t k = 0; k < count; k++) {
    const uint32_t pair = pairs[k];
    const uint32_t along = pair_of(map_alpha(&map, 0, 2 * (Dart)pair + 1));
    const uint32_t beside = pair_of(map_alpha(&map, 1, 2 * (Dart)pair + 1));
    if ((along < first && !VECTOR_PUSH(&found->seam, (SetPair){pair, along})) ||
        (beside < first && !VECTOR_PUSH(&found->seam, (SetPair){pair, beside})))
      return false;
    search->sets[pair] = beside - first < pair - first ? beside : pair;
    edges[edge_count] = (SetPair){pair, along};
    edge_count += along - first < pair - first;
  }
  sets_unite_pairs(search->sets, edges, edge_count, NULL);
  return true;
}

static bool list_parts(const Search *search, Found *found, JobItems pairs) {
  const ExplicitVertex *vertices = search->explicit_map->vertices.items;
  const size_t count = search->explicit_map->vertices.count;
  size_t next = 1; // the vertex after that of the pair
  BISECT(next, count, vertices[next].first_dart <= 2 * pairs.first + 1);
  for (size_t pair = pairs.first; pair < pairs.end; pair++) {
    if (search->sets[pair] != pair) continue;
    const uint32_t dart = 2 * (uint32_t)pair + 1;
    const uint32_t side = search->explicit_map->sides->of_pairs[pair];
    while (next < count && vertices[next].first_dart <= dart) next++;
    const BorderLoop part = {junction_pointel(vertices[next - 1].junction), dart + side % 2,
                             side / 2};
    if (!VECTOR_PUSH(&found->parts, part)) return false;
  }
  return true;
}

static bool find_parts(void *context, size_t job) {
  const Search *search = context;
  const JobItems pairs =
      job_items(job, search->explicit_map->image.map.size / 2, search->pairs_a_job);
  Found found = {0};
  bool ok = true;
  for (size_t batch = pairs.first / PAIRS_A_BATCH; ok && batch * PAIRS_A_BATCH < pairs.end;
       batch++) {
    ok = join_batch(search, &found, (uint32_t)pairs.first,
                    job_items(batch, pairs.end, PAIRS_A_BATCH));
  }
  ok = ok && list_parts(search, &found, pairs);
  search->of_jobs[job] = found;
  return ok;
}

// Joins the parts into loops, and sorts those by counting.
static bool stitch_parts(BorderLoops *loops, const Search *search, size_t jobs, size_t faces) {
  for (const Found *found = search->of_jobs; found < search->of_jobs + jobs; found++)
    sets_unite_pairs(search->sets, found->seam.items, found->seam.count, NULL);
  // Entry f + 1 is first the start of face f, and moves to the end of f as the list is filled.
  uint32_t *starts = loops->starts = memory_zeroed(faces + 2, sizeof *starts);
  if (starts == NULL) return false;
  for (Found *found = search->of_jobs; found < search->of_jobs + jobs; found++) {
    size_t kept = 0;
    for (size_t k = 0; k < found->parts.count; k++) {
      const BorderLoop part = found->parts.items[k];
      if (search->sets[pair_of(part.dart)] != pair_of(part.dart)) continue;
      found->parts.items[kept++] = part;
      starts[part.face + 2]++;
    }
    found->parts.count = kept;
  }
  for (size_t k = 1; k < faces + 2; k++) starts[k] += starts[k - 1];
  loops->list = memory_new(starts[faces + 1], sizeof *loops->list);
  if (loops->list == NULL) return false;
  for (const Found *found = search->of_jobs; found < search->of_jobs + jobs; found++) {
    for (size_t k = 0; k < found->parts.count; k++)
      loops->list[starts[found->parts.items[k].face + 1]++] = found->parts.items[k];
  }
  return true;
}

// Small jobs share out evenly, but each adds a seam, and one thread stitches those.
static size_t choose_job_size(size_t pairs) {
  enum { JOBS_A_THREAD = 4, LEAST_BATCHES = 1 << 6, MOST_BATCHES = 1 << 10 };
  const size_t share = job_count(pairs, (size_t)parallel_threads() * JOBS_A_THREAD * PAIRS_A_BATCH);
  const size_t batches = share < MOST_BATCHES ? share : MOST_BATCHES;
  return PAIRS_A_BATCH * (batches > LEAST_BATCHES ? batches : LEAST_BATCHES);
}

bool border_loops_find(BorderLoops *loops, const ExplicitImageMap *explicit_map,
                       const Faces *faces) {
  *loops = (BorderLoops){0};
  const size_t pairs = explicit_map->image.map.size / 2;
  const size_t pairs_a_job = choose_job_size(pairs);
  const size_t jobs = job_count(pairs, pairs_a_job);
  Search search = {explicit_map, bits_new(faces->list.count), memory_new(pairs, sizeof(uint32_t)),
                   pairs_a_job, memory_zeroed(jobs, sizeof(Found))};
  bool ok = search.not_discs != NULL && search.sets != NULL && search.of_jobs != NULL;
  for (size_t face = 0; ok && face < faces->list.count; face++) {
    const uint64_t not_disc = faces->list.items[face].euler_characteristic != 1;
    search.not_discs[face / 64] |= not_disc << face % 64;
  }
  ok = ok && parallel_for("building the map", jobs, find_parts, &search) &&
       stitch_parts(loops, &search, jobs, faces->list.count);
  for (size_t job = 0; search.of_jobs != NULL && job < jobs; job++) {
    VECTOR_FREE(&search.of_jobs[job].seam);
    VECTOR_FREE(&search.of_jobs[job].parts);
  }
  memory_free(search.of_jobs);
  memory_free(search.sets);
  memory_free(search.not_discs);
  return ok;
}

void border_loops_free(BorderLoops *loops) {
  memory_free(loops->list);
  memory_free(loops->starts);
  *loops = (BorderLoops){0};
}
