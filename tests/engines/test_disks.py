import itertools

import numpy as np
import pytest

from weaklink.engines.disks import shapes as module
from weaklink.engines.disks.shapes import Shapes
from weaklink.engines.disks.surface import EARTH_KM, Surface

PLACES = {
    "plane": (4.9e6 + 3.9e6j, 100, 100, 9),
    "equator": (10 + 0j, 1, 1, 10),
    "date line": (179.5 - 17j, 1, 1, 10),
    "arctic": (-60 + 80j, 120, 9, 120),
    "street": (24.9 + 60.1j, 0.002, 0.001, 0.01),
    "continent": (0 - 40j, 100, 80, 1500),
}
"""A corner, a width, a height and a radius."""


def scatter(name, random, count, margin=0.0):
    corner, width, height, _ = PLACES[name]
    x, y = random.uniform(-margin, 1 + margin, (2, count))
    places = corner + x * width + 1j * y * height
    return places if name == "plane" else (places.real + 180) % 360 - 180 + 1j * places.imag.clip(-90, 90)


def drawing(name, seed):
    """Six points, and eight lines between them with up to two bends."""
    random = np.random.default_rng(seed)
    points = scatter(name, random, 6)
    courses = [[point, point] for point in points]
    for _ in range(8):
        first, last = random.choice(points, 2, replace=False)
        courses.append([first, *scatter(name, random, random.integers(3)), last])
    owner, start, end = zip(
        *((k, *s) for k, c in enumerate(courses) for s in itertools.pairwise(c)), strict=True
    )
    surface = Surface(PLACES[name][3], curved=name != "plane", origin=points[0])
    return Shapes(surface, *map(np.array, (owner, start, end))), courses


def distances(name, centre, course):
    """To many points along a course, by the haversine formula and the textbook's great circle."""
    share = np.linspace(0, 1, 2000)
    if name == "plane":
        return np.concatenate([abs(a + share * (b - a) - centre) for a, b in itertools.pairwise(course)])
    found = []
    for a, b in itertools.pairwise(np.array(course) * np.pi / 180):
        mix = np.array([1 - share, share])
        x, y, z = (
            mix.T
            @ np.array(
                [
                    [np.cos(p.imag) * np.cos(p.real), np.cos(p.imag) * np.sin(p.real), np.sin(p.imag)]
                    for p in (a, b)
                ]
            )
        ).T
        lon, lat, own = np.arctan2(y, x), np.arctan2(z, np.hypot(x, y)), centre * np.pi / 180
        half = (
            np.sin((lat - own.imag) / 2) ** 2
            + np.cos(lat) * np.cos(own.imag) * np.sin((lon - own.real) / 2) ** 2
        )
        found.append(2 * EARTH_KM * np.arcsin(np.sqrt(half)))
    return np.concatenate(found)


@pytest.mark.parametrize("name", PLACES)
def test_a_disk_meets_what_is_within_its_radius(name):
    (shapes, courses), radius = drawing(name, 0), PLACES[name][3]
    met = 0
    for centre in scatter(name, np.random.default_rng(1), 30):
        nearest = np.array([distances(name, centre, course).min() for course in courses])
        found = set(shapes.met(centre))
        assert set(np.flatnonzero(nearest < radius)) <= found <= set(np.flatnonzero(nearest < 1.001 * radius))
        met += len(found)
    assert met


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("maximal", [True, False])
@pytest.mark.parametrize("name", PLACES)
def test_no_centre_meets_a_set_that_is_not_listed(name, maximal, seed):
    shapes, _ = drawing(name, seed)
    found, complete = shapes.every_set(maximal=maximal)
    listed = [frozenset(members) for _, members in found]
    assert complete
    assert [frozenset(shapes.met(centre)) for centre, _ in found] == listed
    sampled = {
        frozenset(shapes.met(centre)) for centre in scatter(name, np.random.default_rng(9), 1500, 0.15)
    }
    if maximal:
        assert all(any(met <= other for other in listed) for met in sampled)
        assert not any(one < other for one in listed for other in listed)
    else:
        assert sampled - {frozenset()} <= set(listed)


def test_a_disk_that_only_just_reaches_takes_both():
    points = np.array([0, 2, 2j, 2 + 2j]) * 0.3 + 1e6
    found, _ = Shapes(Surface(0.3, curved=False, origin=points[0]), np.arange(4), points, points).every_set(
        maximal=True
    )
    assert sorted(members.tolist() for _, members in found) == [[0, 1], [0, 2], [1, 3], [2, 3]]


def test_too_many_sets_are_sampled_and_said_to_be(monkeypatch):
    monkeypatch.setattr(module, "_MOST_PAIRS", 1)
    found, complete = drawing("plane", 0)[0].every_set(maximal=True)
    assert (bool(found), complete) == (True, False)
