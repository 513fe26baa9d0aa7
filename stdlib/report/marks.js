// The marks that a person has made, and the edits that they stand for.
//
// A point is { k, voxel }: a voxel of the pictures, clicked in segmentation k. A point of a join also has `join`, the
// number of its group. Any other point is a seed, and the seeds in one region make one split.
//
// All joins come before all splits, and each kind goes from fine to coarse. A join only makes regions larger, and a
// split leaves the coarser segmentations as they are. So in this order the page can tell whether each edit will work,
// without knowing where a split will cut.

// The values of a list, in lists by their key.
function groupBy(values, keyOf) {
  const groups = new Map();
  for (const value of values) groups.set(keyOf(value), [...groups.get(keyOf(value)) ?? [], value]);
  return [...groups.values()];
}

class Planner {
  constructor(data) {
    Object.assign(this, { data, known: data.levels.map(() => new Map()) });
  }

  idAt(k, voxel) {
    return this.data.levels[k].owner[pieceAt(this.data, voxel)];
  }

  neighbours(k, id) {
    if (!this.known[k].has(id)) this.known[k].set(id, neighboursOf(this.data, this.data.levels[k], id));
    return this.known[k].get(id);
  }

  // Gives a function from an id of segmentation k to the rising ids of all that the joins make one region with it.
  unions(k, joins) {
    const sets = new Map(), unionOf = id => sets.get(id) ?? [id];
    for (const join of joins.filter(({ k: own, problem }) => own <= k && !problem)) {
      const union = [...new Set(join.points.flatMap(({ voxel }) => unionOf(this.idAt(k, voxel))))].sort((a, b) => a - b);
      for (const id of union) sets.set(id, union);
    }
    return unionOf;
  }

  planJoin(points, earlier) {
    const { k } = points[0], unionOf = this.unions(k, earlier), ids = points.map(({ voxel }) => this.idAt(k, voxel));
    const members = new Set(ids.flatMap(unionOf)), reached = new Set([ids[0]]);
    for (const id of reached) for (const other of this.neighbours(k, id)) if (members.has(other)) reached.add(other);
    const apart = ids.filter(id => !reached.has(id)), together = ids.filter(id => reached.has(id));
    const distinct = groupBy(points, ({ voxel }) => unionOf(this.idAt(k, voxel))[0]).map(([first]) => first);
    const problem = points.length < 2 ? "Click a region that touches this one."
      : distinct.length < 2 ? "Another join makes these regions one already."
      : apart.length ? `${apart.length > 1 ? `Regions ${apart.join(", ")} do` : `Region ${apart[0]} does`} not touch `
        + `${together.join(" or ")}. Add the regions between them, or remove a region.` : null;
    return { kind: "join", k, points, ids, problem, voxels: distinct.map(({ voxel }) => voxel) };
  }

  // The edits in the order in which they run. Each has its `points`, the `ids` of its regions, the `voxels` for the
  // script, and a `problem` if it cannot work.
  plan(points) {
    const sorted = [...points].sort((a, b) => a.k - b.k), joins = [];
    for (const group of groupBy(sorted.filter(point => point.join), point => point.join)) {
      joins.push(this.planJoin(group, joins));
    }
    const unions = this.data.levels.map((_, k) => this.unions(k, joins));
    const regionOf = ({ k, voxel }) => unions[k](this.idAt(k, voxel));
    const groups = groupBy(sorted.filter(point => !point.join), seed => `${seed.k} ${regionOf(seed)[0]}`);
    const lone = groups.filter(seeds => seeds.length < 2).length;
    return [...joins, ...groups.map(seeds => ({
      kind: "split", k: seeds[0].k, points: seeds, ids: regionOf(seeds[0]), voxels: seeds.map(({ voxel }) => voxel),
      problem: seeds.length > 1 ? null
        : `${lone > 1 ? "Seeds in different regions split nothing. " : ""}Click a second seed in this region.`,
    }))];
  }
}
