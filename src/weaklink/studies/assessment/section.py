"""One question of an assessment, with its answers."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from weaklink.curves import Curve
from weaklink.result import Result, to_json_values
from weaklink.studies.assessment.agenda import Question
from weaklink.studies.assessment.baselines import Baseline
from weaklink.studies.monotone import monotone
from weaklink.studies.revising import harm, with_bounds, with_plan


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

    def adopt(self, results: Iterable[Result]) -> None:
        """Take over any of these plans that beats the curve's, so that no other figure contradicts it."""
        problem, points = self.question.problem, dict(zip(self.curve.budgets, self.curve, strict=True))
        for result in results:
            for budget, point in points.items():
                worse = harm(problem, result.after) > harm(problem, point.after)
                if worse and result.cost <= budget:
                    points[budget] = with_bounds(problem, with_plan(point, result), [])
        self.curve = replace(self.curve, points=list(monotone(problem, points).values()))

    def to_dict(self) -> dict[str, Any]:
        return {
            "title": self.title,
            "curve": self.curve.to_dict(),
            "baselines": to_json_values([baseline._asdict() for baseline in self.baselines]),
            "protection": None if self.protection is None else self.protection.to_dict(),
        }
