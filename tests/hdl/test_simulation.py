import csv

import pytest

from tests.hdl import icarus, receiver
from tests.sampling import sampled, short_or_long


# The least, at which every clock is a step; the iCEBreaker's; the pico-ice's.
@pytest.mark.parametrize("clock_mhz", sampled([2, 12, 48], 2))
def test_every_cocotb_case(tmp_path, clock_mhz):
    results = icarus.simulate(tmp_path, clock_mhz)
    assert results
    assert {name: failure for name, failure in results.items() if failure} == {}


# Where the half-bit timer has one bit, is full, and has just grown.
@pytest.mark.parametrize("clock_mhz", [4, 16, 18])
def test_other_multiples_of_2_mhz(tmp_path, clock_mhz):
    case = "busy_and_trigger_mark_the_frame"
    assert icarus.simulate(tmp_path, clock_mhz, testcase=case) == {case: None}


@pytest.mark.parametrize("count", short_or_long(100, 1000))
def test_the_hardware_reproduces_the_parity_of_real_frames(tmp_path, shared_data, count):
    def distinct_frames(name):
        with (shared_data / "frames" / name).open() as file:
            cells = (row[1] for row in csv.reader(file) if row[1] != "frame")
            return list(dict.fromkeys(map(bytes.fromhex, cells)))

    nine_aircraft = distinct_frames("rs1090_short_flights.csv")
    whole_flight = distinct_frames("baw3ak_df17.csv")[::20]
    frames = (nine_aircraft + whole_flight)[: 1000 : 1000 // count]
    assert len(set(frames)) == count
    bursts = icarus.replay(tmp_path, 4, frames)
    assert [receiver.demodulate(burst) for burst in bursts] == frames
