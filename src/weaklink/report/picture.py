"""The picture of a plan on its network."""

from typing import TYPE_CHECKING, Any

import numpy as np

from weaklink.model.network import Network
from weaklink.report.layout import lay_out
from weaklink.report.scene import GONE, INK, MUTED, SHADES, STYLES, Mark, Scene, short_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.transforms import Bbox

_MARKERS = {"cross": "X", "dot": "o", "square": "s", "diamond": "D"}
_BROKEN = "#d5dbe1"
_NAME_ALL_UP_TO = 80
_MOST_NAMES = 60
_VECTOR_EDGES = 20_000
"""Above this many edges, an SVG or PDF holds the network as an image, to stay quick to open."""


def draw_scene(figure: "Figure", network: Network, scene: Scene, *, title: str, subtitle: str) -> None:
    """Draw the pieces in their colours, the marks on top, and as many names as fit."""
    points, caption = lay_out(network)
    width, height = points.real.max(initial=0), points.imag.max(initial=0)
    figure.set_size_inches(3.5 + 7.5 * max(width, 0.75), 1.5 + 7.5 * max(height, 0.35))
    axes = figure.subplots()
    axes.set(xlim=(-0.04, width + 0.1), ylim=(-0.04, height + 0.04), aspect="equal")
    axes.set_axis_off()
    _draw_pieces(axes, network, points, scene)
    for mark in scene.marks:
        _draw_mark(axes, network, points, mark)
    heading = figure.suptitle(f"{title}\n", x=0.015, ha="left", fontweight="bold", fontsize=13)
    axes.annotate(subtitle, (0, 0), xycoords=heading, color=MUTED, annotation_clip=False, in_layout=False)
    figure.supxlabel(caption, x=0.015, ha="left", color=MUTED, fontsize=8)
    if scene.pieces or scene.marks:
        figure.legend(loc="outside right center")
    _write_names(figure, axes, network, points, scene)


def _draw_pieces(axes: "Axes", network: Network, points: np.ndarray, scene: Scene) -> None:
    size = float(np.clip(60 / np.sqrt(network.node_count + 1), 0.8, 7))
    look: dict[str, Any] = {
        "linewidth": max(0.35, size / 5),
        "rasterized": network.edge_count > _VECTOR_EDGES,
    }
    shade = scene.shades[network.tail]
    whole = (shade == scene.shades[network.head]) & (shade != GONE)
    for mark in scene.marks:
        whole[mark.edges] = False
    axes.plot(*_lines(network, points, ~whole), color=_BROKEN, **look)
    for index, (colour, label) in enumerate(zip(SHADES, scene.pieces, strict=False)):
        axes.plot(*_lines(network, points, whole & (shade == index)), color=colour, alpha=0.75, **look)
        own = points[scene.shades == index]
        radius = size if index == 0 or len(own) > 100 else max(size, 3)
        axes.plot(own.real, own.imag, "o", color=colour, markersize=radius, markeredgewidth=0, **look)
        axes.plot([], [], "o", color=colour, label=label)


def _draw_mark(axes: "Axes", network: Network, points: np.ndarray, mark: Mark) -> None:
    colour, shape = STYLES[mark.role]
    crossed = shape == "cross"
    at = points[mark.nodes]
    if len(mark.edges):
        label = None if len(at) or crossed else mark.role
        lines = _lines(network, points, mark.edges)
        axes.plot(*lines, ":" if crossed else "-", color=colour, linewidth=2.2, label=label)
        if crossed:
            at = np.append(at, (points[network.tail[mark.edges]] + points[network.head[mark.edges]]) / 2)
    if len(at):
        size = (11 if crossed else 9) * (1 if len(at) <= _MOST_NAMES else 0.6)
        axes.plot(
            at.real, at.imag, _MARKERS[shape], color=colour, ms=size, mec="white", zorder=3, label=mark.role
        )


def _lines(network: Network, points: np.ndarray, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The edges as one line with gaps, which draws far faster than a line for each."""
    tails, heads = points[network.tail[edges]], points[network.head[edges]]
    line = np.column_stack([tails, heads, np.full(len(tails), complex(np.nan, np.nan))]).ravel()
    return line.real, line.imag


def _write_names(figure: "Figure", axes: "Axes", network: Network, points: np.ndarray, scene: Scene) -> None:
    """Name the marked nodes first, and leave out any name that would cover another."""
    marked = [node for mark in scene.marks[::-1] for node in mark.nodes[:_MOST_NAMES].tolist()]
    others = range(network.node_count if network.node_count <= _NAME_ALL_UP_TO else 0)
    figure.draw_without_rendering()
    taken: list[Bbox] = []
    for node in dict.fromkeys([*marked, *others]):
        bold = node in marked
        text = axes.annotate(
            short_name(network, node),
            (points[node].real, points[node].imag),
            xytext=(7, 4) if bold else (4, 3),
            textcoords="offset points",
            fontsize=9 if bold else 7,
            fontweight="bold" if bold else "normal",
            color=INK if bold else MUTED,
            bbox={"facecolor": "white", "alpha": 0.7 if bold else 0, "linewidth": 0, "pad": 0.8},
            in_layout=False,
        )
        box = text.get_window_extent()
        if box.count_overlaps(taken):
            text.remove()
        else:
            taken.append(box)
