"""The picture of an answer on its network."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from weaklink.model.items import edge_items
from weaklink.model.network import Network
from weaklink.report.layout import lay_out, lines, middles, rim
from weaklink.report.scene import (
    GONE,
    HARMED,
    HEAT,
    INK,
    MUTED,
    PALETTE,
    RED,
    STYLES,
    Mark,
    Scene,
    edge_shades,
    short_name,
    shortened,
)
from weaklink.studies.assessment.vocabulary import short_edge_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.transforms import Bbox

_MARKERS = {"cross": "X", "dot": "o", "square": "s", "diamond": "D", "ring": "o"}
_BROKEN = "#d5dbe1"
_NAME_ALL_UP_TO = 80
_MOST_NAMES = 60
_VECTOR_EDGES = 20_000
"""Above this many edges, an SVG or PDF holds the network as an image, to stay quick to open."""


def draw_scene(figure: "Figure", network: Network, scene: Scene, *, title: str, subtitle: str) -> None:
    """Draw the network in its shades, the marks on top, and as many names as fit."""
    layout, rims = lay_out(network), [rim(network, *disk) for disk in scene.disks]
    shown = np.concatenate([[0j], layout.points, *rims, [] if layout.bends is None else layout.bends])
    (left, right), (bottom, top) = ((np.nanmin(axis), np.nanmax(axis)) for axis in (shown.real, shown.imag))
    width, height = np.array([right - left, top - bottom]) / max(1, right - left, top - bottom)
    figure.set_size_inches(3.5 + 7.5 * max(width, 0.75), 1.5 + 7.5 * max(height, 0.35))
    axes = figure.subplots()
    axes.set(xlim=(left - 0.04, right + 0.1), ylim=(bottom - 0.04, top + 0.04), aspect="equal")
    axes.set_axis_off()
    for node, share in scene.halos:
        at, size = layout.points[node], 3 + 29 * share**0.5
        axes.plot(at.real, at.imag, "o", color=PALETTE[HARMED], alpha=0.35, ms=size, markeredgewidth=0)
    _draw_shades(axes, network, scene)
    for each in rims:
        axes.fill(each.real, each.imag, facecolor=f"{RED}1f", edgecolor=RED, linewidth=1, zorder=2.5)
    for mark in scene.marks:
        _draw_mark(axes, network, mark)
    heading = figure.suptitle(f"{title}\n", x=0.015, ha="left", fontweight="bold", fontsize=13)
    axes.annotate(subtitle, (0, 0), xycoords=heading, color=MUTED, annotation_clip=False, in_layout=False)
    figure.supxlabel(layout.caption, x=0.015, ha="left", color=MUTED, fontsize=8)
    if scene.legend or scene.marks:
        figure.legend(loc="outside right center")
    _write_names(figure, axes, network, scene)


def _draw_shades(axes: "Axes", network: Network, scene: Scene) -> None:
    size = float(np.clip(60 / np.sqrt(network.node_count + 1), 0.8, 7))
    look: dict[str, Any] = {"rasterized": network.edge_count > _VECTOR_EDGES, "markeredgewidth": 0}
    shades, points = edge_shades(network, scene), lay_out(network).points
    for shade in GONE, *range(GONE):
        colour, heat = (*PALETTE, _BROKEN)[shade], 0 if shade == GONE else max(0, shade - HEAT + 1)
        line, own = lines(network, shades == shade), points[scene.shades == shade]
        axes.plot(line.real, line.imag, color=colour, linewidth=max(0.5, size / 5) + 0.7 * heat, **look)
        if shade != GONE:
            stands_out = (0 < shade < HEAT - 1 or heat) and len(own) <= 100
            radius = max(size, 3) + heat if stands_out else size
            axes.plot(own.real, own.imag, "o", color=colour, markersize=radius, **look)
    for shade, words in scene.legend:
        axes.plot([], [], "o", color=PALETTE[shade], label=words)


def _draw_mark(axes: "Axes", network: Network, mark: Mark) -> None:
    colour, shape, _ = STYLES[mark.role]
    at, line = lay_out(network).points[mark.nodes], lines(network, mark.edges)
    if shape != "dot":
        at = np.append(at, middles(network, mark.edges))
    if len(line) and shape != "ring":
        style = ":" if shape == "cross" else "-"
        axes.plot(
            line.real, line.imag, style, color=colour, linewidth=2.2, label=None if len(at) else mark.role
        )
    if len(at):
        size = {"cross": 11, "dot": 6}.get(shape, 9) * (1 if len(at) <= _MOST_NAMES / 4 else 0.65)
        look: dict[str, Any] = {"mec": colour, "mfc": "none"} if shape == "ring" else {"mec": "white"}
        axes.plot(at.real, at.imag, _MARKERS[shape], color=colour, ms=size, zorder=3, label=mark.role, **look)


def _names(network: Network, scene: Scene) -> Iterator[tuple[str, complex, bool]]:
    """Each name with its place, and whether it is of a marked element. The most important come first."""
    points, named = lay_out(network).points, set()
    for mark in scene.marks[::-1]:
        if STYLES[mark.role].named and len(mark.nodes) + len(mark.edges) <= _MOST_NAMES:
            named.update(mark.nodes.tolist())
            yield from ((short_name(network, node), points[node], True) for node in mark.nodes.tolist())
            for item, middle in zip(
                edge_items(network, mark.edges), middles(network, mark.edges), strict=True
            ):
                if name := short_edge_name(network, item):
                    yield shortened(name), middle, True
    for node in range(network.node_count if network.node_count <= _NAME_ALL_UP_TO else 0):
        if node not in named:
            yield short_name(network, node), points[node], False


def _write_names(figure: "Figure", axes: "Axes", network: Network, scene: Scene) -> None:
    """A name tries each side of its place, and is left out if it would cover another on all."""
    figure.draw_without_rendering()
    taken: list[Bbox] = []
    for name, place, bold in _names(network, scene):
        for across, up in [(1, 1), (-1, 1), (1, -1), (-1, -1)] if bold else [(1, 1)]:
            text = axes.annotate(
                name,
                (place.real, place.imag),
                xytext=(22 * across, 16 * up) if bold else (4, 3),
                arrowprops={"arrowstyle": "-", "color": INK, "linewidth": 0.6, "shrinkA": 0, "shrinkB": 5}
                if bold
                else None,
                textcoords="offset points",
                ha="left" if across > 0 else "right",
                va="baseline" if up > 0 else "top",
                fontsize=9 if bold else 7,
                fontweight="bold" if bold else "normal",
                color=INK if bold else MUTED,
                bbox={"facecolor": "white", "alpha": 0.7 if bold else 0, "linewidth": 0, "pad": 0.8},
                in_layout=False,
            )
            box = text.get_window_extent()
            if not box.count_overlaps(taken):
                taken.append(box)
                break
            text.remove()
