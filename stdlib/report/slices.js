// A slice through the cursor, across one axis, in the image's true proportions.

const rgb = (red, green, blue) => 0xff000000 | blue << 16 | green << 8 | red;

// The colours of the channels at a voxel, added up, as rgb() packs them.
function voxelColour({ grey, labels, about: { colours } }, index) {
  let red = 0, green = 0, blue = 0;
  for (let k = 0; k < colours.length; k++) {
    const level = grey[k * labels.length + index], colour = colours[k];
    red += level * colour[0];
    green += level * colour[1];
    blue += level * colour[2];
  }
  return rgb(Math.min(255, red / 255), Math.min(255, green / 255), Math.min(255, blue / 255));
}

// A part of the colour that is `weight` of the way from `under` to `over`.
const mixedPart = (under, over, weight, shift) => (under >> shift & 255) * (1 - weight) + (over >> shift & 255) * weight;

class SliceView {
  // `pick` gets a voxel that was clicked, and `move` a new cursor.
  constructor(data, axis, pick, move) {
    Object.assign(this, { data, axis, across: axis === 0 ? 1 : 0, along: axis === 2 ? 1 : 2 });
    this.upwards = data.shape[2] > 1;
    this.canvas = element("canvas", { id: `slice-${"xyz"[axis]}` });
    this.caption = element("span");
    this.slider = element("input", { type: "range", max: data.shape[axis] - 1, ariaLabel: "xyz"[axis] });
    const figure = element("figure", {}, this.canvas);
    byId("slices").append(figure);
    this.canvas.onclick = event => {
      const voxel = this.voxelAt(event);
      if (voxel) pick(voxel);
    };
    if (!this.upwards) return;
    figure.append(element("figcaption", {}, this.caption, this.slider));
    this.slider.oninput = () => move(this.cursor.map((at, k) => k === axis ? this.slider.valueAsNumber : at));
    this.canvas.onwheel = event => {
      event.preventDefault();
      this.slider.valueAsNumber += Math.sign(event.deltaY);
      this.slider.oninput();
    };
  }

  voxelAt(event) {
    const voxel = [...this.cursor];
    voxel[this.across] = this.columns[Math.floor(event.offsetX * devicePixelRatio)] ?? -1;
    voxel[this.along] = this.rows[Math.floor(event.offsetY * devicePixelRatio)] ?? -1;
    return voxel.includes(-1) ? null : voxel;
  }

  // Finds the voxel of each column and row of pixels, or -1. All views have one scale.
  layOut() {
    const { canvas, data: { shape, spacing } } = this;
    canvas.width = Math.max(1, canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.max(1, canvas.clientHeight * devicePixelRatio);
    const [x, y, z] = shape.map((length, axis) => length * spacing[axis]);
    const [wide, high] = this.upwards ? [Math.max(x, y), Math.max(y, z)] : [x, y];
    const scale = Math.min(canvas.width / wide, canvas.height / high);
    const voxels = (pixels, axis) => new Int32Array(pixels).map((_, pixel) => {
      const voxel = Math.floor((pixel + 0.5 - pixels / 2) / scale / spacing[axis] + shape[axis] / 2);
      return voxel >= 0 && voxel < shape[axis] ? voxel : -1;
    });
    this.columns = voxels(canvas.width, this.across);
    this.rows = voxels(canvas.height, this.along);
    if (this.upwards) this.rows.reverse();
  }

  draw({ owner }, chosen, cursor, { boundaries, colours }) {
    this.cursor = cursor;
    this.slider.value = cursor[this.axis];
    this.caption.textContent = `${"xyz"[this.axis]} = ${cursor[this.axis] * this.data.about.step}`;
    this.layOut();
    const { columns, rows, data: { labels, grey, strides } } = this, width = columns.length;
    const picture = new ImageData(width, rows.length), pixels = new Int32Array(picture.data.buffer);
    const above = new Int32Array(width).fill(-1), stride = strides[this.across];
    const hatch = Math.round(8 * devicePixelRatio);
    chosen ||= -1; // 0 is the background, which cannot be chosen
    rows.forEach((row, y) => {
      if (row < 0) return;
      const first = cursor[this.axis] * strides[this.axis] + row * strides[this.along];
      for (let x = 0; x < width; x++) {
        if (columns[x] < 0) continue;
        const index = first + columns[x] * stride, id = owner[labels[index]];
        const left = above[x - 1] >= 0 ? above[x - 1] : id, up = above[x] >= 0 ? above[x] : id;
        const edge = left !== id || up !== id;
        const shade = grey ? voxelColour(this.data, index) : id ? 0x969696 : 0;
        let tint = 0, weight = 0;
        if (edge && (id === chosen || left === chosen || up === chosen)) { tint = 0x47b3ff; weight = 1; }
        else if (edge && boundaries) { tint = colours ? 0 : 0xf0d050; weight = 0.55; }
        else if (id === chosen) { tint = colours ? 0xffffff : 0x2090ff; weight = colours ? 0.85 : 0.4; }
        else if (colours && id) { tint = Math.imul(id, 0x9e3779b1) >>> 8 | 0x303030; weight = 0.55; }
        else if (!id && (boundaries || colours) && (x + y) % hatch === 0) { tint = 0xb4a397; weight = 0.4; }
        pixels[y * width + x] =
          rgb(mixedPart(shade, tint, weight, 0), mixedPart(shade, tint, weight, 8), mixedPart(shade, tint, weight, 16));
        above[x] = id;
      }
    });
    const context = this.canvas.getContext("2d");
    context.putImageData(picture, 0, 0);
    if (!this.upwards) return;
    const middle = (voxels, at) => (voxels.indexOf(at) + voxels.lastIndexOf(at)) >> 1;
    context.fillStyle = "#ffffff60";
    context.fillRect(middle(columns, cursor[this.across]), 0, 1, rows.length);
    context.fillRect(0, middle(rows, cursor[this.along]), width, 1);
  }
}
