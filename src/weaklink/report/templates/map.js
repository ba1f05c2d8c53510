// The map. A painting is made out of sight, a few milliseconds in each frame, and shown when it is whole.
// Until then the one before it stands in, moved and scaled, so that no gesture has to wait.

const SLICE_MILLISECONDS = 12;
const MARGIN = 36;
const MOST_ZOOM = 5000;

const largest = (values) => values.reduce((most, value) => Math.max(most, value), 1);

class NetworkMap {
  constructor(canvas, atlas) {
    this.canvas = canvas;
    this.atlas = atlas;
    const span = (axis) => Math.max(largest(atlas[axis]), largest(atlas.bends?.[axis] ?? []));
    this.extent = { x: span("x"), y: span("y") };
    this.hidden = [0, 1].map(() => document.createElement("canvas"));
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

  // The name and place of the node or edge nearest to a point, if one is within reach.
  nearest(x, y, reach) {
    const painting = this.painting;
    if (!painting || painting.view !== this.view) return null;
    let [found, least] = [null, reach];
    const consider = (name, atX, atY, advantage) => {
      const distance = Math.hypot(atX - x, atY - y) - advantage;
      if (distance < least) [found, least] = [{ name, x: atX, y: atY }, distance];
    };
    // A node lies on its edges, so it needs a start on them.
    for (const node of painting.visible) {
      consider(() => this.atlas.names[node], painting.x[node], painting.y[node], painting.radius + 1);
    }
    for (const edge of painting.drawn) {
      const course = painting.course(edge);
      const name = () => [painting.edgeName(edge), painting.stop.tips[edge]].filter(Boolean).join(": ");
      for (let at = 2; at < course.length; at += 2) {
        const [fromX, fromY] = [course[at - 2], course[at - 1]];
        const [across, down] = [course[at] - fromX, course[at + 1] - fromY];
        const share = clamp(((x - fromX) * across + (y - fromY) * down) / (across ** 2 + down ** 2 || 1), 0, 1);
        consider(name, fromX + share * across, fromY + share * down, 0);
      }
    }
    return found && { ...found, name: found.name() };
  }

  invalidate() {
    this.canvas.setAttribute("aria-busy", true);
    this.request ??= requestAnimationFrame(() => this.frame());
  }

  frame() {
    this.request = null;
    if (!this.view || !this.stop) return;
    const current = () => this.painting?.view === this.view && this.painting.stop === this.stop;
    const deadline = performance.now() + SLICE_MILLISECONDS;
    while (!current() && performance.now() < deadline) {
      const spare = this.hidden.find((canvas) => canvas !== this.painting?.canvas);
      this.unfinished ??= new Painting(spare, this.atlas, this.view, this.stop);
      if (this.unfinished.advance()) [this.painting, this.unfinished] = [this.unfinished, null];
    }
    if (this.painting) this.display(this.painting);
    if (current()) this.canvas.setAttribute("aria-busy", false);
    else this.invalidate();
  }

  display({ canvas, view: painted }) {
    const growth = this.view.scale / painted.scale;
    const left = this.view.left - painted.left * growth;
    const top = this.view.bottom - painted.bottom * growth;
    cleared(this.canvas, this.view).drawImage(canvas, left, top, painted.width * growth, painted.height * growth);
  }
}
