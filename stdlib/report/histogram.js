// The histogram of any column, over all the regions, contacts or junctions of a segmentation.

const MOST_BARS = 40;

// Counts the values in bars of equal width, or with `logarithmic` of equal ratio. `place` takes a value to the
// range 0 to 1, and `edge` gives the value at which a bar starts.
function barsOf(values, logarithmic) {
  const scale = logarithmic ? Math.log : value => value, unscale = logarithmic ? Math.exp : value => value;
  const kept = values.filter(value => value !== null && (!logarithmic || value > 0));
  const least = kept.reduce((a, b) => Math.min(a, b), Infinity), most = kept.reduce((a, b) => Math.max(a, b), -Infinity);
  const whole = !logarithmic && kept.every(Number.isInteger);
  let count = Math.min(MOST_BARS, Math.max(5, Math.ceil(2 * Math.sqrt(kept.length))));
  let width = (scale(most) - scale(least)) / count;
  if (whole) { // every bar then holds equally many whole numbers
    width = Math.ceil((most - least + 1) / count);
    count = Math.ceil((most - least + 1) / width);
  }
  if (!(width > 0)) [count, width] = [1, 0];
  const place = value => width ? (scale(value) - scale(least) + (whole ? 0.5 : 0)) / width / count : 0.5;
  const counts = new Array(kept.length && count).fill(0);
  for (const value of kept) counts[Math.min(count - 1, Math.floor(place(value) * count))]++;
  return { counts, least, most, whole, place, total: kept.length, edge: bar => unscale(scale(least) + bar * width) };
}

class Histogram {
  constructor({ about, levels: [level] }) {
    this.about = about;
    this.choices = new Map();
    const measured = { ...regionColumns(about, level) };
    delete measured.id;
    delete measured.label;
    for (const [table, columns] of [["regions", measured], ["contacts", contactColumns(about, level)],
      ["junctions", junctionColumns(about, level)]]) {
      const options = Object.entries(columns).map(([key, column]) => {
        this.choices.set(`${table} ${key}`, { table, key, column });
        return element("option", { value: `${table} ${key}` }, `${column.title} of ${table}`);
      });
      if (options.length) byId("column").append(element("optgroup", { label: table }, ...options));
    }
    byId("column").onchange = byId("logarithmic").onchange = () => this.draw();
  }

  // Turns to a column of the regions, if it has a histogram.
  follow(key) {
    if (!this.choices.has(`regions ${key}`)) return;
    byId("column").value = `regions ${key}`;
    this.draw();
  }

  show(level, chosen) {
    const same = level === this.level;
    Object.assign(this, { level, chosen });
    if (same) this.mark();
    else this.draw();
  }

  draw() {
    const { table, key, column } = this.choice = this.choices.get(byId("column").value);
    const values = table === "regions" ? this.level[key].slice(1) : this.level[table][key];
    const { counts, least, most, whole, total, edge } = this.bars = barsOf(values, byId("logarithmic").checked);
    const tallest = Math.max(...counts), unit = columnUnit(this.about, column);
    byId("bars").replaceChildren(...counts.map((count, bar) => element("div", {
      title: `${numberText(edge(bar))} to ${numberText(edge(bar + 1) - (whole ? 1 : 0))}${unit}: ${numberText(count)}`,
      style: `height: ${count ? Math.max(1, 100 * count / tallest) : 0}%` })));
    const ticks = !total ? [] : least === most ? [least] : [0, 1, 2, 3, 4].map(k => edge(k * counts.length / 4));
    const each = whole && counts.length <= 12 && edge(1) - edge(0) === 1; // a number under each bar
    byId("ticks").className = each || ticks.length === 1 ? "centred" : "";
    byId("ticks").replaceChildren(...(each ? counts.map((_, bar) => edge(bar)) : ticks)
      .map(value => element("span", {}, numberText(value))));
    const dropped = values.filter(value => value !== null).length - total;
    byId("histogram-text").textContent = [`${numberText(total)} ${total === 1 ? "value" : "values"}`
      + (total ? ` from ${numberText(least)} to ${numberText(most)}${unit}` : ""),
    total && `the tallest bar has ${numberText(tallest)}`,
    dropped && `${numberText(dropped)} are not above 0, and are left out`].filter(Boolean).join(" · ");
    this.mark();
  }

  // Draws a line at the value of the chosen region.
  mark() {
    const { table, key } = this.choice, value = table === "regions" && this.chosen ? this.level[key][this.chosen] : null;
    byId("own-value").hidden = value === null || value < this.bars.least;
    if (value !== null) byId("own-value").style.left = `${100 * this.bars.place(value)}%`;
  }
}
