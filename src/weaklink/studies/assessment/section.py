"""One question of an assessment, with its answers."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from weaklink.model.curve import Curve
from weaklink.model.result import Result, to_json_values
from weaklink.studies.assessment.agenda import Question
from weaklink.studies.assessment.baselines import Baseline
from weaklink.studies.monotone import monotone
from weaklink.studies.revising import best, with_bounds, with_plan


@dataclass(kw_only=True)
class Section:
    question: Question
    curve: Curve
    baselines: list[Baseline] = field(default_factory=list)
    protection: Result | None = None

    @property
    def title(self) -> str:
        return self.question.title

    @property
    def focus_index(self) -> int:
        """The place of the budget that the findings lead with, and that protection is chosen against."""
        return min(2, len(self.curve) - 1)

    @property
    def focus(self) -> Result:
        return self.curve.points[self.focus_index]

    @property
    def protection_helps(self) -> bool:
        result = self.protection
        return result is not None and bool(result.protected) and result.after != self.focus.after

    @property
    def unproven(self) -> list[float]:
        return [budget for budget, point in self._points().items() if point.status != "optimal"]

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
        return {
            "title": self.title,
            "curve": self.curve.to_dict(),
            "baselines": to_json_values([baseline._asdict() for baseline in self.baselines]),
            "protection": None if self.protection is None else self.protection.to_dict(),
        }
