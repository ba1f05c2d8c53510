"""The answer to a question, and result format 1."""

import html
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, get_args

import numpy as np

from weaklink.errors import InputError
from weaklink.model.items import spell_ids
from weaklink.model.record import CONSEQUENCES, Record, Status
from weaklink.model.summary import summary
from weaklink.text import number

FORMAT = 1

_FIGURES = ("seconds", "cost", "before", "after", "objective", "bound", "gap")
_DEFENCE_FIGURES = {
    "protection": ("limit", "cost", "unprotected", "bound"),
    "reinforcement": ("limit", "cost", "unreinforced", "intact", "bound"),
}
_ITEM_LISTS = ("plan", "cut", "protected", "added", "trips")
_OPTIONAL = ("cut", "protected", "added", *_DEFENCE_FIGURES, "unit", *CONSEQUENCES)


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Record):
    """A plan, its effect, and how sure that is. `print` it for a summary."""

    def to_dict(self) -> dict[str, Any]:
        """The result in format 1, as JSON values."""
        data: dict[str, Any] = {"format": FORMAT} | {f.name: getattr(self, f.name) for f in fields(self)}
        for key in _ITEM_LISTS:
            data[key] = None if data[key] is None else [spell_ids(item) for item in data[key]]
        data["cut_off"] = None if self.cut_off is None else list(map(str, self.cut_off))
        return to_json_values({k: v for k, v in data.items() if v is not None or k not in _OPTIONAL})

    def to_json(self) -> str:
        """The result in format 1."""
        return json.dumps(self.to_dict(), indent=1, allow_nan=False)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Result":
        """The inverse of `to_dict`."""
        check_format(data)
        values = {f.name: data[f.name] for f in fields(cls) if f.name in data}
        try:
            values |= {key: None if values[key] is None else float(values[key]) for key in _FIGURES}
            for name, keys in _DEFENCE_FIGURES.items():
                if (saved := values.get(name)) is not None:
                    flags = {"proven": bool(saved["proven"])}
                    values[name] = {**saved, **{key: float(saved[key]) for key in keys}, **flags}
            if (trips := values.get("trips")) is not None:
                values["trips"] = [trip | {k: float(trip[k]) for k in ("before", "after")} for trip in trips]
            result = cls(**values)
            shapes = [(result.parameters, dict), (result.network, dict), (result.plan, list)]
            if not all(isinstance(*shape) for shape in shapes) or result.status not in get_args(Status):
                raise ValueError("a field has the wrong type")
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"The result is damaged ({error}); save it again with --out.") from None
        return result

    def __str__(self) -> str:
        return "\n".join(f"{title:<10} {text}" for title, text in summary(self))

    def __repr__(self) -> str:
        return (
            f"<Result {self.problem}: {self.status}, cost {number(self.cost)}, "
            f"{self.measure} {number(self.before)} → {number(self.after)}>"
        )

    def _repr_html_(self) -> str:
        row = '<tr><th style="text-align:left">{}</th><td style="text-align:left">{}</td></tr>'
        return (
            f"<table>{''.join(row.format(title, html.escape(text)) for title, text in summary(self))}</table>"
        )


def check_format(data: object) -> None:
    """Refuse JSON that isn't in format 1."""
    if not isinstance(data, Mapping) or "format" not in data:
        raise InputError("This is not a weaklink result; save one with --out FILE.json.")
    if data["format"] != FORMAT:
        raise InputError(f"The result has format {data['format']!r}; upgrade weaklink to open it.")


def to_json_values(value: Any) -> Any:
    """Plain JSON values, with whole numbers as integers and infinity as "inf"."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): to_json_values(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_json_values(item) for item in value]
    if isinstance(value, float):
        if math.isinf(value):
            return str(value)
        return int(value) if value.is_integer() and abs(value) < 2**53 else value
    return value


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    """The distance between the two as a share of the larger, so from 0 to 1."""
    if objective is None or bound is None:
        return None
    if objective == bound:
        return 0.0
    near, far = sorted((abs(objective), abs(bound)))
    return 1.0 if (objective < 0) != (bound < 0) else 1 - near / far
