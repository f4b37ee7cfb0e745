"""The area's map in metres, against geographiclib's exact geodesics."""

import numpy as np
import pytest

from squitterbench.model.area.earth import LocalMap
from tests.firmware.area.ground import Site


@pytest.mark.parametrize("latitude", [-84, -45, 0, 30, 50.9, 84])
@pytest.mark.parametrize("longitude", [4.5, -122, 179.99])
def test_the_map_is_right_to_2_cm_over_the_largest_area(latitude, longitude):
    sides_m = np.linspace(-50_000, 50_000, 5)
    metres = np.array([(east, north) for east in sides_m for north in sides_m])
    site, local_map = Site(latitude, longitude), LocalMap(latitude, longitude)
    assert local_map.to_metres(site.degrees(metres)) == pytest.approx(metres, abs=0.02)
    assert site.metres(local_map.to_degrees(metres)) == pytest.approx(metres, abs=0.02)


def test_the_far_side_of_the_earth_is_far_away():
    antipode = LocalMap(0, 10).to_metres(np.array([(-170.0, 0.0)]))
    assert np.hypot(*antipode.T) == pytest.approx(20_004_000, rel=0.005)
