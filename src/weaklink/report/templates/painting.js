// One painting of the network: a stop of the slider, seen from one view.

const BATCH = 500;
const MOST_NAMES = 120;
const FONT = getComputedStyle(document.body).fontFamily;
const [INK, MUTED, BROKEN] = ["#1c2733", "#5d6b7a", "#ccd4dc"];
const OUTLINES = {
  cross: new Path2D("M0-3 4.5-7.5 7.5-4.5 3 0 7.5 4.5 4.5 7.5 0 3-4.5 7.5-7.5 4.5-3 0-7.5-4.5-4.5-7.5z"),
  dot: new Path2D("M-5.5 0a5.5 5.5 0 1 0 11 0a5.5 5.5 0 1 0-11 0"),
  square: new Path2D("M-6-6H6V6H-6z"),
  diamond: new Path2D("M0-8 8 0 0 8-8 0z"),
};

const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const box = (left, top, width, height) => ({ left, top, right: left + width, bottom: top + height });
const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

function cleared(canvas, view, options) {
  canvas.width = Math.round(view.width * view.ratio);
  canvas.height = Math.round(view.height * view.ratio);
  const pen = canvas.getContext("2d", options);
  pen.scale(view.ratio, view.ratio);
  return pen;
}

class Painting {
  constructor(canvas, atlas, view, stop) {
    Object.assign(this, { canvas, atlas, view, stop });
    this.pen = cleared(canvas, view, { willReadFrequently: true });
    this.x = Float64Array.from(atlas.x).map((x) => view.left + view.scale * x);
    this.y = Float64Array.from(atlas.y).map((y) => view.bottom - view.scale * y);
    // One bit for each side of the view that a node lies beyond.
    this.beyond = new Uint8Array(this.x.length);
    this.visible = [];
    this.x.forEach((x, node) => {
      const y = this.y[node];
      this.beyond[node] = (x < 0) | ((x > view.width) << 1) | ((y < 0) << 2) | ((y > view.height) << 3);
      if (!this.beyond[node]) this.visible.push(node);
    });
    this.steps = this.paint();
  }

  // Paints for a millisecond or so, and says whether the painting is finished.
  advance() {
    const { done } = this.steps.next();
    this.pen.getImageData(0, 0, 1, 1); // A canvas puts drawing off until a pixel is asked for.
    return done;
  }

  *paint() {
    yield* this.paintPieces();
    for (const mark of this.stop.marks) yield* this.paintMark(mark);
    this.writeNames();
  }

  *inBatches(elements, draw) {
    for (let first = 0; first < elements.length; first += BATCH) {
      elements.slice(first, first + BATCH).forEach(draw);
      yield;
    }
  }

  *paintPieces() {
    const { pen, visible } = this;
    const { shades, tail } = this.atlas;
    const { nodes, edges } = this.byShade();
    const radius = clamp(34 / Math.sqrt(visible.length), 0.7, 4.5);
    // A line of one device pixel takes a far quicker path through the rasteriser than a wider one.
    const hairlines = visible.length > 2000 || tail.length > 10000;
    pen.lineWidth = hairlines ? 1 / this.view.ratio : Math.max(1, radius / 3);
    for (const shade of [shades.length, ...shades.keys()]) {
      pen.strokeStyle = pen.fillStyle = shades[shade] ?? BROKEN;
      pen.setLineDash(shade === shades.length && tail.length < 1000 ? [4, 3] : []);
      pen.globalAlpha = 0.8;
      yield* this.inBatches(edges[shade], (edge) => this.line(edge));
      pen.globalAlpha = 1;
      // At a large network's own size of dot, a few nodes that are cut off would go unseen.
      const size = shade && nodes[shade].length < 200 ? Math.max(radius, 2.2) : radius;
      yield* this.inBatches(nodes[shade], (node) => this.dot(this.x[node], this.y[node], size));
    }
  }

