"""One question of an assessment, with its answers."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from weaklink.model.curve import Curve
from weaklink.model.ranking import Contingency, Ranking
from weaklink.model.result import Result, to_json_values
from weaklink.studies.assessment.agenda import Question
from weaklink.studies.assessment.baselines import Baseline
from weaklink.studies.monotone import monotone
from weaklink.studies.revising import best, with_bounds, with_plan

_SLIVER = 0.05


@dataclass(kw_only=True)
class Section:
    question: Question
    curve: Curve
    baselines: list[Baseline] = field(default_factory=list)
    protection: Result | None = None
    criticality: Ranking | None = None
    """Each failure alone."""
    ranking: Ranking | None = None
    """The worst failures within the focus budget."""
    reinforcement: Result | None = None

    @property
    def title(self) -> str:
        return self.question.title

    @property
    def focus_index(self) -> int:
        return min(self.question.focus_index, len(self.curve) - 1)

    @property
    def focus(self) -> Result:
        return self.curve.points[self.focus_index]

    @property
    def protection_helps(self) -> bool:
        result = self.protection
        return result is not None and bool(result.protected) and result.after != self.focus.after

    @property
    def reinforcement_helps(self) -> bool:
        """Whether it gains enough to be worth naming. A sliver may be only a failure that was missed."""
        result, harm, worst = self.reinforcement, self.question.problem.harm, self.focus
        if result is None or not result.added:
            return False
        return harm(worst.after) - harm(result.after) > _SLIVER * abs(worst.after - worst.before)

    @property
    def whole(self) -> float:
        """All that there is to lose: the demand that is served, or the trips."""
        return abs(self.question.problem.worst - self.focus.before)

    @property
    def critical(self) -> list[Contingency]:
        """The single failures that are known to do harm, the worst first."""
        problem, before = self.question.problem, self.focus.before
        least = problem.harm(before) + 10 * problem.precision * abs(before)
        return [
            row for row in self.criticality or () if row.after is not None and problem.harm(row.after) > least
        ]

    @property
    def stretches(self) -> list[tuple[Contingency, int]]:
        """The `critical` rows, with those of one label and one rank as one, and how many each stands for."""
        found: dict[tuple[Any, ...], list[Contingency]] = {}
        for place, row in enumerate(self.critical):
            found.setdefault((row.rank, row.plan[0].get("label", place)), []).append(row)
        return [(rows[0], len(rows)) for rows in found.values()]

    @property
    def unproven(self) -> list[float]:
        """The budgets that deserve another look. Not one that a defence was attacked just as hard at."""
        defences = filter(None, [self.protection, self.reinforcement])
        settled = self.focus if any(defended.gap != 0 for defended in defences) else None
        points = self._points().items()
        return [budget for budget, point in points if point.status != "optimal" and point is not settled]

    def merge(self, again: Curve) -> None:
        """Keep the better plan and the better bound at each budget that was solved again."""
        points = self._points()
        for budget, point in zip(again.budgets, again, strict=True):
            points[budget] = best(self.question.problem, [points[budget], point])
        self._settle(points)

    def adopt(self, results: Iterable[Result]) -> None:
        """Take over any of these plans that beats the curve's, so that no other figure contradicts it."""
        problem, points = self.question.problem, self._points()
        for result in results:
            for budget, point in points.items():
                worse = problem.harm(result.after) > problem.harm(point.after)
                if worse and result.cost <= budget:
                    points[budget] = with_bounds(problem, with_plan(point, result), [])
        self._settle(points)

    def _points(self) -> dict[float, Result]:
        return dict(zip(self.curve.budgets, self.curve, strict=True))

    def _settle(self, points: dict[float, Result]) -> None:
        self.curve = replace(self.curve, points=list(monotone(self.question.problem, points).values()))

    def to_dict(self) -> dict[str, Any]:
        answers: dict[str, Result | Ranking | None] = {
            name: getattr(self, name) for name in ("protection", "criticality", "ranking", "reinforcement")
        }
        return {
            "title": self.title,
            "curve": self.curve.to_dict(),
            "baselines": to_json_values([baseline._asdict() for baseline in self.baselines]),
            **{name: None if answer is None else answer.to_dict() for name, answer in answers.items()},
        }
