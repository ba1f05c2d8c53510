// The map. The network is painted out of sight, a few milliseconds in each frame, and shown when it is
// whole. Until then the last whole painting stands in, moved and scaled, so that no gesture has to wait.

const SLICE_MILLISECONDS = 12;
const BATCH = 500;
const MARGIN = 36;
const MOST_ZOOM = 5000;
const MOST_NAMES = 120;
const FONT = getComputedStyle(document.body).fontFamily;
const [INK, MUTED, BROKEN] = ["#1c2733", "#5d6b7a", "#dfe4ea"];

const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const largest = (values) => values.reduce((most, value) => Math.max(most, value), 1);

class NetworkMap {
  constructor(canvas, atlas) {
    this.canvas = canvas;
    this.atlas = atlas;
    this.extent = { x: largest(atlas.x), y: largest(atlas.y) };
    this.spare = document.createElement("canvas");
    this.painting = { image: document.createElement("canvas") };
    new ResizeObserver(() => this.fit()).observe(canvas);
  }

  show(stop) {
    this.stop = stop;
    this.invalidate();
  }

  // A view is never changed, only replaced, so a painting can tell whether it is still current.
  look(view) {
    this.view = view;
    this.canvas.style.touchAction = view.scale > view.fitted ? "none" : "pan-y";
    this.invalidate();
  }

  fit() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (!width || !height) return;
    const scale = Math.min((width - 3 * MARGIN) / this.extent.x, (height - 2 * MARGIN) / this.extent.y);
    const left = (width - scale * this.extent.x) / 2;
    const bottom = (height + scale * this.extent.y) / 2;
    this.look({ width, height, left, bottom, scale, fitted: scale, ratio: devicePixelRatio });
  }

  zoom(factor, x = this.view.width / 2, y = this.view.height / 2) {
    const view = this.view;
    const scale = clamp(view.scale * factor, view.fitted, view.fitted * MOST_ZOOM);
    if (scale === view.fitted) return this.fit();
    const growth = scale / view.scale;
    this.look({ ...view, scale, left: x + (view.left - x) * growth, bottom: y + (view.bottom - y) * growth });
  }

  pan(x, y) {
    this.look({ ...this.view, left: this.view.left + x, bottom: this.view.bottom + y });
  }

  x(node, view = this.view) {
    return view.left + view.scale * this.atlas.x[node];
  }

  y(node, view = this.view) {
    return view.bottom - view.scale * this.atlas.y[node];
  }

  nearest(x, y, reach) {
    let found = null;
    let least = reach ** 2;
    for (let node = 0; node < this.atlas.x.length; node++) {
      const distance = (this.x(node) - x) ** 2 + (this.y(node) - y) ** 2;
      if (distance < least) [found, least] = [node, distance];
    }
    return found;
  }

  invalidate() {
    this.canvas.setAttribute("aria-busy", true);
    this.request ??= requestAnimationFrame(() => this.frame());
  }

  frame() {
    this.request = null;
    if (!this.view || !this.stop) return;
    const current = () => this.painting.view === this.view && this.painting.stop === this.stop;
    const deadline = performance.now() + SLICE_MILLISECONDS;
    while (!current() && performance.now() < deadline) {
      this.job ??= this.paint(this.view, this.stop);
      if (this.job.next().done) this.job = null;
    }
    this.compose();
    if (current()) this.canvas.setAttribute("aria-busy", false);
    else this.invalidate();
  }

  *paint(view, stop) {
    const { tail, head, shades } = this.atlas;
    const pen = cleared(this.spare, view, { willReadFrequently: true });
    const { nodes, edges, visible } = this.byShade(view, stop);
    const radius = clamp(34 / Math.sqrt(visible.length), 0.7, 4.5);
    // A line of one device pixel takes a far quicker path through the rasteriser than a wider one.
    pen.lineWidth = visible.length > 2000 || tail.length > 10000 ? 1 / view.ratio : Math.max(1, radius / 3);
    for (const shade of [shades.length, ...shades.keys()]) {
      pen.strokeStyle = pen.fillStyle = shades[shade] ?? BROKEN;
      pen.globalAlpha = 0.8;
      yield* inBatches(pen, edges[shade], (edge) => {
        pen.beginPath();
        pen.moveTo(this.x(tail[edge], view), this.y(tail[edge], view));
        pen.lineTo(this.x(head[edge], view), this.y(head[edge], view));
        pen.stroke();
      });
      pen.globalAlpha = 1;
      // A few cut-off nodes would be lost in a large network at its own size of dot.
      const size = shade && nodes[shade].length < 200 ? Math.max(radius, 2.2) : radius;
      yield* inBatches(pen, nodes[shade], (node) => dot(pen, this.x(node, view), this.y(node, view), size));
    }
    [this.painting, this.spare] = [{ image: this.spare, view, stop, visible }, this.painting.image];
  }

  // The nodes and edges in view, by the shade of their piece. One more shade is for what has failed.
  byShade(view, stop) {
    const { tail, head, shades, x } = this.atlas;
    const lists = () => Array.from({ length: shades.length + 1 }, () => []);
    const [nodes, edges, visible] = [lists(), lists(), []];
    const shadeOf = (node) => stop.shades.charCodeAt(node) - 48;
    const outside = new Uint8Array(x.length);
    for (let node = 0; node < x.length; node++) {
      const across = this.x(node, view);
      const down = this.y(node, view);
      outside[node] = (across < 0) | ((across > view.width) << 1) | ((down < 0) << 2) | ((down > view.height) << 3);
      if (outside[node]) continue;
      visible.push(node);
      nodes[shadeOf(node)].push(node);
    }
    const marked = new Set(stop.marks.flatMap((mark) => mark.edges));
    for (let edge = 0; edge < tail.length; edge++) {
      if (outside[tail[edge]] & outside[head[edge]]) continue;
      const shade = shadeOf(tail[edge]);
      edges[shade === shadeOf(head[edge]) && !marked.has(edge) ? shade : shades.length].push(edge);
    }
    return { nodes, edges, visible };
  }

  compose() {
    const { view, painting } = this;
    const pen = cleared(this.canvas, view);
    if (!painting.view) return;
    const growth = view.scale / painting.view.scale;
    const left = view.left - painting.view.left * growth;
    const top = view.bottom - painting.view.bottom * growth;
    pen.drawImage(painting.image, left, top, painting.view.width * growth, painting.view.height * growth);
    for (const mark of this.stop.marks) this.drawMark(pen, mark);
    this.writeNames(pen);
  }

  drawMark(pen, { role, nodes, edges }) {
    const { tail, head, styles } = this.atlas;
    const { colour, shape } = styles[role];
    const crowded = (nodes.length + edges.length) * (this.view.fitted / this.view.scale) ** 2 > 100;
    const spots = nodes.map((node) => [this.x(node), this.y(node)]);
    pen.strokeStyle = pen.fillStyle = colour;
    pen.lineWidth = crowded ? 1 : 2.5;
    pen.setLineDash(shape === "cross" ? [4, 3] : []);
    for (const edge of edges) {
      const [x1, y1, x2, y2] = [this.x(tail[edge]), this.y(tail[edge]), this.x(head[edge]), this.y(head[edge])];
      pen.beginPath();
      pen.moveTo(x1, y1);
      pen.lineTo(x2, y2);
      pen.stroke();
      if (shape !== "dot") spots.push([(x1 + x2) / 2, (y1 + y2) / 2]);
    }
    pen.setLineDash([]);
    for (const [x, y] of spots) {
      if (crowded) dot(pen, x, y, 1.8);
      else symbol(pen, x, y, shape, colour);
    }
  }

  // Marked nodes are named first. A name tries each side of its node, and is left out if none is free.
  writeNames(pen) {
    const { tail, head, names } = this.atlas;
    const marks = this.stop.marks.filter((mark) => mark.nodes.length + mark.edges.length <= MOST_NAMES / 2).reverse();
    const marked = new Set(marks.flatMap((mark) => mark.nodes));
    const ends = marks.flatMap((mark) => mark.edges.flatMap((edge) => [tail[edge], head[edge]]));
    const others = this.painting.visible.length <= MOST_NAMES ? this.painting.visible : [];
    const nodes = [...new Set([...marked, ...(others.length ? ends : []), ...others])];
    const gap = (node) => (marked.has(node) ? 10 : 6);
    const taken = nodes.map((node) => box(this.x(node) - 4, this.y(node) - 4, 8, 8));
    Object.assign(pen, { textBaseline: "middle", lineJoin: "round", lineWidth: 3.5, strokeStyle: "white" });
    for (const node of nodes) {
      pen.font = marked.has(node) ? `700 13px ${FONT}` : `11px ${FONT}`;
      pen.fillStyle = marked.has(node) ? INK : MUTED;
      const [x, y, width, away] = [this.x(node), this.y(node), pen.measureText(names[node]).width, gap(node)];
      const sides = [[away, 0], [-away - width, 0], [-width / 2, -away - 6], [-width / 2, away + 7]];
      const free = sides
        .map(([across, down]) => box(x + across, y + down - 6, width, 12))
        .find((own) => own.left > 0 && own.right < this.view.width && !taken.some((other) => overlap(own, other)));
      if (!free) continue;
      taken.push(free);
      pen.strokeText(names[node], free.left, free.top + 6);
      pen.fillText(names[node], free.left, free.top + 6);
    }
  }
}

