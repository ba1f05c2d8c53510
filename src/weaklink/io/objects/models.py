"""The objects of pandapower, PyPSA and WNTR. They are known by their attributes, so none is imported."""

from functools import cache
from typing import Any

from weaklink.io.building.draft import Draft
from weaklink.io.formats import wntr
from weaklink.io.formats.grids import pandapower, pypsa
from weaklink.io.formats.grids.elements import Element, from_pandas


def from_model(model: Any) -> Draft | None:
    """None if the object is no such model."""
    if (
        isinstance(model, dict)
        and {"bus", "line", "ext_grid"} <= model.keys()
        and hasattr(model["bus"], "iloc")
    ):
        name = "the pandapower net"
        return pandapower.from_tables(
            cache(lambda table: from_pandas(f"{name}, {table}", model.get(table))), name
        )
    if hasattr(model, "buses") and hasattr(model, "loads_t"):
        return _from_pypsa(model, "the PyPSA network")
    if hasattr(model, "junction_name_list") and hasattr(model, "to_dict"):
        return wntr.from_dict(model.to_dict(), "the WNTR model")
    return None


def _from_pypsa(network: Any, name: str) -> Draft:
    @cache
    def table(components: str) -> list[Element]:
        return from_pandas(f"{name}, {components}", getattr(network, components, None))

    def series(components: str, attribute: str) -> pypsa.Series | None:
        frame = getattr(network, f"{components}_t").get(attribute)
        if frame is None or frame.empty:
            return None
        return pypsa.Series(list(map(str, frame.columns)), frame.to_numpy(dtype=float))

    return pypsa.from_tables(table, series, name, f"EPSG:{network.srid}" if network.srid else "")
