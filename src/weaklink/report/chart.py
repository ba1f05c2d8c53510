"""The chart of a curve: harm against budget, with what is proven about it."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from weaklink.model.curve import Curve
from weaklink.report.scene import MUTED, RED, SHADES
from weaklink.studies.assessment.wording import capitalised, is_share, measure
from weaklink.text import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_TICKS = 14
_BOUND_ROOM = 0.6
"""How far the axis goes to show a loose bound, as a share of the range of the plans themselves."""


def draw_curve(
    figure: "Figure",
    curve: Curve,
    *,
    title: str = "",
    budget_name: str = "budget",
    baselines: Mapping[str, Sequence[float]] | None = None,
) -> None:
    """Draw the worst case at each budget. `baselines` are other ways to fail, at the same budgets."""
    figure.set_size_inches((9, 4.6) if title else (10.5, 3.9))
    axes = figure.subplots()
    first = curve.points[0]
    after = np.array([point.after for point in curve])
    bounds = _bounds(curve)
    finite = np.isfinite(curve.budgets)
    budgets = np.where(finite, curve.budgets, 1.25 * np.max(curve.budgets, where=finite, initial=1))
    low, high = _range(np.concatenate([[first.before], after, *(baselines or {}).values()]), bounds)
    ceiling = high - 0.02 * (high - low)

    def from_intact(values: Sequence[float] | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.append(0, budgets), np.minimum(np.append(first.before, values), ceiling)

    name = "Worst case" if first.method == "auto" else f"Method {first.method}"
    axes.plot(*from_intact(after), color=RED, linewidth=2.2, zorder=4, label=name)
    _draw_points(axes, curve, budgets, np.minimum(after, ceiling))
    if (bounds != after).any():
        x, y = from_intact(after)
        reach = np.append(y[0], np.minimum(bounds, high))
        axes.fill_between(x, y, reach, color=RED, alpha=0.1, linewidth=0, label="Not ruled out")
    for shade, (label, values) in enumerate((baselines or {}).items(), start=1):
        dashes, colour = ("--", MUTED) if label.startswith("Random") else ("-", SHADES[shade])
        axes.plot(*from_intact(values), dashes, color=colour, linewidth=1.3, label=label)

    axes.set(xlabel=budget_name.capitalize(), ylim=(low, high))
    axes.set_title(title, fontweight="bold", pad=12)
    axes.grid(axis="y")
    axes.set_axisbelow(True)
    _mark_axes(axes, curve, budgets, as_share=is_share(first))
    if np.isinf(after).any():
        _mark_infinity(axes, ceiling, above=high - 0.12 * (high - low))
    figure.legend(loc="outside right center")


def _bounds(curve: Curve) -> np.ndarray:
    """Where the band ends. A point with no bound rules nothing out, but a curve with none has no band."""
    if all(point.bound is None for point in curve):
        return np.array([point.after for point in curve])
    utmost = 0.0 if is_share(curve.points[0]) else math.inf
    return np.array([utmost if point.bound is None else point.bound for point in curve])


def _range(values: np.ndarray, bounds: np.ndarray) -> tuple[float, float]:
    """The span of the vertical axis, with headroom where there is an infinite value to show."""
    finite = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
    spread = np.ptp(finite) or abs(finite[0]) * 0.1 or 1
    room = _BOUND_ROOM * spread
    shown = np.append(finite, np.clip(bounds, finite.min() - room, finite.max() + room))
    margin = 0.05 * max(spread, np.ptp(shown))
    return shown.min() - margin, shown.max() + margin * (4 if np.isinf(values).any() else 1)


def _draw_points(axes: "Axes", curve: Curve, budgets: np.ndarray, heights: np.ndarray) -> None:
    proven = np.array([point.status == "optimal" for point in curve])
    infinite = np.isinf([point.after for point in curve])
    kinds = [
        (proven & ~infinite, "o", RED, "Proven the worst"),
        (~proven & ~infinite, "o", "white", "Found, not proven"),
        (infinite, "^", RED, "Infinite"),
    ]
    for chosen, marker, face, label in kinds:
        if chosen.any():
            x, y = budgets[chosen], heights[chosen]
            axes.plot(x, y, marker, color=RED, markerfacecolor=face, zorder=5, clip_on=False, label=label)


def _mark_axes(axes: "Axes", curve: Curve, budgets: np.ndarray, *, as_share: bool) -> None:
    from matplotlib.ticker import MaxNLocator

    first = curve.points[0]
    apart = np.diff(np.unique([0, *budgets])).min(initial=math.inf) >= budgets.max() / 40
    if (len(curve) <= _MOST_TICKS and apart) or math.inf in curve.budgets:
        axes.set_xticks([0, *budgets], ["0", *map(number, curve.budgets)])
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=bool((budgets % 1 == 0).all())))
        axes.xaxis.set_major_formatter(lambda value, _: number(value))
    low, high = axes.get_ylim()
    unit = first.before / 100 if as_share else 1
    ticks = np.array(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low / unit, high / unit))
    ticks = ticks[(ticks >= max(0, low / unit)) & (ticks <= (100 + 1e-9 if as_share else high))]
    names = [f"{number(round(100 - tick, 9))}%" if as_share else number(tick) for tick in ticks]
    axes.set_yticks(ticks * unit, names)
    axes.set_ylabel(capitalised(measure(first)) + (" lost" if as_share else ""), wrap=True)
    # Harm points up, whichever way it moves the measure.
    axes.yaxis.set_inverted(as_share)


def _mark_infinity(axes: "Axes", height: float, *, above: float) -> None:
    """End the scale at `above`, so that the infinite points can't be read off it as numbers."""
    ticks = [tick for tick in axes.get_yticks() if tick <= above]
    axes.set_yticks([*ticks, height], [*map(number, ticks), "infinite"])
