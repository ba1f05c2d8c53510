"""What the user says of a set of points. `placing` takes them to the network."""

import os
import re
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from numbers import Real
from typing import Any

from weaklink.errors import InputError, require_amount, require_choice

ROLES = ("demand", "supply", "weight")

_SETTINGS = ("amount", "layer", "crs")


@dataclass(frozen=True)
class Points:
    """People, customers, hospitals or plants, each of which adds to a role of its nearest node.

    >>> Points.of("supply=sites.shp,category=hospital") == Points(
    ...     "supply", "sites.shp", where={"category": ["hospital"]}
    ... )
    True
    """

    role: str
    """"demand", "supply" or "weight"."""
    file: Any
    """A layer, an OpenStreetMap extract or a table with coordinates, as a path or a frame."""
    _: KW_ONLY
    amount: str | float | None = None
    """What each point adds: a column, or a number. By default the column named for the role, else 1."""
    where: Mapping[str, Any] = field(default_factory=dict)
    """Only the points whose cell in each of these columns is this value, or one of these values."""
    layer: str | None = None
    crs: Any = None
    """The points' coordinate system. By default their file's, else the network's."""

    def __post_init__(self) -> None:
        require_choice("the role of --points", self.role, ROLES)
        if not isinstance(self.amount, str | None):
            require_amount("The amount of --points", self.amount)
        if not isinstance(self.where, Mapping):
            raise InputError('where must map columns to values, as in where={"category": "hospital"}.')

    @classmethod
    def of(cls, given: Any) -> "Points":
        """From the words of `--points`, or from what a result records."""
        if isinstance(given, Points):
            return given
        if isinstance(given, Mapping) and {"role", "file"} <= given.keys() <= {f.name for f in fields(cls)}:
            return cls(**given)
        # A comma starts a setting only if a name and = follow it, so a file's name may hold one.
        pieces = re.split(r",(?=[^,=/\\]+=)", given) if isinstance(given, str) else [""]
        (role, file), *settings = ([part.strip() for part in piece.partition("=")[::2]] for piece in pieces)
        if not (role and file):
            raise InputError(
                f"--points {str(given)[:80]} must have the form ROLE=FILE, as in demand=people.shp or "
                "supply=sites.shp,category=hospital."
            )
        where: dict[str, list[str]] = {}
        for name, value in settings:
            if name not in _SETTINGS:
                where.setdefault(name, []).append(value)
        return replace(cls(role, file, where=where), **{k: v for k, v in settings if k in _SETTINGS})  # type: ignore[arg-type]

    @property
    def path(self) -> str | None:
        return os.fspath(self.file) if isinstance(self.file, str | os.PathLike) else None

    @property
    def choices(self) -> dict[str, list[str]]:
        """`where`, with a list of texts for each column."""
        listed = {name: v if isinstance(v, list | tuple | set) else [v] for name, v in self.where.items()}
        return {str(name): sorted(map(str, values)) for name, values in listed.items()}

    def to_json_values(self) -> dict[str, Any]:
        amount = repr(float(self.amount)) if isinstance(self.amount, Real) else self.amount
        crs = None if self.crs is None else str(self.crs)
        values = {"amount": amount, "where": self.choices or None, "layer": self.layer, "crs": crs}
        return {"role": self.role, "file": self.path} | {k: v for k, v in values.items() if v is not None}
