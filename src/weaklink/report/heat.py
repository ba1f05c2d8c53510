"""The criticality table as a scene: each element in the colour of its harm."""

import numpy as np

from weaklink.model.items import from_items
from weaklink.model.network import Network
from weaklink.model.ranking import Ranking
from weaklink.report.scene import HEAT, PALE, Scene, end_marks, mark, once, shown
from weaklink.studies.assessment import wording

_STEPS = (0.1, 0.3, 0.6)
"""Where one shade of harm gives way to the next, as shares of the worst."""


def heat_scene(network: Network, ranking: Ranking, *, named: int = 8) -> Scene:
    """Each element in the shade of the most harm that its loss does in any row."""
    rows = [row for row in ranking if row.after is not None and row.after != ranking.before]
    sign = 1 if not rows or (rows[0].after or 0) > ranking.before else -1
    rows = [row for row in rows if sign * ((row.after or 0) - ranking.before) > 1e-7 * abs(ranking.before)]
    harms = np.array([abs((row.after or 0) - ranking.before) for row in rows])
    worst = harms.max(where=np.isfinite(harms), initial=0) or 1
    shades, edge_shades = (np.full(size, PALE) for size in (network.node_count, network.edge_count))
    steps = np.searchsorted(_STEPS, harms / worst, side="right")
    for row, step in zip(rows[::-1], steps[::-1].tolist(), strict=True):
        plan = from_items(network, row.plan)
        shades[plan.nodes] = edge_shades[plan.edges] = HEAT + step
    tops = [wording.damage(ranking, ranking.before + sign * share * worst) for share in (*_STEPS, 1)]
    legend = [
        (HEAT + step, f"{f'{tops[step - 1]} to' if step else 'Under'} {tops[step]} ({size:,})")
        for step, size in reversed(list(enumerate(np.bincount(steps, minlength=len(_STEPS) + 1).tolist())))
        if size
    ]
    is_whole = ranking.proven and ranking.top is None
    legend.append((PALE, "No harm alone, or can't fail" if is_whole else "Not listed, or not evaluated"))
    by_name = {
        row.plan[0].get("label", place): row.plan[0] for place, row in enumerate(rows[: 10 * named][::-1])
    }
    worst_first = sorted(by_name.values(), key=[row.plan[0] for row in rows[: 10 * named]].index)
    first = once(from_items(network, [item for item in worst_first[:named] if "group" not in item]))
    marks = [*end_marks(network, ranking), mark("Among the worst", first)]
    return Scene(shades, legend, shown(marks), edge_shades)
