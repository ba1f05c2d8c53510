import networkx as nx
import pytest

import weaklink as wl
from benchmarks import browser
from weaklink.report.scene import RED, SHADES

pytestmark = pytest.mark.skipif(browser.CHROMIUM is None, reason="there is no Chromium on PATH")

COUNT_PIXELS = """colour => {
  const canvas = document.getElementById("canvas");
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const wanted = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  let found = 0;
  for (let at = 0; at < data.length; at += 4) {
    found += data[at + 3] > 100 && wanted.every((value, channel) => Math.abs(data[at + channel] - value) < 4);
  }
  return found;
}"""


@pytest.fixture(scope="module")
def chromium():
    with browser.chromium() as opened:
        yield opened


@pytest.fixture
def visit(chromium):
    """Opens a report, and afterwards checks that it raised no error and asked for nothing but itself."""
    page, complaints, requests = chromium.new_page(viewport={"width": 1200, "height": 1400}), [], []
    page.on("pageerror", lambda error: complaints.append(error))
    page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
    page.on("request", lambda request: requests.append(request.url))

    def open_report(path):
        page.goto(path.as_uri())
        return page

    yield open_report
    assert (complaints, requests) == ([], [page.url])
    page.close()


def pixels(page, colour):
    page.wait_for_selector(browser.PAINTED)
    return page.evaluate(COUNT_PIXELS, colour)


def test_the_slider_marks_the_failures_and_colours_the_pieces(visit, report):
    page = visit(report)
    page.fill("#slider", "0")
    assert (pixels(page, RED), pixels(page, SHADES[1])) == (0, 0)
    assert "All in one piece: 10 nodes" in page.inner_text("#legend")

    page.press("#slider", "ArrowRight")
    one_cross = pixels(page, RED)
    assert one_cross > 0 and pixels(page, SHADES[1]) > 0
    assert (page.inner_text("#label"), page.inner_text("#figure")) == ("1 node failure", "64%")
    assert "Piece 2: 4 nodes" in page.inner_text("#legend")

    page.press("#slider", "ArrowRight")
    assert pixels(page, RED) > 1.5 * one_cross


def test_labels_stay_text_in_every_view(visit, report, hostile_labels):
    page, shown = visit(report), set()
    for tab in page.locator("#views button").all():
        tab.click()
        for stop in range(int(page.get_attribute("#slider", "max")) + 1):
            page.fill("#slider", str(stop))
            shown.update(page.locator("#items li").all_inner_texts())
    assert shown >= set(hostile_labels)
    assert all(label in page.inner_text("#single-points") for label in hostile_labels)
    assert page.evaluate("[window.hit, document.images.length, document.scripts.length]") == [None, 0, 2]


def test_each_row_opens_its_own_case_on_the_map(visit, report):
    page = visit(report)
    for row in page.locator("tr:has(button.link)").all():
        row.locator("button").dispatch_event("click")
        beside_map = page.locator("#items li").all_inner_texts()
        assert beside_map and all(name in row.inner_text() for name in beside_map)
        assert page.inner_text("#figure").split()[0] in row.inner_text()


def test_pointing_at_a_node_names_it(visit, tmp_path, hostile_labels):
    graph = nx.path_graph([0, hostile_labels[1], 2])
    nx.set_node_attributes(graph, {node: {"x": at, "y": at} for at, node in enumerate(graph)})
    wl.write_report(wl.assess(graph, protect=0, iterations=1), tmp_path / "three.html")
    page = visit(tmp_path / "three.html")
    page.hover(browser.PAINTED)
    assert page.inner_text("#tip") == hostile_labels[1]


def test_zooming_and_dragging_move_the_map_and_fit_puts_it_back(visit, report):
    page = visit(report)
    page.locator("#canvas").scroll_into_view_if_needed()

    def picture():
        page.wait_for_selector(browser.PAINTED)
        return page.evaluate("document.getElementById('canvas').toDataURL()")

    fitted = picture()
    page.click("#zoom-in")
    zoomed = picture()
    page.drag_and_drop("#canvas", "#canvas", target_position={"x": 300, "y": 200})
    assert len({fitted, zoomed, picture()}) == 3
    page.click("#zoom-fit")
    assert picture() == fitted


def test_a_map_of_fifty_thousand_edges_is_painted(visit, tmp_path):
    graph = nx.grid_2d_graph(159, 159)
    nx.set_node_attributes(graph, {node: {"x": node[0], "y": node[1]} for node in graph})
    wl.write_report(
        wl.assess(graph, budgets=[2], protect=0, time_limit=0.2, threads=1), tmp_path / "big.html"
    )
    assert pixels(visit(tmp_path / "big.html"), SHADES[0]) > graph.number_of_nodes()
    assert (tmp_path / "big.html").stat().st_size < 2_000_000


def test_pointing_at_a_pipe_names_it_with_its_harm(visit, tmp_path, hostile_labels):
    graph = nx.Graph([("tank", "home", {"id": "7", "kind": "pipe", "label": hostile_labels[1]})])
    nx.set_node_attributes(
        graph, {"tank": {"x": 0, "y": 0, "supply": 9}, "home": {"x": 1, "y": 1, "demand": 4}}
    )
    wl.write_report(wl.assess(graph, protect=0, iterations=1), tmp_path / "one.html")
    page = visit(tmp_path / "one.html")
    page.click("#views button[data-view='Critical pipes']")
    page.hover(browser.PAINTED)
    assert page.inner_text("#tip") == f"{hostile_labels[1]}: 4"
