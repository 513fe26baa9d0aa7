// The modes Look, Join and Split: turns clicks into the points of marks.js, lists the edits, and saves their script.

const HINTS = {
  join: "Click the regions of one object, then Next join. Click again to unmark.",
  split: "Click one seed in each part of a region, in any slices.",
};
const CUTS = { "": "at a neck", bright: "along bright lines", dark: "along dark lines" };
const MARK_COLOURS = { join: [94, 224, 138], split: [231, 155, 255], problem: [255, 123, 114] };

class Marking {
  // `goTo` gets a segmentation and a voxel to show. `changed` is called when the mode or the marks have changed.
  constructor(data, goTo, changed) {
    Object.assign(this, { data, goTo, changed, planner: new Planner(data), mode: "look", edits: [], earlier: [] });
    if (data.about.shape.length !== 2 && data.about.shape.length !== 3) return;
    this.key = `marks ${byId("digest").value} ${location.pathname}`;
    this.points = this.remembered();
    this.cut = data.about.relief && data.about.cut || "";
    byId("modes").hidden = byId("save").hidden = false;
    for (const button of byId("modes").children) button.onclick = () => this.setMode(button.id);
    byId("next-join").onclick = () => { this.open = null; this.list(); };
    byId("undo").onclick = () => this.show(this.earlier.pop());
    byId("clear").onclick = () => this.change([]);
    byId("save").onclick = () => this.save();
    addEventListener("keydown", event => this.press(event));
    this.list();
  }

  // The marks outlast a reload of the page, where the browser allows that.
  remembered() {
    try { return JSON.parse(sessionStorage.getItem(this.key)) ?? []; } catch { return []; }
  }

  press(event) {
    const control = event.ctrlKey || event.metaKey, key = event.key.toLowerCase();
    const keys = control ? { z: "undo" } : { l: "look", j: "join", s: "split", enter: "next-join" };
    const isOwn = event.target.matches(key === "enter" ? "a, button, select" : "select");
    if (!keys[key] || event.altKey || isOwn || key === "z" && this.mode === "look") return;
    event.preventDefault();
    byId(keys[key]).click();
  }

  setMode(mode) {
    Object.assign(this, { mode, open: null });
    this.show(this.points);
  }

  // A click at a voxel of segmentation k. `open` is the number of the join that clicks add to.
  click(k, voxel) {
    if (this.mode === "look") return;
    document.activeElement.blur(); // or Enter would press the last button again
    const id = this.planner.idAt(k, voxel);
    if (!id) return this.list(`That is the background, which cannot be ${this.mode === "join" ? "joined" : "split"}.`);
    let point = { k, voxel, cut: this.cut };
    let isSame = other => !other.join && other.k === k && String(other.voxel) === String(voxel);
    if (this.mode === "join") {
      if (!this.points.some(other => other.join === this.open && other.k === k)) {
        this.open = 1 + Math.max(0, ...this.points.map(other => other.join ?? 0));
      }
      point = { k, voxel, join: this.open };
      isSame = other => other.join === this.open && this.planner.idAt(k, other.voxel) === id;
    }
    this.change(this.points.some(isSame) ? this.points.filter(other => !isSame(other)) : [...this.points, point]);
    const place = this.edits.findIndex(edit => edit.points.includes(point));
    byId("mark-list").children[place]?.scrollIntoView({ block: "nearest", container: "nearest" });
  }

  change(points) {
    this.earlier.push(this.points);
    this.show(points);
  }

  show(points) {
    this.points = points;
    try { sessionStorage.setItem(this.key, JSON.stringify(points)); } catch { /* a reload then loses the marks */ }
    this.list();
    this.changed();
  }

  list(message = "") {
    const { mode, points } = this;
    this.edits = this.planner.plan(points);
    const count = this.edits.filter(edit => !edit.problem).length;
    for (const button of byId("modes").children) button.ariaPressed = button.id === mode;
    byId("marks").hidden = mode === "look";
    byId("regions").hidden = mode !== "look";
    byId("hint").textContent = HINTS[mode] ?? "";
    byId("message").textContent = message;
    byId("mark-list").replaceChildren(...this.edits.map((edit, place) => this.item(edit, place + 1)));
    byId("next-join").hidden = mode !== "join";
    byId("next-join").disabled = !points.some(({ join }) => join && join === this.open);
    byId("undo").disabled = !this.earlier.length;
    byId("clear").disabled = !points.length;
    Object.assign(byId("save"), { disabled: !count,
      textContent: count ? `Save ${count} ${count > 1 ? "marks" : "mark"}` : "Save marks" });
  }

  item({ kind, k, points, ids, problem }, number) {
    const remove = (gone, properties, text) => element("button",
      { ...properties, onclick: () => this.change(this.points.filter(point => !gone.includes(point))) }, text);
    const pointItem = (point, place) => element("span", { className: "point" },
      element("a", { href: "#", title: "Show it",
        onclick: event => { event.preventDefault(); this.goTo(k, point.voxel); } },
      kind === "join" ? `region ${ids[place]}` : coordinatesOf(this.data.about, point.voxel)),
      " ", remove([point], { title: "Take it out" }, "×"));
    return element("li", { className: kind }, remove(points, { className: "remove" }, "Remove"),
      element("b", {}, `${number}. ${kind === "join" ? "Join" : `Split region ${ids.join(" + ")}`}`),
      kind === "split" && this.data.about.relief ? this.cutChoice(points) : "",
      this.data.levels.length > 1 ? element("small", {}, ` in segmentation ${k}`) : "",
      element("p", {}, ...points.flatMap((point, place) => [pointItem(point, place), " "])),
      problem ? element("p", { className: "problem" }, problem) : "");
  }

  // The choice also holds for the splits that follow.
  cutChoice(seeds) {
    const onchange = ({ target: { value: cut } }) => {
      this.cut = cut;
      this.change(this.points.map(point => seeds.includes(point) ? { ...point, cut } : point));
    };
    return element("select", { onchange, ariaLabel: "Where to cut" }, ...Object.entries(CUTS)
      .map(([value, text]) => element("option", { value, selected: value === seeds[0].cut }, text)));
  }

  // What the slices draw of the marks in segmentation k. Each point shows the number of its edit.
  overlay(k) {
    const tints = new Int32Array(this.data.levels[k].count + 1), points = [];
    this.edits.forEach((edit, place) => {
      if (edit.k !== k) return;
      const colour = MARK_COLOURS[edit.problem && edit.points.length > 1 ? "problem" : edit.kind];
      for (const id of edit.ids) tints[id] = rgb(...colour);
      points.push(...edit.points.map(({ voxel }) => ({ voxel, text: place + 1, colour: `rgb(${colour})` })));
    });
    return { tints, points };
  }

  save() {
    const { about } = this.data, left = this.edits.filter(edit => edit.problem).length;
    const script = scriptOf(about, this.edits, this.points.at(-1).k);
    const href = URL.createObjectURL(new Blob([script], { type: "text/x-lua" }));
    element("a", { href, download: "marks.lua" }).click();
    if (this.mode === "look") this.setMode(this.edits[0].kind); // shows the message
    this.list(`Saved marks.lua. Run “${replayCommand(about)}”, then open ${correctedFolder(about)}/report.html.`
      + (left ? ` It leaves out ${left} ${left > 1 ? "marks" : "mark"} that cannot work.` : ""));
  }
}
