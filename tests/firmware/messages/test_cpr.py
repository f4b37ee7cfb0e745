"""Compact position reporting, against NASA's published vectors and exact fractions."""

import csv
import math
from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from squitterfw.inputs.angles import Position
from squitterfw.messages import cpr


def encoded(latitude, longitude, odd, surface):
    """The angles are 32-bit fractions of a turn."""
    position = Position()
    position.latitude, position.latitude_fine = divmod((latitude ^ 2**31) % 2**32 - 2**31, 2048)
    position.longitude, position.longitude_fine = divmod((longitude ^ 2**31) % 2**32 - 2**31, 2048)
    return cpr.latitude_code(position, odd, surface), cpr.longitude_code(position, odd, surface)


def rows(path):
    with path.open() as file:
        return list(csv.reader(file))


def test_all_1496_nasa_vectors(shared_data):
    tried, wrong = 0, []
    for path in (shared_data / "nasa_cpr").glob("*.csv"):
        for row in rows(path):
            if len(row) == 5:
                odd, latitude, longitude, *expected = (int(cell, 16) for cell in row)
                tried += 1
                if list(encoded(latitude, longitude, odd, "surface" in path.name)) != expected:
                    wrong.append((path.name, row))
    assert (tried, wrong) == (1496, [])


def test_both_sides_of_the_58_zone_edges(shared_data):
    table = rows(shared_data / "nasa_cpr" / "surface_MOPS-table-2-140.csv")
    assert len(table) == 58
    for _, below, _, above, *expected in table:
        codes = [code for side in (below, above) for code in encoded(int(side, 16), 2**29, 0, True)]
        assert codes == [int(cell, 16) for cell in expected]


def zones_at(latitude_deg):
    if abs(latitude_deg) >= 87:
        return 2 if abs(latitude_deg) == 87 else 1
    ratio = (1 - math.cos(math.pi / 30)) / math.cos(math.radians(latitude_deg)) ** 2
    return min(int(2 * math.pi / math.acos(1 - ratio)), 59)


@settings(max_examples=1500)
@given(st.integers(-(2**30), 2**30), st.integers(-(2**31), 2**31 - 1), st.booleans(), st.booleans())
def test_any_position_follows_the_published_formulas(latitude, longitude, odd, surface):
    def nearest_step(turns, zones):
        return math.floor(Fraction(turns, 2**32) * zones * steps + Fraction(1, 2))

    steps = 2**19 if surface else 2**17
    north = nearest_step(latitude, 60 - odd)
    zones = max(zones_at(Fraction(north * 360, steps * (60 - odd))) - odd, 1)
    expected = (north % 2**17, nearest_step(longitude, zones) % 2**17)
    assert encoded(latitude, longitude, int(odd), surface) == expected
