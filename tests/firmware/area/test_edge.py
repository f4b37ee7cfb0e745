"""Where the unit falls silent, against the geometry library."""

import json

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from squitterbench.model.area import read_area
from squitterfw.area import geometry
from tests.firmware.area.ground import FOOT_M, Site, near_the_edge, star
from tests.firmware.area.rig import Surveyor

PLACES = {
    "north-east": (50.9, 4.48),
    "north-west": (61.17, -150.0),
    "south-east": (-33.95, 151.18),
    "south-west": (-54.84, -68.3),
    "across the equator and Greenwich": (0.001, -0.001),
    "across 180 in the south": (-16.69, 179.999),
    "across 180 in the north": (68.9, -179.998),
    "far north": (84.8, -62.3),
    "far south": (-84.8, 166.5),
}
AIRFIELD = (
    (shapely.LineString([(-2000, -300), (2000, 350)]), 45),
    (shapely.LineString([(-1900, -280), (-1900, -500), (0, -500), (0, 0)]), 23),
    shapely.box(-400, -900, 400, -480) - shapely.box(-100, -800, 100, -600),
    shapely.box(-20, -720, 20, -680),  # an island in that hole
    shapely.MultiPolygon([star([300, 60] * 5), shapely.box(900, 900, 1000, 1000)]),
)


def survey(folder, site, shapes, *, buffer_ft=50, count=240, **reported):
    """Fails if the unit is silent within the buffered area, or sends from 1 m beyond it."""
    surveyor = Surveyor(site.save(folder / "area.geojson", *shapes), buffer_ft)
    uncertainty_m = next(iter(reported.values()), 0)
    count_m = 0.12 if reported else 0  # the rounding of a figure on the bus
    edge_m = buffer_ft * FOOT_M + uncertainty_m
    rng = np.random.default_rng(0)
    points = near_the_edge(shapes, edge_m, count, rng)
    if uncertainty_m > 30:
        points = np.vstack((points, near_the_edge(shapes, edge_m + 0.04 * uncertainty_m, 60, rng)))
    distances_m = site.distances_m(shapes, points)
    inside = distances_m <= edge_m - count_m
    outside = distances_m > edge_m + 0.03 * uncertainty_m + 1 + count_m
    assert inside.any()
    assert outside.any()
    degrees = site.degrees(points)
    for place in degrees[inside]:
        assert not surveyor.is_silent(*place, was_silent=True, **reported), place
    for place in degrees[outside]:
        assert surveyor.is_silent(*place, was_silent=False, **reported), place
    return surveyor.area


