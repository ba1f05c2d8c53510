"""Saving a result, a curve or a ranking, and loading one again."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from weaklink.errors import InputError
from weaklink.io.exports import geopackage
from weaklink.io.exports.geojson import to_geojson
from weaklink.io.exports.graphml import to_graphml
from weaklink.io.exports.spreadsheet import to_csv
from weaklink.io.files.atomic import require_writable, write_whole
from weaklink.io.files.source import FilePath, open_source
from weaklink.io.gis import systems
from weaklink.io.gis.extra import library
from weaklink.io.reading import as_network
from weaklink.model.curve import Curve
from weaklink.model.fingerprint import network_of
from weaklink.model.growth import grown
from weaklink.model.network import Network
from weaklink.model.ranking import Ranking
from weaklink.model.result import Result

_PLAIN = (".json", ".csv")
_ON_NETWORK: dict[str, Callable[[Result | Ranking, Network], str | bytes]] = {
    ".graphml": to_graphml,
    ".geojson": to_geojson,
    ".gpkg": geopackage.to_geopackage,
}
_MAPS = {".geojson": "GeoJSON", ".gpkg": "a GeoPackage"}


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
    if extension in _MAPS and as_network(network).positions is None:
        raise InputError(
            f"{path}: {_MAPS[extension]} needs coordinates, and the network has none; give lon and lat in a "
            "table of nodes (--nodes), or save as .graphml."
        )
    for name in ("pyogrio", "shapely") if extension == ".gpkg" else ():
        library(name, geopackage.PURPOSE)
    require_writable(path)


def write(result: Result | Curve | Ranking, path: FilePath, *, network: Any = None) -> None:
    """Save an answer, whole or not at all, in the form that the path's extension names.

    `.json` holds everything, and `.csv` what fails and who suffers. `.geojson` is the same on a map, and
    `.graphml` and `.gpkg` are the whole network with it marked; these three need the `network`. A curve
    is saved as `.json` or `.csv`.
    """
    network = None if network is None else as_network(network)
    check_writable(path, network, curve=isinstance(result, Curve))
    extension = Path(path).suffix.lower()
    if isinstance(result, Curve) or extension in _PLAIN:
        write_whole(path, to_csv(result) if extension == ".csv" else result.to_json() + "\n")
        return
    try:
        network = network_of(result.network, network)
    except InputError:
        raise InputError(f"{path}: the result was made for another network; pass that one.") from None
    network = grown(network, getattr(result, "added", None))
    write_whole(path, _ON_NETWORK[extension](result, network))
    if extension in _MAPS and not systems.system_of(network):
        warnings.warn(
            f"{path} has x and y as they are, so a map won't show it in the right place; name their "
            "coordinate system, as in --crs EPSG:25832.",
            stacklevel=2,
        )


def load(path: FilePath) -> Result | Curve | Ranking:
    """Load a result, a curve or a ranking that was saved as JSON."""
    source = open_source(path)
    if not source.text.lstrip().startswith("{"):
        raise InputError(f"{source.name} is not a weaklink result; save one with --out FILE.json.")
    data = source.json()
    kind = Curve if "points" in data else Ranking if "ranking" in data else Result
    try:
        return kind.from_dict(data)
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None
