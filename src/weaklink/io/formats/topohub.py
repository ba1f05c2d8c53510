"""The real networks of the `topohub` package, as `topohub:sndlib/germany50`."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import topohub

from weaklink.errors import InputError
from weaklink.io.building.draft import Builder, Draft
from weaklink.model.network import Demands
from weaklink.text import suggestion

PREFIX = "topohub:"


def fetch(name: str) -> Draft:
    """Nodes go by their names where each has its own, and answer to their numbers too."""
    key = name.removeprefix(PREFIX)
    data = _load(key)
    numbers = [str(node["id"]) for node in data["nodes"]]
    names = [str(node.get("name") or "") for node in data["nodes"]]
    by_name = all(names) and len(set(names)) == len(names)
    axes = ("x", "y") if _is_flat(key, data) else ("lon", "lat")
    builder = Builder(name)
    for number, label, node in zip(numbers, names, data["nodes"], strict=True):
        place = dict(zip(axes, node.get("pos", ()), strict=False))
        builder.node(number, place if by_name else {"label": label, **place})
    for edge in data["edges"]:
        builder.edge(str(edge["source"]), str(edge["target"]), {"length": edge.get("dist")})
    draft = builder.draft(directed=False).physical()
    draft.format = "topohub"
    if by_name:
        draft.ids, draft.aliases = names, {number: index for index, number in enumerate(numbers)}
    demands = [
        (builder.index[source], builder.index[target], float(flow))
        for source, flows in data["graph"].get("demands", {}).items()
        for target, flow in flows.items()
        if flow > 0 and source != target
    ]
    if demands:
        draft.demands = Demands(*map(np.array, zip(*demands, strict=True)))
    return draft


def _load(key: str) -> dict[str, Any]:
    folder = Path(topohub.__file__).parent / "data"
    path = folder / f"{key}.json"
    if ".." not in key and not key.startswith("/") and path.is_file():
        return json.loads(path.read_bytes())
    known = [file.relative_to(folder).with_suffix("").as_posix() for file in folder.rglob("*.json")]
    cure = suggestion(key, known) or "try topohub:sndlib/germany50 or topohub:topozoo/Abilene."
    raise InputError(f"topohub has no network {key!r}; {cure}")


def _is_flat(key: str, data: dict[str, Any]) -> bool:
    """Whether positions lie on a drawing and not on the globe, as in the synthetic and disguised ones."""
    places = [node["pos"] for node in data["nodes"] if "pos" in node]
    return key.startswith("gabriel/") or any(abs(x) > 180 or abs(y) > 90 for x, y in places)
