"""Small layers for the tests, in metres east and north of a point in Hesse."""

import geopandas as gpd
import shapely

UTM = "EPSG:25832"
CORNER = (500_000, 5_500_000)


def frame(*shapes, crs=UTM, **columns):
    """A list of points is a line."""
    made = [shapely.LineString(shape) if isinstance(shape, list) else shape for shape in shapes]
    return gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries(made).translate(*CORNER), crs=crs)


def town():
    """A triangle with a bent side, and a dead end."""
    return frame(
        [(0, 0), (100, 0)],
        [(100, 0), (130, 40), (100, 80)],
        [(0, 0), (100, 80)],
        [(100, 80), (100, 300)],
        pipe_id=["A", "B", "C", "D"],
        name=["Mühlweg", "Bogen", None, "Mühlweg"],
        capacity=[1.5, 2, 3, 4],
    )
