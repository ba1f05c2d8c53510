"""Saving a result or a curve, and loading one again."""

from pathlib import Path
from typing import Any

from weaklink.errors import InputError
from weaklink.io.exports.geojson import to_geojson
from weaklink.io.exports.graphml import to_graphml
from weaklink.io.exports.spreadsheet import to_csv
from weaklink.io.files.atomic import require_writable, write_whole
from weaklink.io.files.source import FilePath, open_source
from weaklink.io.reading import as_network
from weaklink.model.curve import Curve
from weaklink.model.fingerprint import network_of
from weaklink.model.result import Result

_PLAIN = (".json", ".csv")
_ON_NETWORK = {".graphml": to_graphml, ".geojson": to_geojson}


def check_writable(path: FilePath, network: Any = None, *, curve: bool = False) -> None:
    """Refuse a path that `write` would refuse, so that no solve is spent on it."""
    extension = Path(path).suffix.lower()
    allowed = _PLAIN if curve else (*_PLAIN, *_ON_NETWORK)
    if extension not in allowed:
        what = "curve" if curve else "result"
        raise InputError(
            f"{path}: a {what} can't be saved in this form; end the name in {' or '.join(allowed)}."
        )
    if extension in _ON_NETWORK and network is None:
        raise InputError(f"{path}: this form shows the plan on its network; pass network= too.")
    if extension == ".geojson" and as_network(network).positions is None:
        raise InputError(
            f"{path}: GeoJSON needs coordinates, and the network has none; give lon and lat in a table of "
            "nodes (--nodes), or save as .graphml."
        )
    require_writable(path)


def write(result: Result | Curve, path: FilePath, *, network: Any = None) -> None:
    """Save a result, whole or not at all, in the form that the path's extension names.

    `.json` holds everything, and `.csv` the plan. `.graphml` is the network with the plan marked, and
    `.geojson` the plan on a map; these two need the `network`. A curve is saved as `.json` or `.csv`.
    """
    network = None if network is None else as_network(network)
    check_writable(path, network, curve=isinstance(result, Curve))
    extension = Path(path).suffix.lower()
    if isinstance(result, Result) and extension in _ON_NETWORK:
        try:
            network = network_of(result.network, network)
        except InputError:
            raise InputError(f"{path}: the result was made for another network; pass that one.") from None
        write_whole(path, _ON_NETWORK[extension](result, network))
    else:
        write_whole(path, to_csv(result) if extension == ".csv" else result.to_json() + "\n")


def load(path: FilePath) -> Result | Curve:
    """Load a result, or a curve, that was saved as JSON."""
    source = open_source(path)
    if not source.text.lstrip().startswith("{"):
        raise InputError(f"{source.name} is not a weaklink result; save one with --out FILE.json.")
    data = source.json()
    try:
        return Curve.from_dict(data) if "points" in data else Result.from_dict(data)
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None