  // The nodes and edges in view, by the shade of their piece. One more shade is for what is broken.
  byShade() {
    const { tail, head, shades } = this.atlas;
    const [nodes, edges] = [0, 1].map(() => Array.from({ length: shades.length + 1 }, () => []));
    const shadeOf = (node) => this.stop.shades.charCodeAt(node) - "0".charCodeAt(0);
    const marked = new Set(this.stop.marks.flatMap((mark) => mark.edges));
    for (const node of this.visible) nodes[shadeOf(node)].push(node);
    for (let edge = 0; edge < tail.length; edge++) {
      if (!this.mayShow(edge)) continue;
      const shade = shadeOf(tail[edge]);
      edges[shade === shadeOf(head[edge]) && !marked.has(edge) ? shade : shades.length].push(edge);
    }
    return { nodes, edges };
  }

  mayShow(edge) {
    return !(this.beyond[this.atlas.tail[edge]] & this.beyond[this.atlas.head[edge]]);
  }

  *paintMark(mark) {
    const { pen, x, y } = this;
    const { tail, head, styles } = this.atlas;
    const { colour, shape } = styles[mark.role];
    const edges = mark.edges.filter((edge) => this.mayShow(edge));
    const spots = mark.nodes.filter((node) => !this.beyond[node]).map((node) => [x[node], y[node]]);
    const crowded = spots.length + edges.length > MOST_NAMES;
    for (const edge of shape === "dot" ? [] : edges) {
      spots.push([x, y].map((axis) => (axis[tail[edge]] + axis[head[edge]]) / 2));
    }
    Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: crowded ? 1 / this.view.ratio : 2.5 });
    pen.setLineDash(shape === "cross" ? [4, 3] : []);
    yield* this.inBatches(edges, (edge) => this.line(edge));
    pen.setLineDash([]);
    yield* this.inBatches(spots, (spot) => (crowded ? this.dot(...spot, 1.6) : this.symbol(...spot, shape)));
  }

  // Marked nodes are named first. A name tries each side of its node, and never covers another name.
  writeNames() {
    const { pen, x, y, visible } = this;
    const marks = this.stop.marks.map((mark) => mark.nodes.filter((node) => !this.beyond[node])).reverse();
    const marked = new Set(marks.filter((nodes) => nodes.length <= MOST_NAMES / 2).flat());
    const nodes = [...new Set([...marked, ...(visible.length <= MOST_NAMES ? visible : [])])];
    const room = (node) => (marked.has(node) ? 8 : 4);
    const square = (node, half) => box(x[node] - half, y[node] - half, 2 * half, 2 * half);
    const dots = nodes.map((node) => square(node, room(node)));
    const taken = dots.slice(0, marked.size);
    const clearOf = (boxes) => (own) => !boxes.some((other) => overlap(own, other));
    Object.assign(pen, { textBaseline: "middle", lineJoin: "round", lineWidth: 3.5, strokeStyle: "white" });
    for (const node of nodes) {
      pen.font = marked.has(node) ? `700 13px ${FONT}` : `11px ${FONT}`;
      pen.fillStyle = marked.has(node) ? INK : MUTED;
      const name = this.atlas.names[node];
      const [width, away] = [pen.measureText(name).width, room(node) + 2];
      const sides = [[away, -6], [-away - width, -6], [-width / 2, -away - 12], [-width / 2, away + 1]];
      const free = sides
        .map(([across, down]) => box(x[node] + across, y[node] + down, width, 12))
        .filter((own) => own.left > 0 && own.right < this.view.width)
        .filter(clearOf(taken));
      const place = free.find(clearOf(dots)) ?? (marked.has(node) && free[0]);
      if (!place) continue;
      taken.push(place);
      pen.strokeText(name, place.left, place.top + 6);
      pen.fillText(name, place.left, place.top + 6);
    }
  }

  line(edge) {
    const { pen, x, y, atlas } = this;
    pen.beginPath();
    pen.moveTo(x[atlas.tail[edge]], y[atlas.tail[edge]]);
    pen.lineTo(x[atlas.head[edge]], y[atlas.head[edge]]);
    pen.stroke();
  }

  dot(x, y, radius) {
    if (radius < 1) return this.pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
    this.pen.fill();
  }

  symbol(x, y, shape) {
    const pen = this.pen;
    pen.save();
    pen.translate(x, y);
    Object.assign(pen, { strokeStyle: "white", lineWidth: 3, lineJoin: "round" });
    pen.stroke(OUTLINES[shape]);
    pen.fill(OUTLINES[shape]);
    pen.restore();
  }
}
