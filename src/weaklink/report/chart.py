"""Charts: harm against budget, with what is proven about it, and the harms of a ranking."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from weaklink.model.curve import Curve
from weaklink.model.ranking import Ranking
from weaklink.model.tabulation import in_brief
from weaklink.report.scene import MUTED, RED, SHADES
from weaklink.studies.assessment.wording import Measured, damage, damage_title, is_amount, is_growth, is_share
from weaklink.text import number, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_TICKS = 14
_MOST_BARS = 40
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
    _mark_axes(axes, curve, budgets)
    if np.isinf(after).any():
        _mark_infinity(axes, ceiling, above=high - 0.12 * (high - low))
    figure.legend(loc="outside right center")


def _bounds(curve: Curve) -> np.ndarray:
    """Where the band ends. A point with no bound rules nothing out, but a curve with none has no band."""
    if all(point.bound is None for point in curve):
        return np.array([point.after for point in curve])
    utmost = 0.0 if _falls(curve.points[0]) else math.inf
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


def _mark_axes(axes: "Axes", curve: Curve, budgets: np.ndarray) -> None:
    from matplotlib.ticker import MaxNLocator

    first = curve.points[0]
    apart = np.diff(np.unique([0, *budgets])).min(initial=math.inf) >= budgets.max() / 40
    if (len(curve) <= _MOST_TICKS and apart) or math.inf in curve.budgets:
        axes.set_xticks([0, *budgets], ["0", *map(number, curve.budgets)])
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=bool((budgets % 1 == 0).all())))
        axes.xaxis.set_major_formatter(lambda value, _: number(value))
    low, high = axes.get_ylim()
    # The scale shows the harm where there is a plain word for it, and else the measure.
    is_relative = is_share(first) or is_growth(first)
    zero = first.before if is_relative or is_amount(first) else 0.0
    step = (first.before / 100 if is_relative else 1) * (-1 if _falls(first) else 1)
    least, most = sorted([(low - zero) / step, (high - zero) / step])
    ticks = np.array(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(least, most))
    most = min(most, abs(first.before / step) * (1 + 1e-9)) if _falls(first) else most
    ticks = ticks[(ticks >= (max(0, least) if first.before >= 0 else least)) & (ticks <= most)]
    axes.set_yticks(zero + ticks * step, [number(round(tick, 9) + 0.0) + "%" * is_relative for tick in ticks])
    axes.set_ylabel(_scale_name(first), wrap=True)
    # Harm points up, whichever way it moves the measure.
    axes.yaxis.set_inverted(_falls(first))


def _falls(answer: Measured) -> bool:
    return is_share(answer) or answer.problem == "supply"


def _scale_name(answer: Measured) -> str:
    return damage_title(answer) + (
        printable(f" ({answer.unit})") if answer.unit and not is_growth(answer) else ""
    )


def draw_ranking(figure: "Figure", ranking: Ranking, *, title: str) -> None:
    """Draw a bar for the harm of each of the first rows."""
    rows = [row for row in ranking if row.after is not None][:_MOST_BARS]
    figure.set_size_inches(10, 1.6 + 0.3 * len(rows))
    axes = figure.subplots()
    harm = np.array(
        [0 if row.after == ranking.before else abs((row.after or 0) - ranking.before) for row in rows]
    )
    lengths = np.minimum(harm, 1.2 * (harm.max(where=np.isfinite(harm), initial=0) or 1))
    bars = axes.barh(range(len(rows)), lengths, color=RED, height=0.7)
    axes.bar_label(bars, [damage(ranking, row.after or 0) for row in rows], padding=4)
    axes.set_yticks(
        range(len(rows)), [printable(row.scenario or in_brief(ranking, row.plan)) for row in rows]
    )
    axes.set(xticks=[], xmargin=0.15, ymargin=0.01, xlabel=damage_title(ranking))
    axes.invert_yaxis()
    axes.spines["bottom"].set_visible(False)
    figure.suptitle(title, x=0.015, ha="left", fontweight="bold", fontsize=13)


def _mark_infinity(axes: "Axes", height: float, *, above: float) -> None:
    """End the scale at `above`, so that the infinite points can't be read off it as numbers."""
    ticks = [tick for tick in axes.get_yticks() if tick <= above]
    axes.set_yticks([*ticks, height], [*map(number, ticks), "infinite"])
