import pytest
from pytest import approx  # noqa: PT013

from squitterbench.files.errors import InputError
from squitterbench.files.notices import InputNotice
from squitterbench.formats import ReadOptions, identify, read_track
from squitterbench.model.trackpoint import TrackPoint
from tests.formats.samples import NMEA, gga, nmea, rmc

pytestmark = pytest.mark.filterwarnings("ignore::squitterbench.files.notices.InputNotice")


def test_a_real_receiver_has_37_void_fixes_and_then_187(shared_data):
    points = list(read_track(shared_data / "tracks/gpsd_telit-he910.nmea"))
    assert points[:37] == [TrackPoint(n * 1_000_000) for n in range(37)]
    assert len(points[37:]) == 187
    for point in points[37:]:  # where the log's header says that it stood
        assert point.latitude == approx(50 + 50.4126 / 60, abs=3e-4)
        assert point.longitude == approx(4 + 20.8228 / 60, abs=3e-4)
        assert point.altitude_ft is None


def test_a_real_spliced_log_is_refused_unless_the_user_asks(shared_data):
    path = shared_data / "tracks/gpsd_bt451.nmea"
    with pytest.raises(InputError, match=r"line 112: time runs backwards.*--spliced"):
        list(read_track(path))
    points = list(read_track(path, ReadOptions(spliced=True)))
    assert [point.time_us for point in points] == sorted({point.time_us for point in points})
    assert (points[5].groundspeed_kt, points[5].track_deg) == (0.253, None)
    assert (points[-1].groundspeed_kt, points[-1].track_deg) == (32.273, 221.54)


def test_the_sentences_of_one_instant_make_one_fix(saved):
    assert list(read_track(saved(NMEA))) == [
        approx(TrackPoint(0, -33.86, 151.21, None, 1100, 1000, 12.5, 84.4)),
        TrackPoint(1_000_000),
    ]


@pytest.mark.parametrize("body", [gga("120001", quality=6), rmc("120001", status="N")])
def test_dead_reckoning_and_an_unknown_status_are_no_fix(saved, body):
    _, second = read_track(saved(nmea(gga("120000"), body)))
    assert second == TrackPoint(1_000_000)


@pytest.mark.parametrize(
    "bodies", [(gga("235959"), gga("000001")), (rmc("235959"), rmc("000001", date="070624"))]
)
def test_time_goes_on_past_midnight(saved, bodies):
    assert [point.time_us for point in read_track(saved(nmea(*bodies)))] == [0, 2_000_000]


def test_a_loggers_own_times_around_each_sentence_are_ignored(saved):
    stamped = "".join(f"12:00:00 {line},1717665811\n" for line in NMEA.splitlines())
    assert list(read_track(saved(stamped))) == list(read_track(saved(NMEA)))


@pytest.mark.parametrize(
    "damaged",
    [nmea(gga("120001")).replace("3351", "3451"), nmea(gga("120001")).partition(".48")[0] + "\n"],
)
def test_a_damaged_sentence_is_left_out_and_mentioned(saved, damaged):
    path = saved(nmea(gga("120000")) + damaged + nmea(gga("120002")))
    with pytest.warns(InputNotice, match="line 2: bad .*1 damaged in all"):
        assert [point.time_us for point in read_track(path)] == [0, 2_000_000]


def test_binary_messages_between_the_sentences_are_passed_over(saved):
    mixed = saved(NMEA.encode().replace(b"\n", b"\r\n\xb5\x62\x01\x07\0\0\xff"), "mixed")
    assert identify(mixed) == "track"
    assert list(read_track(mixed)) == list(read_track(saved(NMEA)))


def test_a_log_that_is_mostly_damaged_is_refused(saved):
    with pytest.raises(InputError, match="line 1: bad checksum"):
        list(read_track(saved(NMEA.replace("3351", "3451"))))
