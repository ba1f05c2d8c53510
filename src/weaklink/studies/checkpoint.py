"""Saves a curve as it grows, and takes it up again after a kill.

An unfinished curve is a whole curve file with one more key, `resume`, which lists the finished solves.
A CSV file has no room for that, so the curve is then kept beside it, as JSON, until it is finished.
"""

import json
import math
import os
import time
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from weaklink.errors import InputError
from weaklink.io import check_writable, write
from weaklink.io.files.atomic import write_whole
from weaklink.model.curve import Curve
from weaklink.model.items import edge_items, from_items, labels_of, to_items
from weaklink.model.network import Network
from weaklink.model.result import Result, to_json_values
from weaklink.posing.problem import Problem
from weaklink.studies.limits import Limits
from weaklink.studies.waves import Step
from weaklink.text import count
from weaklink.verification import verify

_SOLVING_PER_SAVING = 5
"""Solves that took less than this many times as long as the last save wait for the next one."""


class Checkpoint:
    """The file of one curve. With no file, it holds the curve's solves and saves nothing."""

    def __init__(
        self, out: str | os.PathLike[str] | None, problem: Problem, budgets: list[float], limits: Limits
    ) -> None:
        self._problem, self._budgets = problem, budgets
        self._settings = to_json_values(asdict(limits))
        self._notes: list[str] = []
        self._unsaved_seconds = self._saving_seconds = 0.0
        self.kept: dict[float, Result] = {}
        """The points taken over from a finished curve."""
        self.solved: dict[Step, Result] = {}
        """The finished solves, which the sweep adds to."""
        self._out = None if out is None else Path(out)
        if self._out is not None:
            check_writable(self._out, problem.network, curve=True)
            is_json = self._out.suffix.lower() == ".json"
            self._state = self._out if is_json else self._out.with_name(f"{self._out.name}.resume.json")
            self._load()

    def curve(self, points: list[Result], *notes: str) -> Curve:
        return Curve(points=points, settings=self._settings, notes=[*self._notes, *notes])

    def save_progress(self, points: Callable[[], list[Result]], *, gained: float = math.inf) -> None:
        """Save the unfinished curve, unless the seconds of solving `gained` are too few to be worth it."""
        self._unsaved_seconds += gained
        if self._out is None or self._unsaved_seconds < _SOLVING_PER_SAVING * self._saving_seconds:
            return
        started = time.process_time()
        curve = self.curve(points(), "This curve is unfinished; the same command resumes it.")
        resume = {
            "kept": [point.to_dict() for point in self.kept.values()],
            "solves": [{"returning": s.returning, "result": r.to_dict()} for s, r in self.solved.items()],
        }
        write_whole(self._state, json.dumps(curve.to_dict() | {"resume": resume}, indent=1))
        if self._state != self._out:
            write(curve, self._out, network=self._problem.network)
        self._unsaved_seconds, self._saving_seconds = 0.0, time.process_time() - started

    def save_finished(self, points: list[Result]) -> Curve:
        curve = self.curve(points)
        if self._out is not None:
            write(curve, self._out, network=self._problem.network)
            if self._state != self._out:
                self._state.unlink(missing_ok=True)
        return curve

    def _load(self) -> None:
        if not self._state.is_file():
            return
        try:
            self.kept, self.solved = self._read(json.loads(self._state.read_bytes()))
        except (OSError, AttributeError, KeyError, TypeError, ValueError, RecursionError):
            self._notes.append(f"{self._state.name} didn't hold this curve, so it was started afresh.")
        if found := {*self.kept, *(step.budget for step in self.solved)}:
            self._notes.append(f"Resumed from {self._state.name}, which had {count(len(found), 'point')}.")

    def _read(self, data: dict[str, Any]) -> tuple[dict[float, Result], dict[Step, Result]]:
        if Curve.from_dict(data).settings != self._settings:
            raise InputError("The limits differ.")
        resume = data.get("resume", {"kept": data["points"], "solves": []})
        kept = dict(map(self._restored, resume["kept"]))
        solved = {}
        for solve in resume["solves"]:
            budget, result = self._restored(solve["result"])
            solved[Step(budget, result.seed, bool(solve["returning"]))] = result
        return (
            {budget: point for budget, point in kept.items() if budget in self._budgets},
            {step: result for step, result in solved.items() if step.budget in self._budgets},
        )

    def _restored(self, data: dict[str, Any]) -> tuple[float, Result]:
        """A saved result and its budget, checked against this problem, in the caller's own node ids."""
        saved, network = Result.from_dict(data), self._problem.network
        ignored = {"budget": None, "reading": None}
        same = saved.parameters | ignored == to_json_values(self._problem.parameters()) | ignored
        if not same or verify(saved, self._problem):
            raise InputError("The question or the network differs.")
        numbered = from_items(network, saved.plan, saved.cut)
        plan = to_items(network, numbered)
        cut = None if numbered.cut is None else edge_items(network, numbered.cut)
        restored = replace(saved, plan=plan, cut=cut, **_sufferers(saved, network))
        named = [
            *plan,
            *(cut or []),
            *(restored.trips or []),
            *({"node": v} for v in restored.unserved or ()),
        ]
        restored = replace(restored, labels=labels_of(network, named))
        return float(saved.parameters["budget"]), restored


def _sufferers(saved: Result, network: Network) -> dict[str, Any]:
    """The consequences of a saved result, in the caller's own node ids."""

    def own(node: Any) -> Any:
        return network.ids[network.index(node)]

    unserved, trips = saved.unserved, saved.trips
    return {
        "unserved": unserved and {own(node): float(short) for node, short in unserved.items()},
        "trips": trips and [trip | {end: own(trip[end]) for end in ("source", "target")} for trip in trips],
    }
