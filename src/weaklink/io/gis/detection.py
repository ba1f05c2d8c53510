"""Which inputs are maps. This much works without the extra."""

from pathlib import Path

_LAYER_FILES = (".shp", ".gpkg", ".geojson")


def layer_files(folder: Path) -> list[Path]:
    """The files in a folder that hold layers."""
    return sorted(path for path in folder.glob("*") if path.suffix.lower() in _LAYER_FILES)
