// What each segmentation holds: a headline for the one that is shown, and a table of them all.

function sizesOf(level, key) {
  const sorted = Float64Array.from(level[key].slice(1)).sort(), last = sorted.length - 1;
  if (last < 0) return { least: null, median: null, most: null, sum: 0 };
  return { least: sorted[0], median: (sorted[last >> 1] + sorted[(last + 1) >> 1]) / 2, most: sorted[last],
    sum: sorted.reduce((sum, size) => sum + size) };
}

class LevelTable {
  // `choose` gets the number of a segmentation.
  constructor({ about, levels }, choose) {
    const physical = !unknownSteps(about).length && unitText(about, about.shape.length);
    this.about = about;
    this.unit = physical || (about.shape.length === 2 ? " pixels" : " voxels");
    this.facts = levels.map(level => ({ count: level.count, ...sizesOf(level, physical ? "volume" : "size") }));
    const voxels = about.shape.reduce((product, length) => product * length);
    this.background = about.background ? 1 - sizesOf(levels[0], "size").sum / voxels : null;
    const scores = [...new Set(about.levels.flatMap(level => Object.keys(level.scores ?? {})))].sort();
    const titles = ["Segmentation", "Objects", `Median size (${this.unit.trim()})`, "Smallest", "Largest", ...scores];
    this.rows = this.facts.map(({ count, median, least, most }, k) => {
      const given = new Map(Object.entries(about.levels[k].scores ?? {}));
      const numbers = [count, median, least, most, ...scores.map(name => given.get(name) ?? null)];
      return element("tr", { onclick: () => choose(k) }, element("td", {}, ...this.mark(k), ` ${k}`),
        ...numbers.map(value => element("td", {}, numberText(value))),
        element("td", { className: "map" }, about.levels[k].map));
    });
    byId("levels").append(element("table", {}, element("tr", {}, ...titles.map(title => element("th", {}, title)),
      element("th", { className: "map" }, "Map")), ...this.rows));
  }

  mark(k) {
    return k === this.about.recommended ? [element("mark", {}, "recommended")] : [];
  }

  show(k) {
    const { count, median, least, most } = this.facts[k], { recommended, levels } = this.about;
    const parts = [
      count === 1 && `size ${numberText(median)}${this.unit}`,
      count > 1 && `median size ${numberText(median)}${this.unit}, from ${numberText(least)} to ${numberText(most)}`,
      this.background !== null && `background ${numberText(100 * this.background)}% of the image`,
      ...Object.entries(levels[k].scores ?? {}).map(([name, value]) => `${name} ${numberText(value)}`),
    ];
    byId("objects").replaceChildren(element("b", {}, `${numberText(count)} ${count === 1 ? "object" : "objects"}`),
      ...parts.filter(Boolean).map(part => ` · ${part}`));
    byId("level-text").replaceChildren(`${k} of 0 to ${levels.length - 1} `, ...this.mark(k),
      recommended === undefined || recommended === k ? "" : `(${recommended} is recommended)`);
    this.rows.forEach((row, other) => row.classList.toggle("chosen", other === k));
  }
}
