"""From packets of edges to frames."""

from squitterbench.board.link.frames import FrameFinder
from squitterbench.board.link.packets import Edges
from tests.board.link.runs import KLM1023, timed
from tests.firmware.station.fake_hardware import edges_ns

EDGES = len(edges_ns(KLM1023))


def packet(time_us, frame_number, part=slice(0, None)):
    counts = [(time_us * 1000 + edge_ns) // 16 for edge_ns in edges_ns(KLM1023)][part]
    wrapped = [count - (counts[0] >> 30 << 30) for count in counts]
    return Edges(time_us // 100_000 * 100_000, frame_number * EDGES + part.start, wrapped)


def finder_of(*packets):
    finder = FrameFinder(False, 62_500_000, 0)
    for edges in packets:
        finder.add(edges)
    return finder


def test_times_stay_exact_across_wraps_of_the_probes_clock():
    times_us = [1_000, 17_179_800, 6 * 86_400 * 10**6 + 123]  # the second straddles a wrap
    finder = finder_of(*(packet(time_us, n) for n, time_us in enumerate(times_us)))
    assert timed(finder.take(10**12)) == [(time_us, KLM1023) for time_us in times_us]


def test_a_frame_in_two_packets_waits_for_its_second():
    finder = finder_of(packet(99_950, 0, slice(0, 50)))
    assert finder.take(100_000) == []
    finder.add(packet(99_950, 0, slice(50, None)))
    assert timed(finder.take(200_000)) == [(99_950, KLM1023)]


def test_a_lost_packet_costs_its_frames_and_makes_no_damaged_one():
    finder = finder_of(
        packet(1_000, 0),
        packet(2_000, 1, slice(0, 51)),
        packet(3_000, 2, slice(33, None)),
        packet(4_000, 3),
    )
    assert timed(finder.take(100_000)) == [(1_000, KLM1023), (4_000, KLM1023)]
    assert finder.lost_edges == EDGES - 51 + 33


def test_a_frame_that_was_damaged_on_the_pin_is_kept():
    (frame,) = finder_of(packet(1_000, 0, slice(0, 50))).take(100_000)
    assert len(frame.edges_ns) == 50
