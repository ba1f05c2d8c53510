"""How long `weaklink assess` takes, and how quickly its map follows the slider on 50,000 edges."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import networkx as nx
import numpy as np

import weaklink as wl
from benchmarks import browser, harness

_SLIDE = """async () => {
  const [slider, canvas] = ["slider", "canvas"].map((id) => document.getElementById(id));
  const frame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const moves = [];
  for (let move = 0; move < 27; move++) {
    const started = performance.now();
    slider.value = move % (Number(slider.max) + 1);
    slider.dispatchEvent(new Event("input"));
    await frame();
    const answered = performance.now();
    while (canvas.getAttribute("aria-busy") === "true") await frame();
    moves.push([answered - started, performance.now() - started]);
  }
  return moves;
}"""


def wall_time(data: Path) -> None:
    """The whole command with no options, from its start until the report is saved."""

    beira = data / "gis" / "beira"
    people = ["--points", f"demand={beira}/origins.shp,amount=POPULATION"]
    hospitals = ["--points", f"supply={beira}/destinations.shp,category=hospital"]
    cases = {
        "germany50": ["topohub:sndlib/germany50"],
        "ky4": [data / "water" / "ky4.inp"],
        "case118": [data / "power" / "pglib_opf_case118_ieee.m"],
        "Beira": [beira / "base_graph_edges.gpkg", *people, *hospitals],
        "New York": [data / "formats" / "dimacs_gr" / "NY.gr.xz"],
    }

    def rows(report: Path) -> Iterator[tuple[object, ...]]:
        for name in "germany50", "ky4", "case118":
            harness.run_command("assess", *cases[name], "--time-limit", 2, "--out", report, "--quiet")
        for name, arguments in cases.items():
            found, seconds, memory = harness.run_command("assess", *arguments, "--out", report, "--quiet")
            sections = found["sections"][2:] or found["sections"]
            points = [point for section in sections for point in section["curve"]["points"]]
            proven = f"{sum(point['status'] == 'optimal' for point in points)} of {len(points)}"
            yield name, found["network"]["nodes"], seconds, proven, memory, report.stat().st_size / 1e6

    with tempfile.TemporaryDirectory() as folder:
        header = ["network", "nodes", "seconds", "leading points proven", "peak GB", "report MB"]
        harness.table(header, rows(Path(folder, "report.html")))


def slider(data: Path) -> None:
    """Milliseconds from a move of the slider to the next frame, and to the fully repainted map."""
    if browser.CHROMIUM is None:
        print("Skipped: there is no Chromium on PATH.")
        return
    graphs = {
        "mesh": nx.convert_node_labels_to_integers(nx.grid_2d_graph(159, 159)),
        "random": nx.gnm_random_graph(20_000, 50_000, seed=0),
    }

    def rows(report: Path) -> Iterator[tuple[object, ...]]:
        for name, graph in graphs.items():
            assessment = wl.assess(graph, time_limit=4, protect=0)
            writing = harness.timed(wl.write_report, assessment, report)[1]
            with browser.chromium() as chromium:
                page = chromium.new_page(viewport={"width": 1280, "height": 1400})
                page.goto(report.as_uri())
                page.wait_for_selector(browser.PAINTED)
                answered, painted = np.array(page.evaluate(_SLIDE)).T
            figures = np.median(answered), answered.max(), np.median(painted), painted.max()
            yield name, graph.number_of_edges(), writing, *(round(figure) for figure in figures)

    with tempfile.TemporaryDirectory() as folder:
        header = ["network", "edges", "seconds to write", "frame ms", "worst", "repainted ms", "worst"]
        harness.table(header, rows(Path(folder, "report.html")))


if __name__ == "__main__":
    harness.main(__doc__, wall_time, slider)
