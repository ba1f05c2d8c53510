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
    """The best protection against the failures of the `focus` budget."""

    @property
    def title(self) -> str:
        return self.question.title

    @property
    def focus(self) -> Result:
        """The worst case that the findings lead with."""
        return self.curve.points[min(self.question.focus, len(self.curve) - 1)]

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
