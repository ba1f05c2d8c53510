// The tabs, the slider and the gestures that steer the map. Names reach the page only as textContent.

const element = (id) => document.getElementById(id);
const atlas = JSON.parse(element("atlas").textContent);
const [canvas, slider, tip] = ["canvas", "slider", "tip"].map(element);
const map = new NetworkMap(canvas, atlas);
const GLYPHS = { cross: "✕", dot: "●", square: "■", diamond: "◆", ring: "○" };
let view;

function openView(title, stop) {
  view = atlas.views.find((each) => each.title === title);
  for (const tab of element("views").children) tab.setAttribute("aria-pressed", tab.dataset.view === title);
  slider.max = view.stops.length - 1;
  slider.value = stop ?? view.start;
  element("bars").replaceChildren(...view.stops.map(({ height }) => bar(height)));
  showStop();
}

function showStop() {
  const stop = view.stops[slider.value];
  for (const id of ["label", "figure", "caption", "certainty"]) element(id).textContent = stop[id];
  slider.setAttribute("aria-valuetext", stop.label);
  for (const [index, each] of [...element("bars").children].entries()) {
    each.classList.toggle("current", view.stops[index] === stop);
  }
  element("legend").replaceChildren(
    ...stop.legend.map(([shade, words]) => legendLine(words, stop.edgeShades ? "━" : GLYPHS.dot, atlas.shades[shade])),
    ...(stop.halos.length ? [legendLine("A larger halo is a larger loss", "◍", atlas.shades[atlas.harmed])] : []),
    ...stop.marks.map(({ role, nodes }) => {
      const { colour, shape } = atlas.styles[role];
      return legendLine(role, shape === "dot" && !nodes.length ? "━" : GLYPHS[shape], colour);
    }),
  );
  element("items").replaceChildren(...stop.items.map((name) => holding("li", name)));
  map.show(stop);
}

function holding(tag, words) {
  return Object.assign(document.createElement(tag), { textContent: words });
}

function bar(height) {
  const drawn = document.createElement("div");
  drawn.style.height = `${100 * height}%`;
  return drawn;
}

function legendLine(words, glyph, colour) {
  const [line, key] = [holding("li", words), holding("i", glyph)];
  key.style.color = colour;
  line.prepend(key);
  return line;
}

function nameNearest({ offsetX, offsetY }) {
  const found = map.nearest(offsetX, offsetY, 12);
  tip.hidden = found === null;
  if (tip.hidden) return;
  tip.textContent = found.name;
  Object.assign(tip.style, { left: `${found.x}px`, top: `${found.y}px` });
}

slider.addEventListener("input", showStop);
for (const button of document.querySelectorAll("button[data-view]")) {
  button.addEventListener("click", () => {
    openView(button.dataset.view, button.dataset.stop);
    if (button.dataset.stop) element("map").scrollIntoView({ behavior: "smooth" });
  });
}

element("zoom-in").addEventListener("click", () => map.zoom(2));
element("zoom-out").addEventListener("click", () => map.zoom(0.5));
element("zoom-fit").addEventListener("click", () => map.fit());
canvas.addEventListener("dblclick", (event) => map.zoom(2, event.offsetX, event.offsetY));
canvas.addEventListener("wheel", (event) => {
  if (!event.ctrlKey && !event.metaKey) return; // A plain wheel scrolls the page. A pinch arrives with Ctrl.
  event.preventDefault();
  tip.hidden = true;
  map.zoom(Math.exp(clamp(-event.deltaY / 100, -0.3, 0.3)), event.offsetX, event.offsetY);
});

let grip;
canvas.addEventListener("pointerdown", (event) => {
  canvas.setPointerCapture(event.pointerId);
  grip = event;
  nameNearest(event);
});
canvas.addEventListener("pointermove", (event) => {
  if (!canvas.hasPointerCapture(event.pointerId)) return nameNearest(event);
  if (event.pointerId !== grip.pointerId) return;
  tip.hidden = true;
  map.pan(event.clientX - grip.clientX, event.clientY - grip.clientY);
  grip = event;
});
canvas.addEventListener("mouseleave", () => (tip.hidden = true));
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((each) => (each.open = true)));

openView(atlas.views[0].title);
