"""What goes into a page, without a browser."""

import re

import pytest
from pyModeS import decode

from squitterbench.check import Recording, check
from squitterbench.formats import read_capture
from squitterbench.model.capture import Frame
from squitterbench.views.report.chart import HEIGHT, WIDTH, Projection
from squitterbench.views.report.histograms import BINS_BESIDE, histograms
from squitterbench.views.report.track import sent_fixes
from tests.views.report.pages import make_report

# From "The 1090 MHz Riddle".
VELOCITY = bytes.fromhex("8D485020994409940838175B284F")


def run_of(frames, recording=False):
    return check(Recording(frames) if recording else frames)


def test_the_page_refers_to_nothing_outside_itself(demo_page):
    links = re.findall(r"""\b(?:src|href)=["']([^"']*)""", demo_page.read_text(encoding="utf-8"))
    assert links
    assert all(link.startswith(("#", "data:")) for link in links)


def test_the_same_capture_gives_the_same_page(demo_page, tmp_path):
    assert make_report(tmp_path, "demo").read_bytes() == demo_page.read_bytes()


def test_a_failing_capture_is_reported_with_status_0(squitter, demo_page, tmp_path):
    capture, page = demo_page.with_name("capture.csv"), tmp_path / "page.html"
    result = squitter("report", capture, "--input", "demo", "--rules", "baseline", "--out", page)
    assert result.exit_code == 0
    assert "FAIL under baseline" in result.stdout


def test_the_capture_is_never_overwritten(squitter, demo_page):
    capture = demo_page.with_name("capture.csv")
    before = capture.read_bytes()
    result = squitter("report", capture, "--out", capture)
    assert (result.exit_code, capture.read_bytes()) == (2, before)
    assert "is also an input" in result.stderr


def test_a_bad_capture_leaves_the_old_page(squitter, tmp_path):
    capture, page = tmp_path / "bad.csv", tmp_path / "page.html"
    capture.write_text("timestamp,frame\n0.5,8D48ZZ\n")
    page.write_text("old")
    result = squitter("report", capture, "--out", page)
    assert (result.exit_code, page.read_text()) == (2, "old")
    assert "line 2" in result.stderr


def test_intervals_fall_in_their_bins_and_the_window_includes_its_edges():
    times_ms = [0, 400, 1000, 1505, 1895, 2505, 7505]  # 400, 600, 505, 390, 610 and 5000 apart
    (histogram,) = histograms(run_of([Frame(1000 * ms, VELOCITY) for ms in times_ms]), None)
    filled = [index - BINS_BESIDE for index, count in enumerate(histogram.counts) if count]
    assert filled == [-1, 0, 10, 19, 21]
    assert (histogram.shorter, histogram.longer, histogram.total) == (1, 2, 6)


def test_the_real_flight_goes_from_toulouse_to_heathrow(shared_data):
    run = run_of(list(read_capture(shared_data / "frames/baw3ak_df17.csv")), recording=True)
    (fixes,) = sent_fixes(run, []).values()
    positions = [fix.position for fix in fixes.values()]
    assert positions[0] == pytest.approx((43.63, 1.37), abs=0.02)  # on the surface
    assert positions[-1] == pytest.approx((51.47, -0.47), abs=0.03)
    for frame in run.sent("airborne_position")[50::500]:
        position = fixes[frame.number].position
        outside = decode(frame.data.hex(), reference=position)
        assert position == pytest.approx((outside["latitude"], outside["longitude"]), abs=1e-5)


def test_a_track_across_180_degrees_stays_in_one_piece():
    project = Projection.fitting([(60.0, 179.9), (60.05, -179.9)])
    (west, south), (east, north) = project((60.0, 179.9)), project((60.05, -179.9))
    assert 0 < west < east < WIDTH
    assert 0 < north < south < HEIGHT
    assert (east - west) / (south - north) == pytest.approx(2, rel=0.01)  # cos 60° is a half
