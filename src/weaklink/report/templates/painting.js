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
  ring: new Path2D("M-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0M-4.5 0a4.5 4.5 0 1 1 9 0a4.5 4.5 0 1 1-9 0"),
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
    this.pen.fillStyle = `${this.atlas.shades[this.atlas.harmed]}59`;
    for (const [node, share] of this.stop.halos) this.dot(this.x[node], this.y[node], 2 + 20 * Math.sqrt(share));
    yield* this.paintShades();
    for (const rim of this.stop.rims) this.paintDisk(rim);
    for (const mark of this.stop.marks) yield* this.paintMark(mark);
    this.writeNames();
  }

  *inBatches(elements, draw) {
    for (let first = 0; first < elements.length; first += BATCH) {
      elements.slice(first, first + BATCH).forEach(draw);
      yield;
    }
  }

  *paintShades() {
    const { pen, visible } = this;
    const { shades, tail, heat } = this.atlas;
    const { nodes, edges } = this.byShade();
    const radius = (this.radius = clamp(34 / Math.sqrt(visible.length), 0.7, 4.5));
    // A line of one device pixel takes a far quicker path through the rasteriser than a wider one.
    const thin = visible.length > 2000 || tail.length > 10000 ? 1 / this.view.ratio : Math.max(1, radius / 3);
    for (const shade of [shades.length, ...shades.keys()]) {
      const warmth = shade < shades.length ? Math.max(0, shade - heat + 1) : 0;
      const isHarmed = shade > 0 && shade < heat - 1;
      pen.lineWidth = thin + (isHarmed && edges[shade].length < 2000 ? 0.8 : 0.9 * warmth);
      pen.strokeStyle = pen.fillStyle = shades[shade] ?? BROKEN;
      pen.setLineDash(shade === shades.length && tail.length < 1000 ? [4, 3] : []);
      pen.globalAlpha = warmth ? 1 : 0.8;
      yield* this.inBatches(edges[shade], (edge) => this.line(edge));
      pen.globalAlpha = 1;
      // At a large network's own size of dot, a few nodes that are cut off would go unseen.
      const size = (isHarmed || warmth) && nodes[shade].length < 200 ? Math.max(radius, 2.2) + warmth : radius;
      yield* this.inBatches(nodes[shade], (node) => this.dot(this.x[node], this.y[node], size));
    }
  }

  // The nodes and edges in view, by their shade. One more shade is for what is broken.
  byShade() {
    const { tail, head, shades, standing } = this.atlas;
    const [nodes, edges] = [0, 1].map(() => Array.from({ length: shades.length + 1 }, () => []));
    const read = (letters, index) => letters.charCodeAt(index) - "A".charCodeAt(0);
    const { shades: own, edgeShades, marks } = this.stop;
    const marked = new Set(marks.flatMap((mark) => mark.edges));
    for (const node of this.visible) nodes[read(own, node)].push(node);
    for (let edge = 0; edge < standing; edge++) {
      if (!this.mayShow(edge)) continue;
      const ends = [read(own, tail[edge]), read(own, head[edge])];
      const byEnds = marked.has(edge) || ends.includes(shades.length) ? shades.length : Math.min(...ends);
      edges[edgeShades ? read(edgeShades, edge) : byEnds].push(edge);
    }
    this.drawn = [...edges.flat(), ...[...marked].filter((edge) => edge >= standing)];
    return { nodes, edges };
  }

  mayShow(edge) {
    const { tail, head, bends } = this.atlas;
    return !(this.beyond[tail[edge]] & this.beyond[head[edge]]) || bends?.start[edge] < bends?.start[edge + 1];
  }

  // The points of an edge in the view, as x, y, x, y ...
  course(edge) {
    const { x, y, view } = this;
    const { tail, head, bends } = this.atlas;
    const points = [x[tail[edge]], y[tail[edge]]];
    for (let at = bends?.start[edge]; at < bends?.start[edge + 1]; at++) {
      points.push(view.left + view.scale * bends.x[at], view.bottom - view.scale * bends.y[at]);
    }
    points.push(x[head[edge]], y[head[edge]]);
    return points;
  }

  middle(edge) {
    const course = this.course(edge);
    const at = 2 * Math.floor(course.length / 4);
    return course.length % 4 ? course.slice(at, at + 2) : [0, 1].map((k) => (course[at - 2 + k] + course[at + k]) / 2);
  }

  edgeName(edge) {
    const { edgeNames, names, tail, head } = this.atlas;
    return edgeNames[edge] || `${names[tail[edge]]} – ${names[head[edge]]}`;
  }

  paintDisk({ x, y }) {
    const { pen, view } = this;
    pen.beginPath();
    x.forEach((_, at) => pen.lineTo(view.left + view.scale * x[at], view.bottom - view.scale * y[at]));
    const { colour } = this.atlas.styles.Failed;
    Object.assign(pen, { strokeStyle: colour, fillStyle: `${colour}1f`, lineWidth: 1.5 });
    pen.setLineDash([]);
    pen.fill();
    pen.stroke();
  }

  *paintMark(mark) {
    const { pen, x, y } = this;
    const { colour, shape } = this.atlas.styles[mark.role];
    const edges = mark.edges.filter((edge) => this.mayShow(edge));
    const spots = mark.nodes.filter((node) => !this.beyond[node]).map((node) => [x[node], y[node]]);
    const crowded = spots.length + edges.length > MOST_NAMES;
    const scale = mark.role === "Lost in the area" ? 0.5 : spots.length > 12 ? 0.7 : 1;
    if (shape !== "dot") spots.push(...edges.slice(0, 5000).map((edge) => this.middle(edge)));
    Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: crowded ? 1 / this.view.ratio : 2.5 });
    pen.setLineDash(shape === "cross" ? [4, 3] : []);
    if (shape !== "ring") yield* this.inBatches(edges, (edge) => this.line(edge));
    pen.setLineDash([]);
    yield* this.inBatches(spots, (spot) => (crowded ? this.dot(...spot, 1.6) : this.symbol(...spot, shape, scale)));
  }

  // What could be named, the most important first: a name, a place, and whether it is marked.
  nameable() {
    const { x, y, visible } = this;
    const { names, styles, edgeNames } = this.atlas;
    const found = new Map();
    const add = (key, name, [atX, atY], marked) => found.has(key) || found.set(key, { name, x: atX, y: atY, marked });
    const hasRoom = visible.length <= MOST_NAMES;
    for (const { role, nodes, edges } of this.stop.marks.toReversed()) {
      const inView = nodes.filter((node) => !this.beyond[node]);
      if (!styles[role].named || inView.length + edges.length > (role === "Source" ? 12 : MOST_NAMES / 2)) continue;
      for (const node of inView) add(node, names[node], [x[node], y[node]], true);
      for (const edge of edges.filter((each) => edgeNames[each] || !hasRoom)) {
        add(`edge ${edge}`, this.edgeName(edge), this.middle(edge), true);
      }
    }
    for (const node of hasRoom ? visible : []) add(node, names[node], [x[node], y[node]], false);
    return [...found.values()];
  }

  // A name tries each side of its place, and never covers another name.
  writeNames() {
    const pen = this.pen;
    const spots = this.nameable();
    const room = ({ marked }) => (marked ? 8 : 4);
    const dots = spots.map((spot) => box(spot.x - room(spot), spot.y - room(spot), 2 * room(spot), 2 * room(spot)));
    const taken = dots.filter((_, index) => spots[index].marked);
    const clearOf = (boxes) => (own) => !boxes.some((other) => overlap(own, other));
    Object.assign(pen, { textBaseline: "middle", lineJoin: "round", lineWidth: 3.5, strokeStyle: "white" });
    for (const { name, x, y, marked } of spots) {
      pen.font = marked ? `700 13px ${FONT}` : `11px ${FONT}`;
      pen.fillStyle = marked ? INK : MUTED;
      const [width, away] = [pen.measureText(name).width, room({ marked }) + 2];
      const sides = [[away, -6], [-away - width, -6], [-width / 2, -away - 12], [-width / 2, away + 1]];
      const free = sides
        .map(([across, down]) => box(x + across, y + down, width, 12))
        .filter((own) => own.left > 0 && own.right < this.view.width)
        .filter(clearOf(taken));
      const place = free.find(clearOf(dots)) ?? (marked && free[0]);
      if (!place) continue;
      taken.push(place);
      pen.strokeText(name, place.left, place.top + 6);
      pen.fillText(name, place.left, place.top + 6);
    }
  }

  line(edge) {
    const [pen, course] = [this.pen, this.course(edge)];
    pen.beginPath();
    for (let at = 0; at < course.length; at += 2) pen.lineTo(course[at], course[at + 1]);
    pen.stroke();
  }

  dot(x, y, radius) {
    if (radius < 1) return this.pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
    this.pen.fill();
  }

  symbol(x, y, shape, scale) {
    const pen = this.pen;
    pen.save();
    pen.translate(x, y);
    pen.scale(scale, scale);
    Object.assign(pen, { strokeStyle: "white", lineWidth: 3, lineJoin: "round" });
    pen.stroke(OUTLINES[shape]);
    pen.fill(OUTLINES[shape]);
    pen.restore();
  }
}
