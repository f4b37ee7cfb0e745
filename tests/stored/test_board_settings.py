"""What a board has stored must start its unit in every release. Never edit the samples."""

from pathlib import Path

import pytest

from tests.firmware import words
from tests.firmware.station.test_stand_alone import Bench


@pytest.mark.parametrize("folder", ["format1", "format2"])
@pytest.mark.parametrize(("latitude", "inside"), [(50.005, True), (50.02, False)])
def test_a_vehicle_with_its_movement_area(folder, latitude, inside):
    """TUG7, whose area runs from 50° to 50.01° N and from 4° to 4.01° E."""
    bench = Bench(Path(__file__).with_name(folder), settings=None)
    fixes = (words.position(at_us, latitude, 4.005) for at_us in range(0, 6_000_000, 200_000))
    sent = bench.run(6, (word for fix in fixes for word in fix))
    assert bench.station.control.transmitter.snapshot()["map"]["inside"] == inside
    assert any(time_us > 4_500_000 for time_us, _ in sent) == inside
