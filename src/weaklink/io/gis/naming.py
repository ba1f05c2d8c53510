"""What the features of a layer are called: their `id`, `label` and `kind`."""

import re
from collections.abc import Mapping

import numpy as np

from weaklink.io.building import roles
from weaklink.io.building.columns import to_table
from weaklink.io.building.draft import Draft
from weaklink.io.gis.layer import Layer
from weaklink.io.tables import cells

_KINDS = {
    "road": ("highway", "maxspeed", "oneway", "fclass", "lanes", "street"),
    "pipe": ("diameter", "roughness", "pipe_id"),
}
_NO_NAME = ("nan", "None", "NULL", "<Null>")


def name_edges(draft: Draft, layer: Layer, feature: np.ndarray, chosen: Mapping[str, str]) -> None:
    """The id is a column of ids, else a name that each feature has for itself, else the format's own id."""
    sheet, columns = layer.sheet, draft.edges.columns
    sample = draft.edges.select(np.unique(feature, return_index=True)[1][:1000])
    usual = {"length": name} if (name := roles.find(columns, "length")) else {}
    found = {
        role: origin.name for role, origin in to_table("edge", sample, chosen, [], usual).origins.items()
    }
    if "label" in found:
        names = cells.texts(columns[found["label"]])
        columns[found["label"]] = list(map(_unlisted, np.where(np.isin(names, _NO_NAME), "", names).tolist()))
    if "id" not in found:
        if "label" in found and _are_codes(cells.texts(sheet.columns[found["label"]]).tolist()):
            draft.edge_roles["id"] = found["label"]
        else:
            ids = np.arange(sheet.size, dtype=float) if layer.ids is None else layer.ids
            name = "fid" if layer.format != "geojson" and "fid" not in columns else "id"
            columns[name], draft.edge_roles["id"] = cells.take(ids, feature), name
    if "kind" not in found:
        kind = next((kind for kind, signs in _KINDS.items() if roles.find(columns, *signs)), "line")
        columns["kind"] = [kind] * len(feature)


def _are_codes(names: list[str]) -> bool:
    return all(names) and len(set(names)) == len(names)


def _unlisted(name: str) -> str:
    """OSMnx saves the names of a merged road as a Python list.

    >>> _unlisted("['Quay', 'Mill Road']")
    'Mill Road / Quay'
    """
    if not (name.startswith(("['", '["')) and name.endswith("]")):
        return name
    return " / ".join(sorted(part[1:-1] for part in re.findall(r"'[^']*'|\"[^\"]*\"", name))) or name