function cleared(canvas, view, options) {
  canvas.width = Math.round(view.width * view.ratio);
  canvas.height = Math.round(view.height * view.ratio);
  const pen = canvas.getContext("2d", options);
  pen.scale(view.ratio, view.ratio);
  return pen;
}

function* inBatches(pen, elements, draw) {
  for (let first = 0; first < elements.length; first += BATCH) {
    elements.slice(first, first + BATCH).forEach(draw);
    pen.getImageData(0, 0, 1, 1); // A canvas puts drawing off; reading a pixel makes it count against this frame.
    yield;
  }
}

function dot(pen, x, y, radius) {
  if (radius < 1) return pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fill();
}

const OUTLINES = {
  cross: new Path2D("M0-3 4.5-7.5 7.5-4.5 3 0 7.5 4.5 4.5 7.5 0 3-4.5 7.5-7.5 4.5-3 0-7.5-4.5-4.5-7.5z"),
  dot: new Path2D("M-5.5 0a5.5 5.5 0 1 0 11 0a5.5 5.5 0 1 0-11 0"),
  square: new Path2D("M-6-6H6V6H-6z"),
  diamond: new Path2D("M0-8 8 0 0 8-8 0z"),
};

function symbol(pen, x, y, shape, colour) {
  pen.save();
  pen.translate(x, y);
  Object.assign(pen, { fillStyle: colour, strokeStyle: "white", lineWidth: 3, lineJoin: "round" });
  pen.stroke(OUTLINES[shape]);
  pen.fill(OUTLINES[shape]);
  pen.restore();
}

function box(left, top, width, height) {
  return { left, top, right: left + width, bottom: top + height };
}

function overlap(one, other) {
  return one.left < other.right && other.left < one.right && one.top < other.bottom && other.top < one.bottom;
}
