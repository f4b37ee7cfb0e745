import pytest

from squitterbench.check import check
from squitterbench.formats.export.waveform import ideal_edges_ns
from squitterbench.model.capture import Frame

DATA = bytes.fromhex("8D485020994409940838175B284F")


def judged(stretch=1.0, widen_ns=0, resolution_ns=1):
    ideal = enumerate(ideal_edges_ns(DATA))
    edges = tuple(round(edge * stretch) + widen_ns * (index % 2) for index, edge in ideal)
    result = check([Frame(0, DATA, "probe", resolution_ns, edges)])
    return result["pulse.width"], result["pulse.position"]


@pytest.mark.parametrize(
    ("by_ns", "status"), [(50, "pass"), (-50, "pass"), (52, "fail"), (-52, "fail")]
)
def test_width_limit(by_ns, status):
    width, position = judged(widen_ns=by_ns)
    assert (width.status, width.margin, position.status) == (status, 50 - abs(by_ns), "pass")


def test_slow_clock_misplaces_the_last_pulses():
    width, position = judged(stretch=1.001)
    assert (width.status, position.status) == ("pass", "fail")
    assert position.highest == 119


def test_coarse_sampling_shows_a_gross_fault_but_never_a_pass():
    assert judged(resolution_ns=125)[0].status == "not exercised"
    assert judged(widen_ns=250, resolution_ns=125)[0].status == "fail"
