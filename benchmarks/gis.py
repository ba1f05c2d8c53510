"""Maps: how fast layers of lines are read, and three questions asked of raw files."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyogrio.raw
import shapely

from benchmarks.harness import main, run_command, table

_BLOCK = 100.0


def write_streets(path: Path, size: int, *, miss: float = 0.0, crs: str = "EPSG:25832") -> None:
    """A square grid of bent streets with five points and four attributes each, whose ends may miss."""
    chance, side = np.random.default_rng(0), int((size / 2) ** 0.5) + 1
    number = np.arange(size)
    start = _BLOCK * (number // 2 % side + 1j * (number // 2 // side)) + 500_000 + 5_500_000j
    points = start[:, None] + _BLOCK * np.where(number % 2, 1, 1j)[:, None] * np.linspace(0, 1, 5)
    points += chance.uniform(-1, 1, (size, 5, 2)).view(complex)[..., 0] * [miss, 5, 5, 5, miss]
    if crs == "EPSG:4326":
        points = points.real / 70_000 + 1j * points.imag / 110_000
    columns = {
        "link_id": np.array([f"L{n}" for n in range(size)], dtype=object),
        "name": np.array([f"Street {n // 20}" for n in range(size)], dtype=object),
        "lanes": number % 3 + 1,
        "capacity": chance.uniform(500, 2000, size).round(1),
    }
    lines = shapely.to_wkb(shapely.linestrings(points.real, points.imag))
    pyogrio.raw.write(path, lines, list(columns.values()), list(columns), geometry_type="LineString", crs=crs)


def reading(data: Path) -> None:
    """The whole command `weaklink info`, from the start of Python."""

    def rows(folder: Path) -> Iterator[list[object]]:
        for size, extension, miss, crs in [
            (125_000, "gpkg", 0.0, "EPSG:25832"),
            (500_000, "gpkg", 0.0, "EPSG:25832"),
            (500_000, "shp", 0.3, "EPSG:25832"),
            (500_000, "geojson", 0.0, "EPSG:4326"),
        ]:
            path = folder / f"streets{size}.{extension}"
            # A command's peak memory starts at its parent's, so the parent must stay small.
            with ProcessPoolExecutor(1) as writer:
                writer.submit(write_streets, path, size, miss=miss, crs=crs).result()
            for snap in [[], ["--snap", 1]] if miss else [[]]:
                facts, seconds, memory = run_command("info", path, *snap)
                ends = f"miss, {'snapped' if snap else 'reported'}" if miss else "meet"
                yield [size, extension, ends, facts["components"], seconds, memory]

    with TemporaryDirectory() as folder:
        table(["lines", "format", "ends", "pieces", "seconds", "GB"], rows(Path(folder)))


def questions(data: Path) -> None:
    maps = data / "gis"
    people = f"demand={maps}/beira/origins.shp,amount=POPULATION"
    hospitals = f"supply={maps}/beira/destinations.shp,category=hospital"
    beira = ["traffic", maps / "beira/base_graph_edges.gpkg", "--points", people, "--points", hospitals]
    singles = ["--remove", "edges", "--singles"]
    commands = {
        "Beira, 3 closures": [*beira, "--measure", "stranded", "--budget", 3],
        "Helsinki's streets": [
            "rank",
            "connectivity",
            maps / "Helsinki.osm.pbf",
            *singles,
            "--group-by",
            "label",
        ],
        "ky4's pipes": ["rank", "connectivity", maps / "ky4_pipes.geojson", *singles],
    }

    def rows() -> Iterator[list[object]]:
        for name, command in commands.items():
            answer, seconds, _ = run_command(*command, "--quiet")
            worst = answer["ranking"][0] if "ranking" in answer else answer
            names = [item.get("group") or item.get("label") or item["id"] for item in worst["plan"]]
            yield [name, ", ".join(names), answer["before"], worst["after"], seconds]

    table(["question", "worst", "before", "after", "seconds"], rows())


if __name__ == "__main__":
    main(__doc__, reading, questions)