def vertices(area):
    return sum(len(chain) // 4 for chain in area["rings"] + area["lines"])


@pytest.mark.parametrize("place", PLACES)
def test_an_airfield_anywhere(tmp_path, place):
    survey(tmp_path, Site(*PLACES[place]), AIRFIELD, count=450)


@st.composite
def areas(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    size_m = draw(st.sampled_from((5, 80, 900, 4000)))
    outer = star(rng.uniform(0.4, 1, draw(st.integers(6, 60))) * size_m)
    shapes = [outer - star(rng.uniform(0.1, 0.3, 7) * size_m) if draw(st.booleans()) else outer]
    for _ in range(draw(st.integers(0, 2))):
        line = shapely.LineString(rng.uniform(-2, 2, (draw(st.integers(2, 4)), 2)) * size_m)
        shapes.append((line, draw(st.floats(1, 80))))
    return shapes


@settings(max_examples=70)
@given(
    latitude=st.floats(-84.8, 84.8),
    longitude=st.floats(-180, 180) | st.sampled_from((-179.9999, 179.9999, 180)),
    shapes=areas(),
    buffer_ft=st.sampled_from((0, 3, 50, 600)),
    reported=st.just({})
    | st.dictionaries(
        st.sampled_from(("accuracy_m", "integrity_m")), st.floats(1, 2000), min_size=1, max_size=1
    ),
)
def test_any_area(tmp_path_factory, latitude, longitude, shapes, buffer_ft, reported):
    folder = tmp_path_factory.mktemp("area")
    survey(folder, Site(latitude, longitude), shapes, buffer_ft=buffer_ft, count=120, **reported)


@pytest.mark.parametrize("place", ["north-west", "far south"])
def test_the_largest_buffer_and_uncertainty(tmp_path, place):
    site = Site(*PLACES[place])
    survey(tmp_path, site, AIRFIELD, buffer_ft=10_000)
    survey(tmp_path, site, AIRFIELD, accuracy_m=29_600)


def test_a_scan_in_many_slices(tmp_path):
    """Long spikes, so that hundreds of edges pass close to any position."""
    shapes = [star([3000, 40] * 200), shapely.box(0, 3100, 9, 3109)]
    survey(tmp_path, Site(*PLACES["south-east"]), shapes, buffer_ft=0)


def test_the_gaps_between_centre_lines_stay_outside(tmp_path):
    dashes = [(shapely.LineString([(x, 0), (x + 50, 0)]), 10) for x in range(0, 1000, 200)]
    survey(tmp_path, Site(*PLACES["north-east"]), dashes)


def test_the_widest_area(tmp_path):
    shapes = [star([49_000, 30_000] * 3), (shapely.LineString([(0, -49_000), (900, 49_000)]), 30)]
    survey(tmp_path, Site(*PLACES["south-east"]), shapes)


def test_512_corners_are_all_kept(tmp_path):
    area = survey(tmp_path, Site(*PLACES["north-east"]), [star([1500, 500] * 256)], buffer_ft=0)
    assert vertices(area) == 512
    assert len(json.dumps(area, separators=(",", ":"))) < 20_000


@pytest.mark.parametrize(
    "shapes",
    [
        [star([1500] * 6000) - star([900] * 3000)],
        [shapely.box(-900, -400, 900, 400).segmentize(1)],
        [(shapely.LineString([(x, 200 * np.sin(x / 150)) for x in range(-2000, 2000)]), 18)],
        [star(300 + np.random.default_rng(2).uniform(-1, 1, 900))],
        [shapely.Polygon(star([400] * 9).exterior, [
            shapely.box(x, y, x + 5, y + 5).exterior
            for x in range(-200, 200, 30) for y in range(-200, 200, 30)
        ])],
        [star([500] * 2000), shapely.box(700, 0, 700.01, 0.01)],
    ],
    ids=["ring", "straight", "winding", "ragged", "many small holes", "with a speck"],
)  # fmt: skip
def test_simplifying_only_grows_an_area_and_by_under_a_metre(tmp_path, shapes):
    assert vertices(survey(tmp_path, Site(*PLACES["south-west"]), shapes, count=450)) <= 512


def test_a_ray_through_a_vertex_or_along_an_edge(tmp_path):
    """Only the count of crossings can tell that these positions are inside."""
    ring = [[0, -0.01], [0.01, -0.01], [0.01, 0], [0.02, 0], [0.03, -0.005], [0.04, 0]]
    ring += [[0.03, 0.01], [0, 0.01], [-0.01, 0], [0, -0.01]]
    (tmp_path / "a.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    surveyor = Surveyor(tmp_path / "a.geojson", 0)
    for latitude in (-1e-7, 0, 1e-7):
        silent = [surveyor.is_silent(x, latitude, was_silent=True) for x in (-0.02, 0, 0.03, 0.05)]
        assert silent == [True, False, False, True]


def test_the_rest_of_the_world_is_outside(tmp_path):
    site = Site(*PLACES["far north"])
    surveyor = Surveyor(site.save(tmp_path / "a.geojson", *AIRFIELD))
    for latitude in (-90, -84.8, 0, 83.5, 84.8, 86.1, 90):
        for longitude in (-180, -84.7, -70, -39.9, 0, 117.7):
            assert surveyor.is_silent(longitude, latitude, was_silent=False)


@pytest.mark.parametrize("place", ["south-west", "across 180 in the north"])
def test_the_hosts_distances_and_outline(tmp_path, place):
    site = Site(*PLACES[place])
    area = read_area(site.save(tmp_path / "a.geojson", *AIRFIELD))
    points = near_the_edge(AIRFIELD, 15, 300, np.random.default_rng(3))
    longitudes, latitudes = site.degrees(points).T
    expected_m = site.distances_m(AIRFIELD, points)
    assert area.distance_m(latitudes, longitudes) == pytest.approx(expected_m, abs=0.01)
    longitudes += 360 * np.round((area.centre[1] - longitudes) / 360)
    covered = shapely.contains_xy(area.outline(15), longitudes, latitudes)
    assert covered[expected_m < 14.7].all()
    assert not covered[expected_m > 15.3].any()


@given(st.integers(-(2**28), 2**28), st.integers(-(2**28), 2**28))
def test_a_product_in_halves(value, factor):
    assert geometry.scaled(value, factor) == (value * factor + 2**27) >> 28
